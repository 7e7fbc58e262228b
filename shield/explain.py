"""What is behind a risk: the likeliest way to a crash, and where the adversaries may be."""

from __future__ import annotations

import contextlib
import heapq
import math
from dataclasses import dataclass
from itertools import count

import numpy as np

from shield.agent import next_decision, ways
from shield.arena import Direction, Tile
from shield.bounds.refinement import Refinement
from shield.engines import induction
from shield.errors import ModelTooLarge
from shield.limits import BoundsLimit, SizeLimit
from shield.settings import safest
from shield.situation import Round, Situation, possible_rounds
from shield.submdp.bodies import body_cache
from shield.submdp.layer import tile_of_number
from shield.submdp.unfolding import SubMdp, unfold

Moves = tuple[Direction | None, ...]

_LIMIT_FOR_ALL_ADVERSARIES = SizeLimit(30_000_000)
_LIMIT_IN_A_CROWD = SizeLimit(3_000_000)
_MOST_ADVERSARIES_IN_A_PATH = 4


@dataclass(frozen=True)
class CrashPath:
    rounds: tuple[Moves, ...]
    """The moves of each round, the avatar's first. An adversary that plays no part has None."""
    chances: tuple[float, ...]
    """Of each round in which chance has a say."""

    @property
    def probability(self) -> float:
        return math.prod(self.chances)


def likeliest_crash(situation: Situation, horizon: int, task: Direction) -> CrashPath | None:
    """The most probable crash when the avatar takes `task` and then does its best.

    In a crowd it is that among the few most threatening adversaries, and None if they force none.
    """
    everybody = range(len(situation.adversaries))
    if len(everybody) <= _MOST_ADVERSARIES_IN_A_PATH:
        with contextlib.suppress(ModelTooLarge):
            return _search(unfold(situation, horizon, _LIMIT_FOR_ALL_ADVERSARIES), task)
    threats = Refinement(situation, horizon, BoundsLimit()).by_threat(task)
    best = None
    for how_many in range(1, 1 + min(len(threats), _MOST_ADVERSARIES_IN_A_PATH)):
        few = sorted(threats[:how_many])
        with contextlib.suppress(ModelTooLarge):
            mdp = unfold(situation.among(few), horizon, _LIMIT_IN_A_CROWD, lower_horizon=True)
            path = _search(mdp, task)
            if path and (best is None or path.probability > best.probability):
                rounds = tuple(_of_everybody(moves, few, everybody) for moves in path.rounds)
                best = CrashPath(rounds, path.chances)
    return best


def _of_everybody(moves: Moves, few: list[int], everybody: range) -> Moves:
    by_index = dict(zip(few, moves[1:], strict=False))
    return moves[0], *map(by_index.get, everybody)


def _search(mdp: SubMdp, task: Direction) -> CrashPath | None:
    risks = _Risks(mdp)
    order = count()
    # A path's probability times the risk at its end only shrinks as it goes on, and bounds every
    # crash beyond it. So the first crash to leave the heap is the likeliest.
    heap: list[tuple[float, int, float, tuple[Round, ...], Situation | None]]
    heap = [(-1.0, next(order), 1.0, (), mdp.situation)]
    seen = set()
    while heap:
        _, _, probability, past, now = heapq.heappop(heap)
        if now is None:
            chances = tuple(each.probability for each in past if each.probability < 1)
            return CrashPath(tuple(each.moves for each in past), chances)
        round_ = len(past)
        if (round_, now) in seen:
            continue
        seen.add((round_, now))
        way = task if round_ == mdp.decision.rounds else risks.best_way(now, round_)
        for each in possible_rounds(now, way):
            if risk := risks.at_most(each, round_):
                chance, path = probability * each.probability, (*past, each)
                heapq.heappush(heap, (-chance * risk, next(order), chance, path, each.after))
    return None


class _Risks:
    """The solved model's values in all rounds, by situation."""

    def __init__(self, mdp: SubMdp) -> None:
        self._decision = mdp.decision.rounds
        self._values = {
            round_: values.copy() for round_, values in induction.backward_induction(mdp)
        }
        self._indices = [[layer.indices() for layer in layers] for layers in mdp.layers]

    def best_way(self, situation: Situation, round_: int) -> Direction:
        possible = ways(situation.arena, situation.avatar)
        if len(possible) == 1:
            return possible[0]
        risk = {
            way: sum(
                each.probability * self._after(each, round_)
                for each in possible_rounds(situation, way)
            )
            for way in possible
        }
        return safest(risk, possible)

    def at_most(self, played: Round, round_: int) -> float:
        # Before the decision a value depends on the task, so nothing is ruled out there.
        if round_ < self._decision:
            return float(played.after is None or not played.after.won)
        return self._after(played, round_)

    def _after(self, played: Round, round_: int) -> float:
        if played.after is None:
            return 1.0
        if round_ + 1 not in self._values:
            return 0.0
        agents = played.after.avatar, *played.after.adversaries
        at = tuple(map(dict.__getitem__, self._indices[round_ + 1], agents))
        return float(self._values[round_ + 1][at])


def whereabouts(situation: Situation, horizon: int) -> dict[Tile, float]:
    """For each tile, the chance of an adversary's head on it, in the round when that is greatest.

    Each adversary is followed alone, as if neither the avatar nor its own body were in its way.
    """
    rounds = next_decision(situation.arena, situation.avatar).rounds + horizon
    chances: dict[Tile, float] = {}
    for index, adversary in enumerate(situation.adversaries):
        if adversary is None:
            continue
        bodies = body_cache(situation.arena, situation.behaviour(index))
        graph = bodies.graph_of([adversary.head_and_neck], rounds, math.inf)
        tiles, heads = np.unique(graph.tiles[0], return_inverse=True)
        mass, greatest = graph.reachable[0] * 1.0, np.zeros(len(tiles))
        for _ in range(rounds):
            mass = graph.next_distribution(mass)
            np.maximum(greatest, np.bincount(heads, mass), out=greatest)
        for number, chance in zip(tiles.tolist(), greatest.tolist(), strict=True):
            if chance > chances.get(tile := tile_of_number(number), 0.0):
                chances[tile] = chance
    return chances
