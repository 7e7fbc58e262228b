import copy
import subprocess
import sys

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

from shield import InvalidInput
from shield.gym import ShieldWrapper
from tests.support import ROOT

HOLES = {5, 7, 11, 12}
LEFT, DOWN, RIGHT, UP = range(4)


def lake(slippery=True, **arguments):
    env = gymnasium.make("FrozenLake-v1", is_slippery=slippery)
    return ShieldWrapper(env, **{"unsafe": HOLES.__contains__} | arguments)


class Ledge(gymnasium.Env):
    """Action -1 steps back and 0 forward. The walker falls at 2."""

    action_space = gymnasium.spaces.Discrete(2, start=-1)
    observation_space = gymnasium.spaces.Box(0, 2)

    def reset(self, *, seed=None, options=None):
        self.x = 0
        return np.float32([0]), {}

    def step(self, action):
        self.x += 1 if action == 0 else -1
        return np.float32([self.x]), 0, self.x == 2, False, {"x": self.x}


@pytest.mark.parametrize(
    ("module", "not_needed"),
    [
        ("shield", {"gymnasium", "pygame", "scipy", "stormpy"}),
        ("game.cli, game.ui.main_loop", {"scipy", "stormpy"}),
    ],
)
def test_an_import_loads_no_library_that_it_does_not_need(module, not_needed):
    code = f"import {module}, sys; print({not_needed} & set(sys.modules))"
    output = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True)
    assert output.splitlines()[-1] == "set()"


def test_a_blocked_action_is_replaced_by_the_safest():
    env = lake(slippery=False)
    env.reset(seed=0)
    state, *_, info = env.step(RIGHT)
    assert (state, info["corrected"], info["horizon"], info["prob"]) == (1, False, 15, 1)
    assert info["risks"].tolist() == [0, 1, 0, 0]
    assert info["action_mask"].tolist() == env.action_masks().tolist() == [1, 0, 1, 1]
    state, *_, info = env.step(np.array([DOWN]))
    assert (state, info["corrected"]) == (0, True)


def test_a_random_walker_never_falls_on_slippery_ice():
    env = lake(horizon=10)
    env.action_space.seed(0)
    for seed in range(20):
        env.reset(seed=seed)
        for _ in range(100):
            _, _, terminated, truncated, info = env.step(env.action_space.sample())
            assert not terminated
        assert truncated
        # It never leaves the top row, where only up is sure to keep it.
        assert info["action_mask"].tolist() == env.action_masks().tolist() == [0, 0, 0, 1]
        assert (info["risks"][UP], info["horizon"]) == (0, 10)
    with pytest.raises(gymnasium.error.ResetNeeded):
        env.step(UP)


def test_the_run_ends_where_the_table_says_done():
    env = Ledge()
    env.P = [{0: [(1, 1, 0, True)], -1: [(1, 1, 0, False)]}, {0: [(1, 2, 0, True)]}]
    _, info = ShieldWrapper(env, unsafe=lambda x: x == 2, state=lambda env, _: env.x).reset()
    assert info["risks"].tolist() == [1, 0]


def test_the_table_is_read_under_another_observation():
    env = gymnasium.wrappers.FlattenObservation(gymnasium.make("FrozenLake-v1"))
    _, info = ShieldWrapper(env, unsafe=HOLES.__contains__).reset(seed=0)
    assert info["risks"].tolist() == lake().reset(seed=0)[1]["risks"].tolist()


def test_a_prism_model_with_named_actions(prism):
    text = "mdp module m x : [0..2]; [on] x<2 -> (x'=x+1); [back] x>0 -> (x'=x-1); endmodule"
    with ShieldWrapper(
        Ledge(),
        prism(text),
        unsafe="x=2",
        state=lambda _, observation: {"x": observation[0]},
        actions=["back", "on"],
    ) as env:
        assert env.reset()[1]["risks"].tolist() == [1, 0]
        assert [env.step(0)[-1]["x"] for _ in range(4)] == [1, 0, 1, 0]


@pytest.mark.filterwarnings("ignore:.*different from the unwrapped")
def test_it_passes_the_checker_and_can_be_copied_and_made_again():
    env = lake(threshold=0.01)
    check_env(env, skip_render_check=True)
    mask = env.reset(seed=0)[1]["action_mask"].tolist()
    for other in copy.deepcopy(env), gymnasium.make(env.spec):
        assert other.reset(seed=0)[1]["action_mask"].tolist() == mask


def test_after_an_error_no_old_verdict_is_used():
    env = lake(slippery=False, state=lambda _, observation: {0: 0}[observation])
    env.reset(seed=0)
    with pytest.raises(InvalidInput, match="state raised KeyError for 1"):
        env.step(RIGHT)
    with pytest.raises(gymnasium.error.ResetNeeded):
        env.step(DOWN)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ShieldWrapper("FrozenLake-v1", unsafe=bool), "a Gymnasium environment"),
        (lambda: ShieldWrapper(gymnasium.make("Pendulum-v1"), unsafe=bool), "must be Discrete"),
        (lambda: ShieldWrapper(Ledge(), unsafe=bool), "no table P"),
        (lambda: lake(unsafe=HOLES), "unsafe must be a function"),
        (lambda: lake(unsafe=None), "say what is unsafe"),
        (lambda: lake(unsafe_step=3), "unsafe_step must be a function of the step"),
        (lambda: lake(unsafe_step=lambda _: None).reset(), "unsafe_step must return True or"),
        (lambda: lake(memory=(0, 1)), r"memory must be \(start, update\)"),
        (lambda: lake(memory=(0, list)).reset(), "a memory must be hashable"),
        (lambda: lake(memory=(0, abs)).reset(), "update raised TypeError"),
        (lambda: lake(model="lake.nm", memory=(0, id)), "need a table or a function"),
        (lambda: lake(budget=True), "budget must be a number"),
        (lambda: lake(pace=2), "pace must be a number"),
        (lambda: lake(strict="no"), "strict must be True or False"),
        (lambda: lake(state=3), "state must be a function"),
        (lambda: lake(actions=[0, 0, 1, 2]), "4 different names"),
        (lambda: lake(model=lambda _: {"up": [(1, 0)]}).reset(), "'up' is none of"),
        (lambda: lake(model=lambda _: {}).reset(), "no action in 0"),
        (lambda: ((env := lake()).reset(), env.step(4)), "from 0 to 3, not 4"),
    ],
)
def test_bad_input(make, message):
    with pytest.raises(InvalidInput, match=message):
        make()
