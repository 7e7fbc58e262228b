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
"""The search keeps the values of every round in memory, which limits the model's size."""
_LIMIT_IN_A_CROWD = SizeLimit(3_000_000)
"""In a crowd several models are searched one after another, so each must be smaller."""
_MOST_ADVERSARIES_IN_A_PATH = 4
"""Each further adversary multiplies the number of states."""


@dataclass(frozen=True)
class CrashPath:
    """One sequence of moves that ends in the avatar's crash.

    Attributes:
        rounds: The moves of each round, the avatar's first. An adversary that plays no part has
            None.
        chances: The probability of the adversaries' moves, for each round in which they had a
            choice.
    """

    rounds: tuple[Moves, ...]
    chances: tuple[float, ...]

    @property
    def probability(self) -> float:
        """The probability that the adversaries make exactly these moves."""
        return math.prod(self.chances)


def likeliest_crash(situation: Situation, horizon: int, task: Direction) -> CrashPath | None:
    """Find the most probable path to a crash, if the avatar takes `task` and then plays its best.

    In a crowd, only the few most threatening adversaries are considered.

    Returns:
        The path, or None if the adversaries that were considered cannot cause a crash.
    """
    adversaries = range(len(situation.adversaries))
    if len(adversaries) <= _MOST_ADVERSARIES_IN_A_PATH:
        with contextlib.suppress(ModelTooLarge):
            return _best_first_search(unfold(situation, horizon, _LIMIT_FOR_ALL_ADVERSARIES), task)
    threats = Refinement(situation, horizon, BoundsLimit()).by_threat(task)
    best = None
    for how_many in range(1, 1 + min(len(threats), _MOST_ADVERSARIES_IN_A_PATH)):
        few = sorted(threats[:how_many])
        with contextlib.suppress(ModelTooLarge):
            mdp = unfold(situation.among(few), horizon, _LIMIT_IN_A_CROWD, lower_horizon=True)
            path = _best_first_search(mdp, task)
            if path and (best is None or path.probability > best.probability):
                rounds = tuple(_moves_of_all(moves, few, adversaries) for moves in path.rounds)
                best = CrashPath(rounds, path.chances)
    return best


def _moves_of_all(moves: Moves, few: list[int], adversaries: range) -> Moves:
    """Spread the moves of a few adversaries over all. The others get None."""
    by_index = dict(zip(few, moves[1:], strict=False))
    return moves[0], *map(by_index.get, adversaries)


def _best_first_search(mdp: SubMdp, task: Direction) -> CrashPath | None:
    """Search the solved model for the likeliest crash, in the manner of A*.

    A path's priority is its probability times the risk at its end. No crash that continues the path
    can be likelier than that. So the first crash that leaves the heap is the likeliest.
    """
    risks = _Risks(mdp)
    order = count()
    # An entry holds the negated priority, a tie-breaker, the path's probability, its rounds, and
    # the situation at its end, which is None after a crash.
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
            risk = risks.at_most(each, round_)
            if risk:
                chance, path = probability * each.probability, (*past, each)
                heapq.heappush(heap, (-chance * risk, next(order), chance, path, each.after))
    return None


class _Risks:
    """The values of the solved model in every round, looked up by situation."""

    def __init__(self, mdp: SubMdp) -> None:
        self._decision_round = mdp.decision.rounds
        self._values = {
            round_: values.copy() for round_, values in induction.backward_induction(mdp)
        }
        self._indices = [[layer.indices() for layer in layers] for layers in mdp.layers]

    def best_way(self, situation: Situation, round_: int) -> Direction:
        """Return the avatar's move with the lowest risk."""
        possible = ways(situation.arena, situation.avatar)
        if len(possible) == 1:
            return possible[0]
        risk = {
            way: sum(
                each.probability * self._risk_after(each, round_)
                for each in possible_rounds(situation, way)
            )
            for way in possible
        }
        return safest(risk, possible)

    def at_most(self, played: Round, round_: int) -> float:
        """Return an upper bound on the risk after a round that was played."""
        # Before the decision, the risk depends on which task will be taken. So use the trivial
        # bound there: 0 if the avatar has won, and otherwise 1.
        if round_ < self._decision_round:
            return float(played.after is None or not played.after.won)
        return self._risk_after(played, round_)

    def _risk_after(self, played: Round, round_: int) -> float:
        if played.after is None:
            return 1.0
        if round_ + 1 not in self._values:
            return 0.0
        agents = played.after.avatar, *played.after.adversaries
        # Each agent has one axis in the values, and one dict that gives its body's index on it.
        index = tuple(map(dict.__getitem__, self._indices[round_ + 1], agents))
        return float(self._values[round_ + 1][index])


def whereabouts(situation: Situation, horizon: int) -> dict[Tile, float]:
    """Return, for each tile, the probability that an adversary's head is on it.

    Each adversary has such a probability in each round, and the result is the greatest of them all.
    Each adversary is followed alone, as if neither the avatar nor its own body were in its way.
    """
    rounds = next_decision(situation.arena, situation.avatar).rounds + horizon
    chances: dict[Tile, float] = {}
    for index, adversary in enumerate(situation.adversaries):
        if adversary is None:
            continue
        bodies = body_cache(situation.arena, situation.behaviour(index))
        graph = bodies.graph_of([adversary.head_and_neck], rounds, math.inf)
        # Several bodies can have their head on the same tile, and their probabilities add up.
        tiles, tile_index_of_body = np.unique(graph.tiles[0], return_inverse=True)
        mass = graph.reachable[0] * 1.0  # The probability of each body, at first 1 or 0.
        greatest = np.zeros(len(tiles))
        for _ in range(rounds):
            mass = graph.next_distribution(mass)
            np.maximum(greatest, np.bincount(tile_index_of_body, mass), out=greatest)
        for number, chance in zip(tiles.tolist(), greatest.tolist(), strict=True):
            tile = tile_of_number(number)
            if chance > chances.get(tile, 0.0):
                chances[tile] = chance
    return chances
