"""Small environments, and ways to look at the dynamics that the shield derives from them."""

from collections import defaultdict

import gymnasium
import pytest

from shield.errors import UnusableModel
from shield.models.simulator import SimulatedDynamics, Simulator


class World(gymnasium.Env):
    """An environment with two actions. A subclass overrides `start` and `move`."""

    action_space = gymnasium.spaces.Discrete(2)
    observation_space = gymnasium.spaces.Discrete(1)

    def reset(self, *, seed=None, options=None):
        super().reset(seed=seed)
        self.x = 0
        self.start()
        return 0, {}

    def step(self, action):
        self.move(action)
        return 0, 0.0, False, False, {}

    def start(self):
        pass

    def move(self, action):
        pass


class Ledge(World):
    """A walker at x = 0, who falls at x = 2. Action 0 moves on one time in ten, action 1 in two."""

    observation_space = gymnasium.spaces.Discrete(3)
    RISKS_WITHIN_3 = (0.1 * 0.19 + 0.9 * 0.01, 0.5 * 0.19 + 0.5 * 0.01)
    """With two steps of action 0 left, the risk is 1 - 0.9 * 0.9 at x = 1, and 0.1 * 0.1 at 0."""

    def step(self, action):
        self.move(action)
        return self.x, -float(fell(self)), fell(self), False, {"fell": fell(self)}

    def move(self, action):
        self.x += self.draw() < (0.1, 0.5)[action]

    def draw(self):
        return self.np_random.random()


def fell(env):
    return env.x == 2


def world(move, **attributes):
    """Return an environment that has some attributes, and whose step calls `move(env)`."""

    class Custom(World):
        def move(self, action):
            move(self)

    env = Custom()
    vars(env).update(attributes)
    return env


def started(env, seed=0, **description):
    """Reset an environment, and return its dynamics."""
    actions = {action: action for action in range(env.action_space.n)}
    dynamics = SimulatedDynamics(Simulator(**description), env.unwrapped, actions)
    env.reset(seed=seed)
    dynamics.refresh()
    return dynamics


def distribution(dynamics, read=lambda env: env.x, action=0, steps=1):
    """Return the probability of each value of `read(env)` after some steps from the real state."""
    reached = [(1.0, dynamics.current_state())]
    for _ in range(steps):
        reached = [
            (probability * transition.probability, transition.after)
            for probability, state in reached
            for transition in dynamics.transitions(state, action)
        ]
    probabilities = defaultdict(float)
    for probability, state in reached:
        probabilities[read(dynamics.for_rules(state))] += probability
    return dict(probabilities)


def refusal(env, **description):
    """Return the message with which an environment's first step is refused."""
    with pytest.raises(UnusableModel) as refused:
        distribution(started(env, **description))
    return str(refused.value)


def play(env, dynamics, actions):
    """Take real steps, and check that each leads to a listed state."""
    for action in actions:
        state = dynamics.current_state()
        listed = [transition.after for transition in dynamics.transitions(state, action)]
        _, _, terminated, truncated, _ = env.step(action)
        seen = dynamics.current_state()
        assert seen in listed, dynamics.explain_mismatch(state, action, seen)
        if terminated or truncated:
            env.reset()
            dynamics.refresh()
