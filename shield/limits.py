"""How large a question may be. docs/limits.md gives the reasons."""

from typing import NamedTuple

MAX_SIDE = 2048
MAX_TILES = 300_000
MAX_LENGTH = 100
MAX_HORIZON = 200
MAX_ADVERSARIES = 200
MIN_WEIGHT, MAX_WEIGHT = 1e-50, 1e50
MAX_REGION_BODIES = 20_000
ONE_ROUND_STATES = 5**9
"""Nine robots on open floor."""


class SizeLimit(NamedTuple):
    """A state here is one combination of the agents' bodies in one round."""

    states: int
    states_in_a_round: int = 30_000_000
    """Counted together with the rounds that are kept for lookups."""

    @property
    def bodies_in_a_round(self) -> int:
        """Of one agent. Listing a body costs about as much as a hundred states."""
        return min(12_000, self.states // 100, self.states_in_a_round // 100)


ENGINE_LIMIT = {"storm": SizeLimit(3_000_000), "numpy": SizeLimit(500_000_000)}


def game_limit(engine: str, horizon: int) -> SizeLimit:
    """The size past which a game lowers its horizon, to keep moving.

    Up to horizon 30 it is the same for both engines, so that they play the same games.
    """
    if horizon <= 20:
        return SizeLimit(200_000)
    if horizon <= 30 or engine == "storm":
        return SizeLimit(3_000_000, states_in_a_round=300_000)
    return ENGINE_LIMIT[engine]


class BoundsLimit(NamedTuple):
    """Of one bounded model. It is the same for both engines, so that they play the same games."""

    states: int = 500_000
    bodies: int = 1500
    """Of one agent, in all rounds. Past it the model ends early."""
    small: int = 6_000
    """Up to this many states a model costs about as much as the smallest."""


def bounds_limit(rounds_to_go: int) -> BoundsLimit:
    """Before the crossing a verdict is only a preview, and must not hold up the one that counts."""
    return BoundsLimit(states=50_000) if rounds_to_go else BoundsLimit()
