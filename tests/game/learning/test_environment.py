"""The Gymnasium environment."""

import copy
import pickle
import random
import warnings

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env, data_equivalence

from game.rules import situation_of
from shield import InvalidInput, ModelTooLarge
from shield.arena import DIRECTIONS, neighbour
from shield.definition import allowed_tasks, task_valuation
from shield.gym import ShieldWrapper
from tests.support import ROOT
from tests.test_docs import blocks

NAME = "game:ShieldedSnake-v0"


def episode(env, seed, policy=None):
    rng = random.Random(seed)
    observation, info = env.reset(seed=seed)
    steps = [(observation, 0.0, False, False, info)]
    while not any(steps[-1][2:4]):
        steps.append(env.step(policy(steps[-1][0]) if policy else rng.randrange(4)))
    return steps


@pytest.mark.parametrize("options", [{}, {"engine": "storm"}, {"map": "factory", "shield": False}])
def test_the_checker_has_no_complaint(options, display, monkeypatch):
    monkeypatch.setenv("DISPLAY", display)
    monkeypatch.setenv("SDL_VIDEODRIVER", "x11")
    with gymnasium.make(NAME, **options) as env, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        check_env(env.unwrapped)
    assert [str(warning.message) for warning in caught] == []


def test_a_seed_replays_a_whole_episode_on_either_engine():
    with gymnasium.make(NAME) as env, gymnasium.make(NAME, engine="storm") as twin:
        first = episode(env, 3)
        assert data_equivalence(first, episode(env, 3), exact=True)
        assert data_equivalence(first, episode(twin, 3))
        assert not data_equivalence(first, episode(env, 4))


def test_masks_corrections_and_rewards():
    env, rng, blocked = gymnasium.make(NAME).unwrapped, random.Random(0), 0
    for seed in range(8):
        (_, info), over, rewards = env.reset(seed=seed), False, 0
        while not over:
            mask, action = env.action_masks(), rng.randrange(4)
            assert mask.any()
            assert np.array_equal(mask, info["action_mask"])
            assert info["risks"][mask].max() == pytest.approx(info["risks"].min())
            blocked += (info["risks"][~mask] < 1).any()
            observation, reward, over, _, info = env.step(action)
            rewards += reward
            assert info["corrected"] == (not mask[action])
        assert env.action_masks().any()
        assert rewards == 10 * round(5 * observation[-2]) + 50 * (info["won"] - info["crashed"])
    assert blocked


def test_agents_that_know_no_masks_are_shielded_too():
    def crashes(**options):
        env = gymnasium.make(NAME, **options)
        return sum(episode(env, seed)[-1][4]["crashed"] for seed in range(20))

    assert crashes(forever=True) == 0 < 5 <= crashes(shield=False)


def test_the_observation_is_enough_to_find_apples():
    env = gymnasium.make(NAME)

    def races_won(policy):
        return sum(episode(env, seed, policy)[-1][0][-2] == 1 for seed in range(10))

    assert races_won(None) <= 1 < 3 <= races_won(lambda seen: seen[2:24:6].argmax())


def test_no_array_is_handed_out_twice():
    env = gymnasium.make(NAME).unwrapped
    arrays = [
        a for seen, *_, info in episode(env, 0) for a in (seen, info["action_mask"], info["risks"])
    ]
    arrays += [env.action_masks(), env.action_masks()]
    assert not any(np.shares_memory(a, b) for i, a in enumerate(arrays) for b in arrays[:i])


@pytest.mark.parametrize("engine", ["numpy", "storm"])
def test_a_pickled_environment_goes_on_like_the_original(engine):
    with gymnasium.make(NAME, engine=engine, render_mode="rgb_array") as env:
        env.reset(seed=1)
        env.step(0)
        assert env.render().shape == (540, 960, 3)
        with pickle.loads(pickle.dumps(env)) as twin:
            for action in 1, 2, 3:
                assert data_equivalence(env.step(action), twin.step(action))
            assert np.array_equal(env.render(), twin.render())


@pytest.mark.parametrize(("engine", "context"), [("numpy", "spawn"), ("storm", "fork")])
def test_subprocess_vector_environments(engine, context):
    more = {"vector_kwargs": {"context": context}, "engine": engine}
    together = gymnasium.make_vec(NAME, 2, "async", **more)
    alone = gymnasium.make_vec(NAME, 2, "sync")
    try:
        assert data_equivalence(together.reset(seed=7), alone.reset(seed=7))
        for action in range(4):
            assert data_equivalence(together.step([action, 0]), alone.step([action, 0]))
        assert all(mask.any() for mask in together.call("action_masks"))
    finally:
        together.close()


def test_a_copy_with_a_new_generator_has_a_future_of_its_own():
    env = gymnasium.make(NAME, map="factory")
    env.reset(seed=0)

    def future(seed):
        twin = copy.deepcopy(env)
        if seed is not None:
            twin.np_random = np.random.default_rng(seed)
        return tuple(twin.step(turn % 4)[0].tobytes() for turn in range(5))

    assert future(None) == future(None)
    assert future(1) == future(1)
    assert len({future(seed) for seed in range(10)}) > 5


def test_drawing_from_the_generator_leaves_a_seeded_episode_as_it_is():
    env = gymnasium.make(NAME)
    undisturbed = episode(env, 5, lambda _: 1)
    assert data_equivalence(undisturbed, episode(env, 5, lambda _: 1 + env.np_random.integers(1)))


@pytest.mark.parametrize("rounds", range(8, 14))
def test_a_draw_shows_the_decision_that_was_ahead(rounds):
    env = gymnasium.make(NAME).unwrapped
    env.reset(seed=2)
    env._match.draw_after, truncated = rounds, False
    while not truncated:
        seen, _, _, truncated, _ = env.step(0)
    assert seen[0:24:6].sum() >= 2
    assert seen[1:24:6].any()
    assert seen[2:24:6].any()


@pytest.mark.parametrize("shield", [True, False])
def test_a_draw_ends_with_the_real_mask_and_risks(shield):
    env, risky = gymnasium.make(NAME, map="fork", horizon=6, shield=shield).unwrapped, 0
    for seed in range(40):
        env.reset(seed=seed)
        env._match.draw_after, steps = 10 + seed % 7, [env.step(0)]
        while not any(steps[-1][2:4]):
            steps.append(env.step(0))
        *_, truncated, info = steps[-1]
        if truncated:
            risk = task_valuation(situation_of(env._match.state), 6)
            mask = [way in allowed_tasks(risk, delta=shield) for way in DIRECTIONS]
            assert info["risks"].tolist() == pytest.approx([risk.get(w, 1) for w in DIRECTIONS])
            assert info["action_mask"].tolist() == env.action_masks().tolist() == mask
            assert info["horizon"] == 6
            risky += len(set(risk.values())) > 1
    assert risky


def test_a_draw_too_far_from_a_decision_for_any_model_has_risks_of_1(monkeypatch):
    def too_large(*_):
        raise ModelTooLarge("too far")

    env = gymnasium.make(NAME).unwrapped
    env.reset(seed=2)
    env._match.draw_after = env._match.state.round + 1
    monkeypatch.setattr(env._match.shields[0], "ask", too_large)
    seen, _, _, truncated, info = env.step(0)
    assert (truncated, info["risks"].tolist(), info["horizon"]) == (True, [1] * 4, 0)
    assert info["action_mask"].tolist() == seen[0:24:6].tolist()


@pytest.mark.parametrize("shield", [True, False])
def test_the_executed_action_is_the_way_that_the_avatar_went(shield):
    env, replaced = gymnasium.make(NAME, shield=shield).unwrapped, 0
    assert env.reset(seed=0)[1]["executed_action"] == -1
    for action in [0, 1, 2, 3] * 10:
        before = env._match.state
        *_, over, _, info = env.step(action)
        went_to = env._match.record.state(before.round + 1).agent(0).head
        assert went_to == neighbour(before.agent(0).head, DIRECTIONS[info["executed_action"]])
        assert info["corrected"] == (info["executed_action"] != action)
        replaced += info["corrected"]
        if over:
            env.reset()
    assert 0 < replaced < 40


def test_reset_and_every_step_give_the_same_keys_and_types():
    def layout(info):
        return {key: (np.asarray(value).dtype, np.shape(value)) for key, value in info.items()}

    first, *later = (layout(info) for *_, info in episode(gymnasium.make(NAME), 0))
    assert later == [first] * len(later)


def test_the_manuals_ways_to_the_mask_work_for_snake_and_for_a_wrapper():
    names = {}
    for block in blocks("environment.md", "python"):
        exec(block, names)
    assert names["mask"].tolist() == names["masks"][0].tolist()
    recipe = blocks("environment.md", "python")[-1].split("\n\n\n")[0]
    assert recipe in (ROOT / "docs/examples/tianshou_dqn.py").read_text()

    cliff = ShieldWrapper(
        gymnasium.make("CliffWalking-v1"), unsafe_step=lambda step: step.reward == -100
    )
    # The walk starts with the cliff on its right.
    assert names["MaskInObservation"](cliff).reset()[0]["mask"].tolist() == [1, 0, 1, 1]
    for seen, *_, info in episode(names["env"], 0):
        assert seen in names["env"].observation_space
        assert seen["mask"].tolist() == info["action_mask"].tolist()


@pytest.mark.parametrize("engine", ["numpy", "storm"])
def test_reset_after_close(engine):
    with gymnasium.make(NAME, engine=engine) as env:
        first = env.reset(seed=1)
        env.close()
        assert data_equivalence(env.reset(seed=1), first)


def test_closing_one_window_leaves_the_other(display, monkeypatch):
    monkeypatch.setenv("DISPLAY", display)
    monkeypatch.setenv("SDL_VIDEODRIVER", "x11")
    first, second = (gymnasium.make(NAME, map="fork", render_mode="human") for _ in range(2))
    first.reset(seed=0)
    second.reset(seed=0)
    first.close()
    with second:
        assert second.step(0)[0].any()


def test_rows_arrays_and_dicts_serve_as_well_as_files(tmp_path):
    rows = (ROOT / "maps/fork.txt").read_text().split()
    (file := tmp_path / "b.json").write_text('{"7,5": {"up": 3, "left": 1}}')
    expected = episode(gymnasium.make(NAME, map="fork", behaviour=file), 1)
    for grid in rows, np.array([[cell == "#" for cell in row] for row in rows]):
        weights = {(7, 5): {"up": np.uint8(3), "left": 1}}
        env = gymnasium.make(NAME, map=grid, length=4.0, horizon=np.int8(15), behaviour=weights)
        assert data_equivalence(episode(env, 1), expected)
    with pytest.warns(UserWarning, match="nobody decides in a corridor"):
        gymnasium.make(NAME, behaviour={(2, 1): {"left": 1}})


def test_walls_names_the_characters_of_a_map():
    rows = ["+--+--+--+", "|        |", "+  +--+  +", "|        |", "+--+--+--+"]
    assert gymnasium.make(NAME, map=rows, walls="+-|", length=1).reset(seed=0)[0].any()
    with pytest.raises(InvalidInput):
        gymnasium.make(NAME, map=rows, length=1)


@pytest.mark.parametrize(
    "name",
    ["map", "length", "adversary", "adversaries", "behaviour", "threshold", "shield", "engine"],
)
def test_an_odd_keyword_or_action_is_invalid_input(name):
    env = gymnasium.make(NAME).unwrapped
    env.reset(seed=0)
    for junk in 2.5, [3, 4], object(), "no\0":
        with pytest.raises(InvalidInput):
            gymnasium.make(NAME, **{name: junk})
        with pytest.raises(InvalidInput):
            env.step(junk)
