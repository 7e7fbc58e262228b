"""The limits on a question's input, and on the size of the models that answer it.

docs/limits.md lists them for users. A game uses the size limits to choose between the exact model
and bounds, so changing one of them can change a seeded game.
"""

from typing import NamedTuple

MAX_SIDE = 2048
"""The greatest width and height of a map, in tiles."""
MAX_TILES = 300_000
"""The greatest number of floor tiles in a map."""
MAX_LENGTH = 100
"""The greatest length of a snake, in tiles."""
MAX_HORIZON = 200
"""The longest horizon of a `Shield`, in rounds."""
MAX_ADVERSARIES = 200
"""The greatest number of adversaries in a situation."""
MIN_WEIGHT, MAX_WEIGHT = 1e-50, 1e50
"""The range of a behaviour's weights other than 0. Within it, no move's chance rounds to 0."""
MAX_REGION_BODIES = 20_000
"""The most bodies of one length for `forever`. Its table has a bit for each pair: 50 MB at most."""
ONE_ROUND_STATES = 5**9
"""The size up to which a model's first round is accepted under any SizeLimit.

This is the first round of nine robots on open floor, where each has four moves or is OUT. It lets a
few agents get a verdict at horizon 1 even under the smallest limit.
"""


class SizeLimit(NamedTuple):
    """A limit on the size of the whole product. A state is a combination of bodies in one round.

    Attributes:
        states: The most states in all rounds together. This limits the time.
        states_in_a_round: The most states that are held at once. These are the states of one round,
            and those of the rounds up to the decision, which are kept for lookups. This limits the
            memory.
    """

    states: int
    states_in_a_round: int = 30_000_000

    @property
    def bodies_in_a_round(self) -> int:
        """The most bodies of one agent in one round.

        Bodies are created one by one in Python, and states are handled in bulk by numpy. So a body
        is counted as a hundred states.
        """
        return min(12_000, self.states // 100, self.states_in_a_round // 100)


ENGINE_LIMIT = {"storm": SizeLimit(3_000_000), "numpy": SizeLimit(500_000_000)}
"""The largest whole product that each engine accepts, if the caller wants an exact answer."""


def game_limit(engine: str, horizon: int) -> SizeLimit:
    """Return the size of the whole product above which a game turns to bounds.

    A game must keep moving, so its limit is far below the engine's. Whoever asks for a long horizon
    is taken to accept a longer wait. Up to horizon 30, which covers the paper's experiments, the
    limit is the same for both engines, so that they play the same games.
    """
    if horizon <= 20:
        return SizeLimit(200_000)
    if horizon <= 30 or engine == "storm":
        return SizeLimit(3_000_000, states_in_a_round=300_000)
    return ENGINE_LIMIT[engine]


class BoundsLimit(NamedTuple):
    """A limit on the size of one bounded model. It is the same for both engines.

    Larger limits give tighter bounds, so that the horizon is lowered less often, and make the
    hardest decisions slower. The bounds are valid under any limit. The section "Crowds" of
    docs/benchmarks.md shows what the defaults achieve.

    Attributes:
        states: The most states in all rounds together.
        bodies: The most bodies of one agent in all rounds together. The model ends in the round in
            which an agent exceeds this number.
        small: The number of states up to which a model takes about as long as the smallest one,
            because its fixed cost dominates. Of the models within this size, refinement solves only
            the largest.
    """

    states: int = 500_000
    bodies: int = 1500
    small: int = 6_000


def bounds_limit(rounds_to_go: int) -> BoundsLimit:
    """Return the limit for a verdict that is `rounds_to_go` rounds before the avatar's decision.

    Before the decision a verdict is only a preview. It gets a tenth of the states, so that it does
    not delay the verdict at the decision.
    """
    return BoundsLimit(states=50_000) if rounds_to_go else BoundsLimit()
