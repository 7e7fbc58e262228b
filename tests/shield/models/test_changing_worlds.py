"""A budget is never void in silence: the wrapper follows a change, or it raises an error."""

from types import SimpleNamespace

import gymnasium
import numpy as np
import pytest
from gymnasium.envs.toy_text.frozen_lake import FrozenLakeEnv, generate_random_map
from gymnasium.wrappers import TimeLimit, TransformReward

from shield import InvalidInput
from shield.gym import ShieldWrapper
from tests.shield.models.test_gym import DOWN, HOLES, LEFT, RIGHT, UP, lake

pytestmark = pytest.mark.filterwarnings("error")


class NewLakeEachTime(FrozenLakeEnv):
    """Draws a new map at each reset. It replaces its table, or edits the old one in place."""

    def __init__(self, edits_in_place):
        super().__init__(is_slippery=False)
        self.edits_in_place = edits_in_place

    def reset(self, *, seed=None, options=None):
        new = FrozenLakeEnv(desc=generate_random_map(4, seed=seed), is_slippery=False)
        self.desc = new.desc
        if self.edits_in_place:
            for state, row in new.P.items():
                for action, outcomes in row.items():
                    self.P[state][action][:] = outcomes
        else:
            self.P = new.P
        return super().reset(seed=seed)

    def is_hole(self, tile):
        return self.desc.flat[tile] == b"H"


def random_episode(env, seed):
    """Yield the five results of each step."""
    env.reset(seed=seed)
    env.action_space.seed(seed)
    while True:
        result = env.step(env.action_space.sample())
        yield result
        if result[2] or result[3]:
            return


@pytest.mark.parametrize("arguments", [{}, {"budget": 0}])
@pytest.mark.parametrize("edits_in_place", [False, True])
def test_a_new_table_at_each_reset_is_followed(edits_in_place, arguments):
    inner = NewLakeEachTime(edits_in_place)
    env = ShieldWrapper(TimeLimit(inner, 30), unsafe=inner.is_hole, **arguments)
    corrected = 0
    for seed in range(30):
        for tile, *_, info in random_episode(env, seed):
            assert not inner.is_hole(tile)
            corrected += info["corrected"]
    assert corrected


def test_a_table_that_is_edited_during_an_episode_is_a_wrong_model():
    env = lake(slippery=False, budget=0)
    env.reset(seed=0)
    env.step(RIGHT)
    env.unwrapped.P[1][RIGHT] = [(1.0, 5, 0, True)]
    with pytest.raises(InvalidInput, match="table was edited in the middle of an episode"):
        env.step(RIGHT)
    assert env.unwrapped.s == 1


def as_function(env):
    """Return a table as a model function, which has no rewards."""
    table = env.unwrapped.P
    return lambda state: {a: [each[:2] for each in table[state][a]] for a in table[state]}


@pytest.mark.parametrize("is_function", [False, True])
@pytest.mark.parametrize("rule", ["unsafe", "unsafe_step"])
def test_a_rule_that_changes_its_answer_is_a_wrong_model(rule, is_function):
    holes, inner = set(HOLES), gymnasium.make("FrozenLake-v1", is_slippery=False)
    rules = {"unsafe": lambda tile: tile in holes, "unsafe_step": lambda step: step.after in holes}
    model = as_function(inner) if is_function else None
    env = ShieldWrapper(inner, model, budget=0, **{rule: rules[rule]})
    env.reset(seed=0)
    env.step(RIGHT)
    holes.add(1)
    env.reset(seed=0)
    with pytest.raises(InvalidInput, match=r"calls it unsafe now|now answers differently"):
        env.step(RIGHT)


def test_without_a_budget_a_changed_rule_is_a_warning():
    holes = set(HOLES)
    env = lake(slippery=False, unsafe=holes.__contains__)
    env.reset(seed=0)
    holes.add(1)
    with pytest.warns(UserWarning, match="called the state 1 safe .* calls it unsafe now"):
        assert env.step(RIGHT)[-1]["model_wrong"]


class Lottery(gymnasium.Env):
    """Has one state. Action 0 gives the reward -1 with probability 2%, and action 1 never does."""

    action_space, observation_space = gymnasium.spaces.Discrete(2), gymnasium.spaces.Discrete(1)
    P = ({0: [(0.02, 0, -1, False), (0.98, 0, 0, False)], 1: [(1, 0, 0, False)]},)

    def reset(self, *, seed=None, options=None):
        super().reset(seed=seed)
        self.losses = 0
        return 0, {}

    def step(self, action):
        loses = action == 0 and self.np_random.random() < 0.02
        self.losses += loses
        return 0, -1 if loses else 0, False, False, {}


def gambles_until_blocked(env):
    """Count the times that action 0 is executed in an episode that has no loss."""
    env.reset(seed=0)
    executed = [env.step(0)[-1]["executed_action"] for _ in range(20)]
    assert env.unwrapped.losses == 0
    return executed.count(0)


@pytest.mark.parametrize("change", [lambda r: r, lambda r: r - 1, lambda r: -1 - r, lambda _: 0])
def test_a_reward_wrapper_earns_no_new_budget(change):
    """Two gambles have the risk 1 - 0.98**2 = 0.0396. A third would pass the budget of 0.05."""
    inner = TransformReward(Lottery(), change)
    env = ShieldWrapper(inner, unsafe_step=lambda step: step.reward == -1, budget=0.05, pace=1)
    assert gambles_until_blocked(env) == 2


def test_a_step_that_may_have_been_unsafe_earns_no_new_budget():
    """The real reward is in no outcome of the table, so it does not tell which one happened."""

    class Bonus(Lottery):
        def step(self, action):
            return 0, super().step(action)[1] + 7, False, False, {}

    env = ShieldWrapper(Bonus(), unsafe_step=lambda step: step.reward == -1, budget=0.05, pace=1)
    assert gambles_until_blocked(env) == 2


def cliff_as_function(**arguments):
    inner = gymnasium.make("CliffWalking-v1")
    return ShieldWrapper(
        inner, as_function(inner), unsafe_step=lambda step: step.reward == -100, **arguments
    )


def test_reading_a_reward_that_the_model_lacks_gives_a_warning():
    with pytest.warns(
        UserWarning, match="reads step.reward, which this model does not have"
    ) as log:
        cliff_as_function().reset()
    assert log[0].filename == __file__


@pytest.mark.parametrize("arguments", [{"strict": True}, {"budget": 0}, {"budget": 1}])
def test_reading_a_reward_that_the_model_lacks_is_an_error_if_it_must_be_right(arguments):
    with pytest.raises(InvalidInput, match=r"reads step\.reward"):
        cliff_as_function(**arguments).reset()


def test_unpacking_a_step_does_not_hide_a_missing_reward():
    def is_a_fall(step):
        _, _, _, reward, _ = step
        return reward == -100

    inner = gymnasium.make("CliffWalking-v1")
    assert ShieldWrapper(inner, unsafe_step=is_a_fall).reset()[1]["action_mask"][1] == 0
    with pytest.raises(InvalidInput, match=r"reads step\.reward"):
        ShieldWrapper(inner, as_function(inner), unsafe_step=is_a_fall, budget=0).reset()


def firm_lake_read_by(reader, **arguments):
    inner = gymnasium.make("FrozenLake-v1", is_slippery=False)
    if reader == "table on a wrapper":
        inner = gymnasium.Wrapper(inner)
        inner.P = inner.unwrapped.P
    model = as_function(inner) if reader == "observation" else None
    state = (lambda env, _: env.s) if reader == "function" else None
    return ShieldWrapper(inner, model, unsafe=HOLES.__contains__, state=state, **arguments)


READERS = "table", "table on a wrapper", "observation", "function"


@pytest.mark.parametrize("arguments", [{}, {"budget": 0}])
@pytest.mark.parametrize("reader", READERS)
def test_a_start_that_the_user_sets_is_judged_before_the_step(reader, arguments):
    """Tile 6 has a hole to its left and to its right."""
    env = firm_lake_read_by(reader, **arguments)
    for asks_for_the_mask in False, True:
        env.reset(seed=0)
        env.unwrapped.s = 6
        if asks_for_the_mask:
            assert np.flatnonzero(env.action_masks()).tolist() == [DOWN, UP]
        tile, *_, info = env.step(LEFT)
        assert (tile, info["corrected"], info["model_wrong"]) == (10, True, False)


@pytest.mark.parametrize("reader", READERS)
def test_a_jump_in_the_middle_of_an_episode_is_noticed_before_the_step(reader):
    def after_a_jump(**arguments):
        env = firm_lake_read_by(reader, **arguments)
        env.reset(seed=0)
        env.step(RIGHT)
        env.unwrapped.s = 6
        return env

    with pytest.warns(UserWarning, match="changed from 1 without a step"):
        tile, *_, info = after_a_jump().step(LEFT)
    assert (tile, info["corrected"], info["model_wrong"]) == (10, True, True)
    env = after_a_jump(budget=0)
    with pytest.raises(InvalidInput, match="changed from 1 without a step"):
        env.step(LEFT)
    assert env.unwrapped.s == 6


def test_a_table_is_read_from_an_adapter_whose_unwrapped_is_no_environment():
    lake = gymnasium.make("FrozenLake-v1", is_slippery=False)

    class Adapter(gymnasium.Wrapper):
        unwrapped = SimpleNamespace(P=lake.unwrapped.P, step=lake.step)

        def step(self, action):
            return self.unwrapped.step(action)

    env = ShieldWrapper(Adapter(lake), unsafe=HOLES.__contains__)
    env.reset(seed=0)
    assert env.step(RIGHT)[4]["action_mask"].tolist() == [1, 0, 1, 1]  # A hole is below tile 1.
