"""Why is this red? The likeliest way to a crash."""

from __future__ import annotations

import heapq
from dataclasses import dataclass
from itertools import count

from shield.agent import ways
from shield.arena import Direction
from shield.engines.numpy import product
from shield.limits import SizeLimit
from shield.settings import safest
from shield.situation import Round, Situation, possible_rounds
from shield.submdp.unfolding import SubMdp, unfold

Moves = tuple[Direction | None, ...]

_ALL_ROUNDS_IN_MEMORY = SizeLimit(30_000_000)


@dataclass(frozen=True)
class CrashPath:
    rounds: tuple[Moves, ...]
    """The moves of each round, the avatar's first. An adversary that has left has None."""
    probability: float


def likeliest_crash(situation: Situation, horizon: int, task: Direction) -> CrashPath | None:
    """The most probable crash when the avatar takes `task` and then does its best."""
    mdp = unfold(situation, horizon, _ALL_ROUNDS_IN_MEMORY)
    risks = _Risks(mdp)
    order = count()
    # Probabilities only shrink along a path, so the first crash to leave the heap is the likeliest.
    heap: list[tuple[float, int, tuple[Moves, ...], Situation | None]]
    heap = [(-1.0, next(order), (), situation)]
    seen = set()
    while heap:
        negated, _, past, now = heapq.heappop(heap)
        if now is None:
            return CrashPath(past, -negated)
        round_ = len(past)
        if (round_, now) in seen:
            continue
        seen.add((round_, now))
        way = task if round_ == mdp.decision.rounds else risks.best_way(now, round_)
        for each in possible_rounds(now, way):
            if risks.may_crash(each, round_):
                entry = negated * each.probability, next(order), (*past, each.moves), each.after
                heapq.heappush(heap, entry)
    return None


class _Risks:
    """The solved model's values in all rounds, by situation."""

    def __init__(self, mdp: SubMdp) -> None:
        self._decision = mdp.decision.rounds
        self._values = {round_: values.copy() for round_, values in product.backwards(mdp)}
        agents = [mdp.avatar, *mdp.adversaries]
        self._positions = {
            round_: [layers[round_].positions() for layers in agents] for round_ in self._values
        }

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

    def may_crash(self, played: Round, round_: int) -> bool:
        # Before the decision a value depends on the task, so nothing is ruled out there.
        if round_ < self._decision:
            return played.after is None or not played.after.won
        return self._after(played, round_) > 0

    def _after(self, played: Round, round_: int) -> float:
        if played.after is None:
            return 1.0
        if round_ + 1 not in self._values:
            return 0.0
        agents = played.after.avatar, *played.after.adversaries
        positions = self._positions[round_ + 1]
        at = tuple(index[agent] for index, agent in zip(positions, agents, strict=True))
        return float(self._values[round_ + 1][at])
