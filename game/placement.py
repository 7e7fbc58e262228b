"""Drawing a start from the seed: far apart, and nobody doomed."""

from __future__ import annotations

import random
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import permutations

from game.rules import APPLES, State
from shield import Behaviour, InvalidInput, ModelTooLarge
from shield.agent import Agent, bites_itself, moved, ways
from shield.arena import Arena, Tile, neighbour
from shield.limits import SizeLimit
from shield.situation import Situation
from shield.toolkit import UNIFORM, least_risk, region_of, report

_ATTEMPTS = 60
_CANDIDATES = 12
_MOST_BEFORE_CROWD = 8
_LOOK_AHEAD, _LOOK_AHEAD_LIMIT = 10, SizeLimit(20_000)


@dataclass(frozen=True)
class Board:
    """A map and who plays on it."""

    arena: Arena
    length: int
    adversaries: int = 1
    behaviour: Behaviour = UNIFORM


def draw_start(board: Board, rng: random.Random, forever: bool = False) -> State:
    # On a cramped map a seed may find nothing; that must not end a run of many games.
    fallback = require_start(board, forever)
    agents = _search_start(board, rng, forever) or fallback
    apples = draw_apples(board.arena, agents, rng)
    return State(board.arena, agents, apples, (board.behaviour,) * board.adversaries)


def draw_apples(
    arena: Arena, agents: tuple[Agent, ...], rng: random.Random
) -> tuple[frozenset[Tile], ...]:
    taken = {tile for agent in agents for tile in agent.body}
    free, needed = [tile for tile in arena.exits if tile not in taken], APPLES * len(agents)
    if len(free) < needed:
        raise InvalidInput(f"{needed} apples need as many free tiles, and the map has {len(free)}")
    tiles = rng.sample(free, needed)
    return tuple(frozenset(tiles[seat :: len(agents)]) for seat in range(len(agents)))


@lru_cache(maxsize=8)
def require_start(board: Board, forever: bool) -> tuple[Agent, ...]:
    """One start on this board, whatever the seed, or InvalidInput that says what would fit."""
    if agents := _search_start(board, random.Random(0), forever):
        return agents
    if forever:
        require_start(board, False)
        raise InvalidInput("forever found no safe start: here the adversary can force a crash")
    kind = "robots" if board.arena.robots else f"snakes of length {board.length}"
    raise InvalidInput(
        f"the map is too small: its {len(board.arena.exits)} usable tiles have no room for "
        f"{board.adversaries + 1} {kind} with {APPLES} apples each; {_advice_on_what_fits(board)}"
    )


def has_start(board: Board) -> bool:
    return _search_start(board, random.Random(0), False, accept_any_risk=True) is not None


def _advice_on_what_fits(board: Board) -> str:
    arena, players = board.arena, board.adversaries + 1
    length = min(board.length - 1, len(arena.exits) // players - APPLES)
    while length > 1:
        if has_start(replace(board, length=length)):
            return f"--length {length} would fit"
        length -= 1 + length // 8
    for_robots = Arena(arena.drawn_rows, robots=True)
    most = min(board.adversaries, len(for_robots.exits) // (1 + APPLES) - 1)
    for adversaries in range(most, 0, -1):
        if has_start(Board(for_robots, 1, adversaries)):
            fewer = f" --adversaries {adversaries}" if adversaries < board.adversaries else ""
            return f"{adversaries + 1} robots would fit, with --length 1{fewer}"
    return f"even two robots need {2 * (1 + APPLES)} tiles and room to pass"


def _search_start(
    board: Board, rng: random.Random, forever: bool, accept_any_risk: bool = False
) -> tuple[Agent, ...] | None:
    """The first start in which all can avoid a crash, or else the least risky that is not lost."""
    if len(board.arena.exits) < (board.adversaries + 1) * (board.length + APPLES):
        return None
    best, least = None, 1 - 1e-9
    for attempt in range(1, 1 + _ATTEMPTS * (5 if forever else 1)):
        report(f"looking for a start, attempt {attempt}")
        agents = _place_far_apart(board, rng)
        if agents is None:
            continue
        situation = Situation(board.arena, agents[0], agents[1:])
        if forever and not region_of(situation).contains(situation):
            continue
        risk = 0.0
        for pair in (pair for other in agents[1:] for pair in permutations((agents[0], other))):
            if (risk := max(risk, _least_risk(board.arena, *pair))) >= least:
                break
        if risk == 0 or (accept_any_risk and risk < least):
            return agents
        if risk < least:
            best, least = agents, risk
        # In a crowd somebody nearly always has some risk, and each attempt takes long.
        if (
            best
            and board.adversaries > _MOST_BEFORE_CROWD
            and attempt * board.adversaries >= _ATTEMPTS * _MOST_BEFORE_CROWD
        ):
            break
    return best


def _least_risk(arena: Arena, agent: Agent, other: Agent) -> float:
    try:
        return least_risk(Situation(arena, agent, (other,)), _LOOK_AHEAD, _LOOK_AHEAD_LIMIT)
    except ModelTooLarge:
        return 0.5  # unknown: usable, but any start that is known to be safe is better


def _place_far_apart(board: Board, rng: random.Random) -> tuple[Agent, ...] | None:
    tiles = _tiles(board.arena)
    far = (board.arena.width + board.arena.height) // 3
    agents: list[Agent] = []
    taken: set[Tile] = set()
    for _ in range(board.adversaries + 1):
        best, widest, heads = None, 0, [agent.head for agent in agents]
        for _ in range(_CANDIDATES):
            if agent := _random_agent(board, rng.choice(tiles), taken, rng):
                x, y = agent.head
                gap = min([abs(x - hx) + abs(y - hy) for hx, hy in heads], default=far)
                if gap > widest:
                    best, widest = agent, gap
                if gap >= far:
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
    """A random body on free tiles that can go on for its own length without biting itself."""
    arena = board.arena
    if tail in taken:
        return None
    if arena.robots:
        return Agent(
            (tail,), None if tail in arena.decision_tiles else rng.choice(arena.exits[tail])
        )
    stack: list[tuple[Tile, ...]] = [(tail,)]
    for _ in range(6 * board.length):
        if not stack:
            break
        body = stack.pop()
        if len(body) == board.length:
            return agent if _can_avoid_itself(arena, agent := Agent(body)) else None
        heads = [neighbour(body[0], way) for way in arena.exits[body[0]]]
        rng.shuffle(heads)
        stack += [(head, *body) for head in heads if head not in body and head not in taken]
    return None


def _can_avoid_itself(arena: Arena, agent: Agent) -> bool:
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
