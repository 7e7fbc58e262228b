"""How large a question may be. docs/limits.md gives the reasons."""

from shield.errors import InvalidInput

MAX_SIDE = 2048
MAX_TILES = 300_000
MAX_LENGTH = 100
MAX_HORIZON = 200
MAX_ADVERSARIES = 8
MIN_WEIGHT, MAX_WEIGHT = 1e-50, 1e50

MAX_STATES = {"storm": 3_000_000, "numpy": 500_000_000}
MAX_STATES_HELD = 30_000_000
MAX_BODIES_PER_ROUND = 12_000
MAX_REGION_BODIES = 20_000

# A game must keep moving, and both engines must lower the horizon alike to play the same game.
GAME_STATES = 200_000
GAME_STATES_UP_TO_HORIZON = 20


def max_bodies(max_states: int) -> int:
    """Of one agent in one round. Listing a body costs about as much as a hundred states."""
    return min(MAX_BODIES_PER_ROUND, max_states // 100)


def game_states(engine: str, horizon: int) -> int:
    """The model size past which a game lowers its horizon."""
    return GAME_STATES if horizon <= GAME_STATES_UP_TO_HORIZON else MAX_STATES[engine]


def require_whole(name: str, value: int, low: int, high: int) -> None:
    if isinstance(value, bool) or not hasattr(value, "__index__") or not low <= value <= high:
        raise InvalidInput(f"{name} must be a whole number from {low} to {high}, not {value!r}")


def require_shield_settings(horizon: int, delta: float) -> None:
    require_whole("horizon", horizon, 1, MAX_HORIZON)
    if not isinstance(delta, int | float) or not 0 <= delta <= 1:
        raise InvalidInput(f"delta must be a number from 0 to 1, not {delta!r}")
