"""The wrapper's `timed`, `steps` and `if_no_promise`, its advice, and its fit with other tools."""

import warnings

import gymnasium
import pytest
from gymnasium.wrappers import TimeLimit

from shield import InvalidInput, NoPromise
from shield.gym import ShieldWrapper, Simulator
from tests.shield.models.test_gym import DOWN, HOLES, RIGHT

pytestmark = pytest.mark.filterwarnings("error")

FALLEN = 9
STAY, WALK = 0, 1


class Table(gymnasium.Env):
    """Follows its table, and always takes an action's first outcome. The seed is the start."""

    action_space, observation_space = gymnasium.spaces.Discrete(2), gymnasium.spaces.Discrete(10)

    def __init__(self, table):
        self.P = table

    def reset(self, *, seed=None, options=None):
        self.s = seed or 0
        return self.s, {}

    def step(self, action):
        _, self.s, reward, terminated = self.P[self.s][action][0]
        return self.s, reward, terminated, False, {}


def to(state):
    return [(1, state, 0, False)]


def has_fallen(state):
    return state == FALLEN


def plank(**arguments):
    """The walker may stay at 0 for ever. Once it has left, it falls on its third step."""
    table = {0: {STAY: to(0), WALK: to(1)}, 1: {WALK: to(2)}, 2: {WALK: to(FALLEN)}, FALLEN: {}}
    inner = Table(table)
    limit = arguments.pop("time_limit", None)
    return ShieldWrapper(
        TimeLimit(inner, limit) if limit else inner, unsafe=has_fallen, **arguments
    )


@pytest.mark.parametrize("length", ["time_limit", "steps"])
def test_a_timed_promise_covers_only_the_episode(length):
    assert plank(budget=0, **{length: 2}).reset()[1]["action_mask"].tolist() == [1, 0]
    env = plank(budget=0, timed=True, **{length: 3})
    infos = env.reset()[1], env.step(STAY)[-1]
    assert [info["action_mask"].tolist() for info in infos] == [[1, 0], [1, 1]]
    assert [info["horizon"] for info in infos] == [3, 2]


def test_an_episode_that_outlasts_its_promise_is_stopped_before_the_step():
    env = plank(budget=0, timed=True, steps=2, time_limit=50)
    env.reset()
    assert [env.step(WALK)[0] for _ in range(2)] == [1, 2]
    with pytest.raises(InvalidInput, match="promised for 2 steps, and the episode goes on"):
        env.step(WALK)
    assert env.unwrapped.s == 2
    assert env.reset()[1]["horizon"] == 2


def test_after_an_unsafe_step_the_new_promise_covers_all_steps_that_are_left():
    """The first step is unsafe. From state 1, walking on is unsafe three steps later."""
    table = {
        0: {STAY: [(0.25, 1, -1, False), (0.75, 1, 0, False)]},
        1: {STAY: to(1), WALK: to(2)},
        2: {WALK: to(3)},
        3: {WALK: [(1, 3, -1, False)]},
    }
    rule = {"unsafe_step": lambda step: step.reward == -1}
    env = ShieldWrapper(Table(table), budget=0.25, timed=True, steps=4, **rule)
    env.reset()
    infos = [env.step(STAY)[-1] for _ in range(2)]
    assert [info["horizon"] for info in infos] == [3, 2]
    assert [info["action_mask"].tolist() for info in infos] == [[1, 0], [1, 1]]


def two_starts(**arguments):
    """State 0 is safe. From state 1, the best action falls in one case of four."""
    table = {
        0: {STAY: to(0)},
        1: {STAY: [(0.75, 0, 0, False), (0.25, FALLEN, 0, True)], WALK: to(FALLEN)},
        FALLEN: {},
    }
    return ShieldWrapper(Table(table), unsafe=has_fallen, budget=0.1, **arguments)


def test_a_refusal_names_the_start():
    with pytest.raises(NoPromise, match=r"from the start 1, .*if_no_promise='least'") as refusal:
        two_starts().reset(seed=1)
    assert refusal.value.least == 0.25


def test_a_simulators_messages_name_the_attributes():
    def slippery_lake(budget):
        inner = gymnasium.make("FrozenLake-v1", desc=["SH", "HG"], max_episode_steps=1)
        simulator = Simulator(ignore=["lastaction"], constant=["P"])
        return ShieldWrapper(inner, simulator, unsafe=lambda env: env.s in (1, 2), budget=budget)

    with pytest.raises(NoPromise, match=r"from the start FrozenLakeEnv\(s=0\)"):
        slippery_lake(0).reset()
    env = ShieldWrapper(gymnasium.make("CliffWalking-v1"), Simulator(), unsafe=lambda _: False)
    env.reset(seed=0)
    env.step(0)
    env.unwrapped.s = 3
    with pytest.raises(InvalidInput, match=r"The attributes that changed are \['s'\]"):
        env.step(0)


def test_a_refusal_keeps_its_least_budget_in_a_vector_environment():
    with warnings.catch_warnings(action="ignore"):  # Gymnasium repeats the error as warnings.
        envs = gymnasium.vector.AsyncVectorEnv([two_starts] * 2)
        with pytest.raises(NoPromise, match="from the start 1") as refusal:
            envs.reset(seed=[0, 1])
        envs.close(terminate=True)
    assert refusal.value.least == 0.25


def test_a_bad_start_may_get_the_least_budget_with_one_warning():
    env = two_starts(if_no_promise="least")
    with pytest.warns(UserWarning, match="from the start 1"):
        infos = [env.reset(seed=1)[1]]
    infos += env.step(WALK)[-1], env.reset(seed=0)[1], env.step(STAY)[-1], env.reset(seed=1)[1]
    assert [info["promised"] for info in infos] == [False, False, True, True, False]
    assert [info["budget"] for info in infos] == pytest.approx([0.25, 0, 0.1, 0.1, 0.25])
    assert infos[1]["executed_action"] == STAY


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"budget": 0, "timed": True}, "pass steps=, or put the TimeLimit inside the shield"),
        ({"budget": 0, "timed": 3}, "timed must be True or False"),
        ({"budget": 0, "steps": 0}, "steps must be"),
        ({"budget": 0, "if_no_promise": "ignore"}, "if_no_promise must be"),
        ({"timed": True, "steps": 3}, "no effect without a budget"),
    ],
)
def test_odd_arguments(arguments, message):
    with pytest.raises(InvalidInput, match=message):
        plank(**arguments)


def test_a_time_limit_outside_the_shield_is_told_to_move_inside():
    leaky = Table({0: {STAY: [(0.99, 0, 0, False), (0.01, FALLEN, 0, True)]}, FALLEN: {}})
    with pytest.raises(NoPromise, match="put the TimeLimit inside the shield"):
        TimeLimit(ShieldWrapper(leaky, unsafe=has_fallen, budget=0.1), 5).reset()
    assert ShieldWrapper(TimeLimit(leaky, 5), unsafe=has_fallen, budget=0.1).reset()[1]["promised"]


def test_a_dict_observation_is_told_about_the_argument_state():
    space = gymnasium.spaces.Dict({"tile": Table.observation_space})
    inner = gymnasium.wrappers.TransformObservation(Table({}), lambda tile: {"tile": tile}, space)

    def model(tile):
        return {STAY: [(1, tile)]}

    with pytest.raises(InvalidInput, match="unless you pass state="):
        ShieldWrapper(inner, model, unsafe=has_fallen).reset()
    env = ShieldWrapper(inner, model, unsafe=has_fallen, state=lambda _, seen: seen["tile"])
    assert env.reset()[1]["action_mask"].tolist() == [1, 0]


@pytest.mark.parametrize("arguments", [{}, {"budget": 0}])
def test_info_has_the_same_keys_after_a_reset_and_after_every_step(arguments):
    env = plank(time_limit=2, **arguments)
    infos = env.reset()[1], env.step(STAY)[-1], env.step(WALK)[-1]
    types = [{key: type(value) for key, value in info.items()} for info in infos]
    assert types[0] == types[1] == types[2]
    assert (infos[0]["executed_action"], infos[0]["corrected"]) == (-1, False)


def test_a_table_that_is_kept_on_a_wrapper_is_found():
    class Discretised(gymnasium.ObservationWrapper):
        """Has the table and the discrete states, while the environment inside has neither."""

        def __init__(self, env):
            super().__init__(env)
            self.P = gymnasium.make("FrozenLake-v1", is_slippery=False).unwrapped.P

        def observation(self, position):
            return int(position)

    class Continuous(gymnasium.Env):
        action_space, observation_space = gymnasium.spaces.Discrete(4), gymnasium.spaces.Box(0, 16)

        def reset(self, *, seed=None, options=None):
            return 0.5, {}

        def step(self, action):
            return 1.5, 0, False, False, {}

    inner = TimeLimit(Discretised(Continuous()), 9)
    env = ShieldWrapper(inner, unsafe=HOLES.__contains__, budget=0)
    env.reset()
    assert env.step(RIGHT)[-1]["action_mask"][DOWN] == 0
