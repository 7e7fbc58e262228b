"""Draw the start of a game at random: where the agents lie, and where their apples are.

A good start has the agents far apart, and gives each of them a way to avoid a crash. The search
draws starts until it finds a good one.

The constants and the order of the random draws decide which start a seed gives. A change to any of
them changes every seeded result.
"""

from __future__ import annotations

import random
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from game.rules import APPLES, State
from shield import Behaviour, InvalidInput, ModelTooLarge
from shield.agent import Agent, bites_itself, moved, ways
from shield.arena import Arena, Tile, neighbour
from shield.limits import SizeLimit
from shield.situation import Situation
from shield.toolkit import UNIFORM, least_risk, region_of, report

_ATTEMPTS = 60
"""The most starts that one search draws. More would help on a cramped map, but delay a refusal."""
_ATTEMPTS_FOR_FOREVER = 5 * _ATTEMPTS
"""A start for `--forever` must also lie in the safe region, which fewer starts do."""
_CANDIDATES = 12
"""The most bodies that are drawn for one agent. The one farthest from the others is kept."""
_CROWD_SIZE = 8
"""With more adversaries than this, the search makes fewer attempts to find a start with risk 0."""
_LOOK_AHEAD = 10
"""The horizon at which the risk of a start is computed."""
_LOOK_AHEAD_LIMIT = SizeLimit(20_000)
"""The largest model for that risk. The limit keeps the search quick on a map with open rooms."""
_UNKNOWN_RISK = 0.5
"""The risk of a start whose model is too large. The start is usable, but a safe one is better."""
_CERTAIN_CRASH = 1 - 1e-9
"""A risk of 1, less a margin for rounding."""


@dataclass(frozen=True)
class Board:
    """A map and the agents that play on it, before they are placed.

    Attributes:
        arena: The map.
        length: The number of tiles of each agent.
        adversaries: The number of adversaries.
        behaviour: How every adversary chooses at random.
    """

    arena: Arena
    length: int
    adversaries: int = 1
    behaviour: Behaviour = UNIFORM


def draw_start(board: Board, rng: random.Random, forever: bool = False) -> State:
    """Draw the first state of a game. With `forever`, it lies in the safe region.

    Raises:
        InvalidInput: The board has no start at all.
    """
    # On a cramped map, the search may fail for one seed. That must not end a run of many games.
    fallback = require_start(board, forever)
    agents = _search_start(board, rng, forever) or fallback
    apples = draw_apples(board.arena, agents, rng)
    return State(board.arena, agents, apples, (board.behaviour,) * board.adversaries)


def draw_apples(
    arena: Arena, agents: tuple[Agent, ...], rng: random.Random
) -> tuple[frozenset[Tile], ...]:
    """Draw the apples of each agent, on free tiles that are all different.

    Raises:
        InvalidInput: The map has too few free tiles.
    """
    taken = {tile for agent in agents for tile in agent.body}
    free = [tile for tile in arena.exits if tile not in taken]
    needed = APPLES * len(agents)
    if len(free) < needed:
        raise InvalidInput(f"{needed} apples need as many free tiles, and the map has {len(free)}")
    tiles = rng.sample(free, needed)
    return tuple(frozenset(tiles[seat :: len(agents)]) for seat in range(len(agents)))


@lru_cache(maxsize=8)
def require_start(board: Board, forever: bool) -> tuple[Agent, ...]:
    """Check that the board has a start, and return its agents, which depend on no game's seed.

    Raises:
        InvalidInput: No start was found. The message says which smaller game would fit.
    """
    agents = _search_start(board, random.Random(0), forever)
    if agents:
        return agents
    if forever:
        require_start(board, False)  # If the map is simply too small, that is the better message.
        raise InvalidInput("forever found no safe start: here the adversary can force a crash")
    kind = "robots" if board.arena.robots else f"snakes of length {board.length}"
    raise InvalidInput(
        f"the map is too small: its {len(board.arena.exits)} usable tiles have no room for "
        f"{board.adversaries + 1} {kind} with {APPLES} apples each; {_advice_on_what_fits(board)}"
    )


def has_start(board: Board) -> bool:
    """Return whether `require_start` would find a start, without looking for the best one."""
    return _search_start(board, random.Random(0), False, take_first_usable=True) is not None


def _advice_on_what_fits(board: Board) -> str:
    """Name options with which a game fits: shorter snakes if possible, or else robots."""
    arena, players = board.arena, board.adversaries + 1
    length = min(board.length - 1, len(arena.exits) // players - APPLES)
    while length > 1:
        if has_start(replace(board, length=length)):
            return f"--length {length} would fit"
        length -= 1 + length // 8  # Each try is a slow search, so take larger steps while long.
    for_robots = Arena(arena.drawn_rows, robots=True)
    most = min(board.adversaries, len(for_robots.exits) // (1 + APPLES) - 1)
    for adversaries in range(most, 0, -1):
        if has_start(Board(for_robots, 1, adversaries)):
            fewer = f" --adversaries {adversaries}" if adversaries < board.adversaries else ""
            return f"{adversaries + 1} robots would fit, with --length 1{fewer}"
    return f"even two robots need {2 * (1 + APPLES)} tiles and room to pass"


def _search_start(
    board: Board, rng: random.Random, forever: bool, take_first_usable: bool = False
) -> tuple[Agent, ...] | None:
    """Draw starts until one has risk 0, and return its agents.

    If none has, return the least risky start in which no crash is certain, or else None.
    With `take_first_usable`, return the first start in which no crash is certain.
    """
    if len(board.arena.exits) < (board.adversaries + 1) * (board.length + APPLES):
        return None
    best, best_risk = None, _CERTAIN_CRASH
    for attempt in range(1, 1 + (_ATTEMPTS_FOR_FOREVER if forever else _ATTEMPTS)):
        report(f"looking for a start, attempt {attempt}")
        agents = _place_far_apart(board, rng)
        if agents is None:
            continue
        situation = Situation(board.arena, agents[0], agents[1:])
        if forever and not region_of(situation).contains(situation):
            continue
        risk = _risk_of_start(board.arena, agents, stop_at=best_risk)
        if risk < best_risk:
            best, best_risk = agents, risk
            if risk == 0 or take_first_usable:
                break
        # In a crowd, some agent nearly always has a risk, and each attempt takes long. So once
        # there is a usable start, the attempts are limited: twice the adversaries get half as many.
        is_crowd = board.adversaries > _CROWD_SIZE
        if best and is_crowd and attempt * board.adversaries >= _ATTEMPTS * _CROWD_SIZE:
            break
    return best


def _risk_of_start(arena: Arena, agents: Sequence[Agent], stop_at: float) -> float:
    """Return the highest risk that any agent has at this start.

    The avatar is paired with each adversary in turn, and the risk is computed for both of the pair.
    The search stops early at a risk of `stop_at` or more, because that start will not be used.
    """
    avatar, *adversaries = agents
    highest = 0.0
    for adversary in adversaries:
        for agent, opponent in (avatar, adversary), (adversary, avatar):
            highest = max(highest, _least_risk(arena, agent, opponent))
            if highest >= stop_at:
                return highest
    return highest


def _least_risk(arena: Arena, agent: Agent, opponent: Agent) -> float:
    """Return the risk of the agent's safest task, if it faces this opponent alone."""
    try:
        return least_risk(Situation(arena, agent, (opponent,)), _LOOK_AHEAD, _LOOK_AHEAD_LIMIT)
    except ModelTooLarge:
        return _UNKNOWN_RISK


def _place_far_apart(board: Board, rng: random.Random) -> tuple[Agent, ...] | None:
    """Place the agents one by one, each with its head far from those before. None if one fails."""
    tiles = _tiles(board.arena)
    far_enough = (board.arena.width + board.arena.height) // 3
    agents: list[Agent] = []
    taken: set[Tile] = set()
    for _ in range(board.adversaries + 1):
        heads = [agent.head for agent in agents]
        best, widest_gap = None, 0
        for _ in range(_CANDIDATES):
            candidate = _random_agent(board, rng.choice(tiles), taken, rng)
            if candidate is None:
                continue
            x, y = candidate.head
            gap = min([abs(x - hx) + abs(y - hy) for hx, hy in heads], default=far_enough)
            if gap > widest_gap:
                best, widest_gap = candidate, gap
            if gap >= far_enough:
                break
        if best is None:
            return None
        agents.append(best)
        taken.update(best.body)
    return tuple(agents)


@lru_cache(maxsize=2)
def _tiles(arena: Arena) -> list[Tile]:
    return list(arena.exits)


def _random_agent(board: Board, tail: Tile, taken: set[Tile], rng: random.Random) -> Agent | None:
    """Lay a body from `tail` over free tiles, by a random depth-first search.

    Return None if no body is found soon, or if the snake would have to bite itself.
    """
    arena = board.arena
    if tail in taken:
        return None
    if arena.robots:
        # A robot inside a corridor needs a direction. On a decision tile, it will choose one.
        direction = None if tail in arena.decision_tiles else rng.choice(arena.exits[tail])
        return Agent((tail,), direction)
    stack: list[tuple[Tile, ...]] = [(tail,)]
    for _ in range(6 * board.length):  # Trying another tail is cheaper than a long search.
        if not stack:
            break
        body = stack.pop()
        if len(body) == board.length:
            agent = Agent(body)
            return agent if _can_avoid_itself(arena, agent) else None
        heads = [neighbour(body[0], way) for way in arena.exits[body[0]]]
        rng.shuffle(heads)
        stack += [(head, *body) for head in heads if head not in body and head not in taken]
    return None


def _can_avoid_itself(arena: Arena, agent: Agent) -> bool:
    """Return whether a short search finds a way to move a whole length without biting itself."""
    stack = [(agent, 0)]
    for _ in range(10 * len(agent.body)):
        if not stack:
            break
        agent, steps = stack.pop()
        if steps == len(agent.body):
            return True
        following = [moved(arena, agent, way) for way in ways(arena, agent)]
        stack += [(after, steps + 1) for after in following if not bites_itself(after)]
    return False
