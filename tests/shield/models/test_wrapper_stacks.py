"""Under any stack of Gymnasium's own wrappers, a budget holds or there is a clear error."""

import random
import warnings

import gymnasium
import numpy as np
import pytest
from gymnasium import wrappers

from shield import InvalidInput
from shield.gym import ShieldWrapper

GAMBLE, REST = 0, 1
LOSS = 1
BUDGET, RISK_OF_A_GAMBLE, MOST_GAMBLES = 0.3, 0.1, 3
"""Three gambles have the risk 1 - 0.9**3 = 0.271, and four have 0.344."""


class Casino(gymnasium.Env):
    """A walk round three tables. A gamble loses in one case of ten, which leads to state 1.

    The test deals the cards, and never a loss. A run that is allowed more than three gambles
    would have broken the budget, so no episodes need to be counted.
    """

    action_space, observation_space = gymnasium.spaces.Discrete(2), gymnasium.spaces.Discrete(4)

    def __init__(self, has_s):
        self.has_s = has_s
        self.P = {
            state: {
                GAMBLE: [(RISK_OF_A_GAMBLE, LOSS, -1, False), (0.9, after, 0, False)],
                REST: [(1, after, 0, False)],
            }
            for state, after in {0: 2, 1: 2, 2: 3, 3: 0}.items()
        }
        self.most_gambles = 0

    def reset(self, *, seed=None, options=None):
        super().reset(seed=seed)
        self.gambles = 0
        return self.move_to(0), {}

    def step(self, action):
        self.gambles += action == GAMBLE
        self.most_gambles = max(self.most_gambles, self.gambles)
        return self.move_to(self.P[self.table][REST][0][1]), 0, False, False, {}

    def move_to(self, table):
        self.table = table
        if self.has_s:
            self.s = table
        return table


WRAPPERS = {
    "Autoreset": wrappers.Autoreset,
    "ClipReward": lambda env: wrappers.ClipReward(env, -2, -1),
    "DelayObservation": lambda env: wrappers.DelayObservation(env, 1),
    "FlattenObservation": wrappers.FlattenObservation,
    "FrameStackObservation": lambda env: wrappers.FrameStackObservation(env, 2),
    "MaxAndSkipObservation": lambda env: wrappers.MaxAndSkipObservation(
        wrappers.FlattenObservation(env), 2
    ),
    "NormalizeReward": wrappers.NormalizeReward,
    "OrderEnforcing": wrappers.OrderEnforcing,
    "StickyAction": lambda env: wrappers.StickyAction(env, 0.5),
    "TimeAwareObservation": lambda env: wrappers.TimeAwareObservation(wrappers.TimeLimit(env, 30)),
    "TimeLimit": lambda env: wrappers.TimeLimit(env, 12),
    "TransformAction": lambda env: wrappers.TransformAction(env, lambda a: 1 - a, None),
    "TransformReward": lambda env: wrappers.TransformReward(env, lambda r: r - 1),
}
RULES = {"unsafe": lambda state: state == LOSS}, {"unsafe_step": lambda step: step.reward == -1}


def wrapped(env, names):
    for name in names:
        env = WRAPPERS[name](env)
    return env


def play(env, rng):
    env.reset(seed=0)
    for _ in range(60):
        if any(env.step(rng.choice([GAMBLE, GAMBLE, REST]))[2:4]):
            env.reset()


def error_of_playing(casino, inside, outside, rule, rng):
    try:
        with warnings.catch_warnings(action="ignore"):
            env = ShieldWrapper(wrapped(casino, inside), budget=BUDGET, pace=1, **rule)
            play(wrapped(env, outside), rng)
    except InvalidInput as error:
        return str(error)
    return None


def test_the_budget_holds_or_there_is_a_clear_error():
    rng, played, refused = random.Random(0), 0, 0
    for _ in range(400):
        names = rng.sample(sorted(WRAPPERS), rng.randint(1, 4))
        cut = rng.randint(0, len(names))
        inside, outside = names[:cut], names[cut:]
        casino, rule = Casino(has_s=rng.random() < 0.5), rng.choice(RULES)
        error = error_of_playing(casino, inside, outside, rule, rng)
        if error:
            assert inside, "no wrapper outside the shield can make the model wrong"
            assert "outside the shield" in error or "state=" in error, (inside, error)
            # A changed action is seen when it happens, so that one step was not shielded.
            assert casino.most_gambles <= MOST_GAMBLES + 1, (inside, outside)
            refused += 1
        else:
            assert casino.most_gambles == MOST_GAMBLES, (inside, outside)
            played += 1
    assert played > 200
    assert refused > 50


@pytest.mark.parametrize("name", ["Autoreset", "ClipReward", "NormalizeReward", "TransformReward"])
def test_harmless_wrappers_are_not_refused(name):
    casino = Casino(has_s=False)
    env = ShieldWrapper(wrapped(casino, ["TimeLimit", name]), budget=BUDGET, pace=1, **RULES[1])
    play(env, random.Random(0))
    assert casino.most_gambles == MOST_GAMBLES
    assert np.flatnonzero(env.reset()[1]["action_mask"]).tolist() == [GAMBLE, REST]
