"""The wrapper over whole episodes: the check of the model, budgets, unsafe steps and memory."""

import copy
import pickle
import warnings

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from gymnasium.wrappers import Autoreset, StickyAction, TimeLimit, TransformAction, TransformReward

from shield import InvalidInput, NoPromise
from shield.gym import ShieldWrapper
from tests.shield.models.test_gym import DOWN, HOLES, LEFT, RIGHT, UP, Ledge, lake

pytestmark = pytest.mark.filterwarnings("error")


def firm_lake():
    return gymnasium.make("FrozenLake-v1", is_slippery=False)


def mirrored(**arguments):
    env = TransformAction(firm_lake(), [LEFT, RIGHT, DOWN, UP].__getitem__, None)
    with pytest.warns(UserWarning, match="TransformAction changes actions"):
        env = ShieldWrapper(env, unsafe=HOLES.__contains__, **arguments)
    env.reset(seed=0)
    return env


def test_a_step_that_the_model_rules_out_warns_once():
    env = mirrored()
    assert not env.step(LEFT)[-1]["model_wrong"]
    with pytest.warns(UserWarning, match="in 0, action 1 led to 1, which the model rules out"):
        assert env.step(DOWN)[-1]["model_wrong"]
    assert env.step(RIGHT)[-1]["model_wrong"]


@pytest.mark.parametrize("arguments", [{"strict": True}, {"budget": 0}])
def test_it_is_an_error_if_the_model_is_held_to_it(arguments):
    env = mirrored(**arguments)
    with pytest.raises(InvalidInput, match="in 0, action 1 led to 1"):
        env.step(DOWN)
    with pytest.raises(gymnasium.error.ResetNeeded):
        env.step(LEFT)


def test_tables_that_are_not_the_world_or_hold_no_danger():
    with pytest.warns(UserWarning, match="StickyAction changes actions"):
        ShieldWrapper(StickyAction(firm_lake(), 0.5), unsafe=HOLES.__contains__)
    with pytest.warns(UserWarning, match="no step of the table P leads to an unsafe state"):
        ShieldWrapper(gymnasium.make("CliffWalking-v1"), unsafe=lambda tile: 37 <= tile <= 46)


def test_an_episode_that_goes_on_where_the_table_ends_it():
    env = Ledge()
    env.P = [{0: [(1, 1, 0, True)]}, {0: [(1, 2, 0, True)]}]
    env = ShieldWrapper(env, unsafe=lambda x: x == 2, state=lambda env, _: env.x, strict=True)
    env.reset()
    with pytest.raises(InvalidInput, match="rules out"):
        env.step(0)


def test_a_prism_model_is_checked_too(prism):
    model = prism("module m x : [0..2]; [on] x<2 -> true; endmodule")
    named = {"state": lambda env, _: {"x": env.x}, "actions": ["back", "on"]}
    with ShieldWrapper(Ledge(), model, unsafe="x=2", budget=0, **named) as env:
        assert env.reset()[1]["budget"] == 0
        with pytest.raises(InvalidInput, match="in x=0, action 'on' led to x=1"):
            env.step(0)


def test_a_model_need_not_know_where_an_episode_is_cut_off():
    moves = {0: {0: [(1, 1)]}}
    inner = TimeLimit(Ledge(), 1)
    env = ShieldWrapper(inner, moves.__getitem__, unsafe=lambda x: x == 2, state=at_x, horizon=1)
    env.reset()
    with pytest.warns(UserWarning, match="KeyError for 1"):
        info = env.step(0)[-1]
    assert (info["risks"].tolist(), info["model_wrong"]) == ([1, 1], True)


def at_x(env, _):
    return env.x


def test_the_executed_action_and_the_last_mask():
    env = lake(slippery=False)
    env.reset(seed=0)
    infos = [env.step(action)[-1] for action in (RIGHT, DOWN, DOWN, RIGHT)]
    assert [info["executed_action"] for info in infos] == [RIGHT, LEFT, DOWN, LEFT]
    for action in DOWN, RIGHT, DOWN, RIGHT, RIGHT:
        *_, terminated, _, info = env.step(action)
    assert terminated
    assert (info["action_mask"].all(), info["risks"].min(), info["horizon"]) == (True, 1, 0)


@pytest.mark.parametrize("arguments", [{}, {"budget": 0.1}])
def test_it_works_around_autoreset(arguments):
    env = Autoreset(TimeLimit(firm_lake(), 1))
    env = ShieldWrapper(env, unsafe=HOLES.__contains__, strict=True, **arguments)
    env.reset(seed=0)
    steps = [env.step(RIGHT) for _ in range(4)]
    seen = [(state, truncated, info["action_mask"][DOWN]) for state, _, _, truncated, info in steps]
    assert seen == [(1, True, 0), (0, False, 1)] * 2


@pytest.mark.parametrize("arguments", [{}, {"budget": 0}])
@pytest.mark.parametrize(
    ("name", "penalty"),
    [("CliffWalking-v1", -100), ("CliffWalkingSlippery-v1", -100), ("Taxi-v4", -10)],
)
def test_an_unsafe_step_takes_one_line(name, penalty, arguments):
    env = gymnasium.make(name)
    env = ShieldWrapper(env, unsafe_step=lambda step: step.reward == penalty, **arguments)
    env.reset(seed=0)
    env.action_space.seed(0)
    corrected = 0
    for _ in range(1000):
        _, reward, terminated, truncated, info = env.step(env.action_space.sample())
        assert reward != penalty
        corrected += info["corrected"]
        if terminated or truncated:
            env.reset()
    assert corrected


def test_the_environments_own_mask_is_kept():
    env = ShieldWrapper(gymnasium.make("Taxi-v4"), unsafe_step=lambda step: step.reward == -10)
    state, info = env.reset(seed=0)
    assert info["env_action_mask"].tolist() == env.unwrapped.action_mask(state).tolist()


def steps_away(step):
    return 0 if step.after == 0 else step.memory + 1


@pytest.mark.parametrize("arguments", [{}, {"budget": 0}])
@pytest.mark.parametrize("as_function", [False, True])
def test_a_rule_with_a_memory(arguments, as_function):
    """Back at the start within four steps leaves two tiles of room."""
    inner = TransformReward(firm_lake(), lambda _: 7)

    def function(state):
        return {a: [o[:2] for o in outcomes] for a, outcomes in inner.unwrapped.P[state].items()}

    def too_long(step):
        assert as_function or step.reward == (step.after == 15 != step.state)
        return steps_away(step) >= 4

    rules = {"unsafe": HOLES.__contains__, "unsafe_step": too_long, "memory": (0, steps_away)}
    env = ShieldWrapper(inner, function if as_function else None, **rules, **arguments)
    for _ in range(2):
        env.reset(seed=0)
        assert [env.step(RIGHT)[0] for _ in range(7)] == [1, 2, 1, 0, 1, 2, 1]


class Corridor(gymnasium.Env):
    """From 0 the one way may burn, at 1. From 2 on, action 1 always does, and the walk goes on."""

    action_space = observation_space = gymnasium.spaces.Discrete(2)
    P = (
        {0: [(0.25, 1, -1, False), (0.75, 2, 0, False)]},
        {0: [(1, 2, 0, False)]},
        {0: [(1, 2, 0, False)], 1: [(1, 1, -1, False)]},
    )

    def reset(self, *, seed=None, options=None):
        self.s = 0
        return 0, {}

    def step(self, action):
        _, self.s, reward, _ = self.P[self.s][action][0]
        return 0, reward, False, False, {}


@pytest.mark.parametrize(
    "rule", [{"unsafe": lambda state: state == 1}, {"unsafe_step": lambda step: step.reward < 0}]
)
def test_an_episode_is_still_shielded_after_it_was_unsafe(rule):
    env = ShieldWrapper(Corridor(), budget=0.25, **rule)
    env.reset()
    infos = [env.step(1)[-1] for _ in range(4)]
    assert [info["executed_action"] for info in infos] == [0] * 4
    assert (infos[-1]["budget"], infos[-1]["action_mask"].tolist()) == (0.25, [1, 0])
    with pytest.raises(NoPromise, match=r"0\.25 could be promised"):
        ShieldWrapper(Corridor(), budget=0.2, **rule).reset()


def test_the_steps_come_from_the_time_limit():
    env = Corridor()
    env.P = ({0: [(0.9, 0, 0, False), (0.1, 1, 0, True)], 1: [(1, 1, 0, True)]},)
    env = ShieldWrapper(TimeLimit(TimeLimit(env, 2), 9), unsafe=lambda s: s == 1, budget=0.2)
    infos = [env.reset()[1], env.step(1)[-1], env.step(1)[-1]]
    assert [info["horizon"] for info in infos] == [2, 1, 1]
    assert [info["risks"][0] for info in infos] == pytest.approx([0.19, 0.1, 0.1])
    assert [info["action_mask"].tolist() for info in infos] == [[1, 0]] * 3


def test_the_wrappers_shield_starts_runs_over_plain_states():
    run = lake(slippery=False).shield.start(14, budget=0)
    assert run.after(RIGHT, 15).verdict().allowed == ()


def is_hole(tile):
    return tile in HOLES


def budgeted_lake():
    return ShieldWrapper(gymnasium.make("FrozenLake-v1"), unsafe=is_hole, budget=0.3, pace=1)


def test_copies_and_pickles_go_on_with_the_same_promise():
    env = budgeted_lake()
    with warnings.catch_warnings(action="ignore"):
        check_env(env, skip_render_check=True)
    env.reset(seed=1)
    env.step(LEFT)
    envs = env, copy.deepcopy(env), pickle.loads(pickle.dumps(env))
    budgets = [[each.step(LEFT)[-1]["budget"] for _ in range(3)] for each in envs]
    assert budgets[0] == budgets[1] == budgets[2] != [0.3] * 3


def test_a_vector_environment_keeps_each_promise():
    envs, rng = gymnasium.vector.SyncVectorEnv([budgeted_lake] * 4), np.random.default_rng(0)
    _, info = envs.reset(seed=0)
    falls = episodes = 0
    while episodes < 400:
        tiles, _, terminated, truncated, info = envs.step(
            (info["risks"] * info["action_mask"] + rng.random((4, 4)) / 99).argmax(1)
        )
        episodes += sum(terminated | truncated)
        falls += sum(map(is_hole, tiles))
    assert 0.15 < falls / episodes < 0.3 + 3 * (0.3 * 0.7 / 400) ** 0.5
