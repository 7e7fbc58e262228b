"""A Simulator through the wrapper: horizons, budgets, rules, hints and vector environments."""

import copy
import pickle
import random
import warnings

import gymnasium
import numpy as np
import pytest
from gymnasium.vector import AsyncVectorEnv, AutoresetMode, SyncVectorEnv

from shield import InvalidInput, ModelTooLarge, NoPromise
from shield.gym import ShieldWrapper, Simulator
from tests.shield.models.simulator.support import Ledge, fell

TABLES = {
    "lake": ("FrozenLake-v1", {}, lambda step: step.terminated and step.reward == 0),
    "cliff": ("CliffWalking-v1", {"is_slippery": True}, lambda step: step.reward == -100),
    "taxi": ("Taxi-v4", {"is_rainy": True}, lambda step: step.reward == -10),
}


def assert_same_risks_as_the_table(table, steps, **settings):
    name, options, unsafe_step = TABLES[table]
    settings = {"unsafe_step": unsafe_step} | settings
    simulator = Simulator(ignore=["lastaction"], constant=["P"])
    simulated, tabled = (
        ShieldWrapper(gymnasium.make(name, max_episode_steps=30, **options), model, **settings)
        for model in (simulator, None)
    )
    rng, is_over, risks_seen = random.Random(0), True, set()
    for seed in range(steps):
        if is_over:
            ours, theirs = simulated.reset(seed=seed), tabled.reset(seed=seed)
        else:
            action = rng.randrange(tabled.action_space.n)
            ours, theirs = simulated.step(action), tabled.step(action)
        is_over = any(theirs[2:4])
        assert ours[:-1] == theirs[:-1]
        assert ours[-1]["risks"] == pytest.approx(theirs[-1]["risks"], rel=1e-9, abs=0)
        assert ours[-1]["action_mask"].tolist() == theirs[-1]["action_mask"].tolist()
        assert ours[-1].get("budget") == pytest.approx(theirs[-1].get("budget"))
        risks_seen.update(theirs[-1]["risks"].tolist())
    assert len(risks_seen) > 1


@pytest.mark.parametrize("settings", [{"horizon": 6, "delta": 0.01}, {"budget": 0.3}], ids=str)
@pytest.mark.parametrize("table", TABLES)
def test_the_risks_are_those_of_the_environments_table(table, settings):
    assert_same_risks_as_the_table(table, 30, **settings)


def test_a_timed_budget_is_kept_as_with_the_table():
    assert_same_risks_as_the_table("lake", 60, budget=0.2, timed=True)


@pytest.mark.parametrize("settings", [{"horizon": 4}, {"budget": 0.5}], ids=str)
def test_a_rule_with_a_memory_works_as_with_the_table(settings):
    assert_same_risks_as_the_table(
        "cliff",
        30,
        memory=(0, lambda step: min(2, step.memory + (step.reward == -100))),
        unsafe_step=lambda step: step.reward == -100 and step.memory >= 1,
        threshold=0.5,
        **settings,
    )


@pytest.mark.parametrize(
    "rule",
    [
        {"unsafe": fell},
        {"unsafe_step": lambda step: step.state.x == 1 and step.after.x == 2},
        {"unsafe_step": lambda step: step.observation == 2},
        {"unsafe_step": lambda step: step.info["fell"]},
        {"unsafe_step": lambda step: step.terminated},
    ],
)
def test_a_rule_may_read_any_part_of_a_step(rule):
    env = ShieldWrapper(Ledge(), Simulator(), horizon=3, **rule)
    assert env.reset(seed=0)[1]["risks"] == pytest.approx(Ledge.RISKS_WITHIN_3)


def test_the_real_episode_is_the_one_that_the_environment_has_alone():
    def make():
        return gymnasium.make("Taxi-v4", is_rainy=True, fickle_passenger=True)

    rule = TABLES["taxi"][2]
    simulator = Simulator(ignore=["lastaction"], constant=["P"])
    env, alone = ShieldWrapper(make(), simulator, unsafe_step=rule, horizon=2), make()
    assert env.reset(seed=3)[0] == alone.reset(seed=3)[0]
    for action in random.Random(0).choices(range(6), k=100):
        *result, info = env.step(action)
        assert result == list(alone.step(info["executed_action"])[:4])
        assert result[1] != -10
    assert env.np_random.bit_generator.state == alone.np_random.bit_generator.state


def test_the_risks_do_not_depend_on_the_coming_draws():
    env = ShieldWrapper(Ledge(), Simulator(), unsafe=fell, horizon=3)
    for seed in range(5):
        assert env.reset(seed=seed)[1]["risks"] == pytest.approx(Ledge.RISKS_WITHIN_3)


def test_the_shield_looks_past_a_truncation():
    class Hurried(Ledge):
        def step(self, action):
            observation, reward, terminated, _, info = super().step(action)
            return observation, reward, terminated, True, info

    env = ShieldWrapper(Hurried(), Simulator(), unsafe=fell, horizon=3)
    assert env.reset(seed=0)[1]["risks"] == pytest.approx(Ledge.RISKS_WITHIN_3)


def test_a_start_that_the_user_sets_is_judged():
    env = ShieldWrapper(Ledge(), Simulator(), unsafe=fell, horizon=1)
    env.reset(seed=0)
    assert env.action_masks().tolist() == [True, True]
    env.unwrapped.x = 1
    assert env.action_masks().tolist() == [True, False]


@pytest.mark.parametrize("constant", [[], ["holes"]])
@pytest.mark.parametrize("settings", [{"horizon": 2}, {"budget": 0}], ids=str)
def test_a_new_map_at_a_reset_gives_new_risks(settings, constant):
    class Doors(Ledge):
        def __init__(self):
            self.holes = [False, False]

        def start(self):
            self.holes[:] = self.np_random.permutation([False, True]).tolist()

        def move(self, action):
            self.x = 2 * self.holes[action]

    env = ShieldWrapper(Doors(), Simulator(constant=constant), unsafe=fell, **settings)
    for seed in range(8):
        assert env.reset(seed=seed)[1]["risks"].tolist() == env.unwrapped.holes


class Counting(Ledge):
    def start(self):
        self.clock = 0

    def move(self, action):
        self.clock += 1
        self.x = int(self.np_random.integers(2)) * action


def test_a_step_counter_is_named_in_a_warning_and_in_the_error():
    hint = r"'clock'.*Simulator\(ignore=\['clock'\]\)"
    env = ShieldWrapper(Counting(), Simulator(), unsafe=fell, horizon=1000, max_states=500)
    with pytest.warns(UserWarning, match=hint), pytest.raises(ModelTooLarge, match=hint):
        env.reset(seed=0)
    env = ShieldWrapper(Counting(), Simulator(), unsafe=fell, budget=0, max_states=50)
    with pytest.raises(NoPromise, match=hint):
        env.reset(seed=0)
    env = ShieldWrapper(Counting(), Simulator(ignore=["clock"]), unsafe=fell, budget=0)
    assert env.reset(seed=0)[1]["risks"].tolist() == [0, 0]


def test_a_position_that_can_move_both_ways_is_not_taken_for_a_counter():
    class Drifting(Ledge):
        def move(self, action):
            self.x += int(self.np_random.choice([-3, 3]))

    with warnings.catch_warnings(action="error"):
        ShieldWrapper(Drifting(), Simulator(), unsafe=fell, horizon=150).reset(seed=0)


@pytest.mark.parametrize("places", [1, 200], ids=["few states", "many states"])
def test_an_attribute_that_makes_copying_slow_is_named(places):
    class Mapped(Ledge):
        def __init__(self):
            self.heights = list(range(3000))

        def move(self, action):
            self.x = (self.x + 3 * action) % (3 * places)

    def play(simulator):
        env = ShieldWrapper(Mapped(), simulator, unsafe=fell, budget=0)
        env.reset(seed=0)
        for _ in range(200):
            env.step(1)

    with pytest.warns(UserWarning, match=r"Simulator\(constant=\['heights'\]\)"):
        play(Simulator())
    with warnings.catch_warnings(action="error"):
        play(Simulator(constant=["heights"]))


def shielded_lake():
    env = gymnasium.make("FrozenLake-v1", max_episode_steps=10)
    return ShieldWrapper(env, Simulator(constant=["P"]), unsafe_step=TABLES["lake"][2], budget=0)


@pytest.mark.parametrize(
    ("kind", "mode"),
    [
        (SyncVectorEnv, AutoresetMode.NEXT_STEP),
        (SyncVectorEnv, AutoresetMode.SAME_STEP),
        (AsyncVectorEnv, AutoresetMode.NEXT_STEP),
    ],
)
def test_a_vector_of_shielded_environments_never_falls(kind, mode):
    envs = kind([shielded_lake] * 2, autoreset_mode=mode)
    try:
        envs.reset(seed=0)
        episodes = 0
        for actions in np.random.default_rng(0).integers(4, size=(60, 2)):
            tiles, _, terminated, truncated, info = envs.step(actions)
            # Only the top row can be kept to for ever, by always pushing up.
            assert tiles.max() < 4
            assert not terminated.any()
            assert info["action_mask"][:, 3].all()
            episodes += truncated.sum()
        assert episodes >= 10
    finally:
        envs.close()


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda env: gymnasium.make(env.spec)])
def test_a_duplicate_of_a_shielded_environment_is_shielded_by_itself(duplicate):
    env = shielded_lake()
    env.reset(seed=0)
    twin = duplicate(env)
    twin.reset(seed=1)
    assert [twin.step(1)[4]["executed_action"] for _ in range(9)] == [3] * 9
    assert env.unwrapped.s == 0


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda env: pickle.loads(pickle.dumps(env))])
@pytest.mark.parametrize("settings", [{"horizon": 3}, {"budget": 1, "timed": True, "steps": 3}])
def test_a_duplicate_that_is_made_during_an_episode_must_be_reset(duplicate, settings):
    env = ShieldWrapper(Ledge(), Simulator(), unsafe=fell, **settings)
    env.reset(seed=0)
    twin = duplicate(env)
    with pytest.raises(gymnasium.error.ResetNeeded):
        twin.step(0)
    assert twin.reset(seed=0)[1]["risks"] == pytest.approx(Ledge.RISKS_WITHIN_3)
    assert twin.step(0)[0] == env.step(0)[0]


def test_a_wrapper_inside_the_shield_may_change_rewards_but_not_actions():
    def shielded(env):
        env = ShieldWrapper(env, Simulator(), unsafe_step=lambda step: step.reward < 0, horizon=3)
        assert env.reset(seed=0)[1]["risks"] == pytest.approx(Ledge.RISKS_WITHIN_3)
        return env

    assert shielded(gymnasium.wrappers.TransformReward(Ledge(), lambda _: -5)).step(0)[1] == -5
    with pytest.raises(InvalidInput, match="put that wrapper outside the shield"):
        shielded(gymnasium.wrappers.TransformAction(Ledge(), lambda a: 1 - a, None)).step(0)
