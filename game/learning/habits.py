"""Estimate an opponent's behaviour from its choices in recorded games.

A behaviour gives each direction at each decision tile a weight. `observations` collects the choices
from a game, and `likeliest_behaviour` finds the weights that explain them best.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from game import rules
from game.players.scripted import own_shield_of
from game.record import Record
from game.rules import State
from shield import Arena, Behaviour
from shield.agent import ways
from shield.arena import Direction, Tile
from shield.settings import Settings
from shield.toolkit import WaitingShield

_PSEUDOCOUNT = 0.5
"""Each direction at each tile counts as chosen this often before any game is seen.

No direction then gets weight 0, so the shield never rules out a move of the opponent. A corridor
with risk 0 is therefore safe, even if the estimate is wrong.
One half is the Jeffreys prior.
"""
_MAX_ITERATIONS = 5000
_TOLERANCE = 1e-9
"""The fit ends when no weight changes by this much. Only four digits of a weight are kept."""


class Observation(NamedTuple):
    """One recorded choice: the decision tile, the tasks on offer, and the task that was taken."""

    tile: Tile
    among: tuple[Direction, ...]
    taken: Direction


def observations(record: Record, seats: Collection[int]) -> Iterator[Observation]:
    """Yield the free choices that the players in `seats` made in a game.

    A choice is left out if the shield overruled it, or if only one task was allowed. A shielded
    player is taken to have chosen among the allowed tasks only.
    """
    shield = WaitingShield(forever=record.forever)
    for round_, played in enumerate(record.rounds):
        state = record.state(round_)
        chose_freely = {choice.seat for choice in played.choices if not choice.blocked}
        for seat, way in enumerate(played.moves):
            if way is None:
                continue
            if seat in seats and seat in chose_freely:
                own_shield = own_shield_of(record.players[seat])
                if seat in played.controls.shielded:
                    among = _allowed(shield, state, seat, played.controls.settings)
                elif own_shield:
                    among = _allowed(WaitingShield(), state, seat, own_shield)
                else:
                    among = ways(state.arena, state.agent(seat))
                if way in among and len(among) > 1:
                    yield Observation(state.agent(seat).head, among, way)
            state = rules.move(state, seat, way)


def _allowed(
    shield: WaitingShield, state: State, seat: int, settings: Settings
) -> tuple[Direction, ...]:
    return shield.ask(rules.situation_of(state, seat), settings).allowed


def likeliest_behaviour(arena: Arena, observed: Iterable[Observation]) -> Behaviour:
    """Fit weights to the choices on each tile. A tile without observations stays uniform."""
    by_tile: dict[Tile, list[Observation]] = defaultdict(list)
    for each in observed:
        by_tile[each.tile].append(each)
    return Behaviour(
        {tile: _fit_weights(arena.exits[tile], by_tile[tile]) for tile in sorted(by_tile)}
    )


def _fit_weights(
    exits: tuple[Direction, ...], observed: list[Observation]
) -> dict[Direction, float]:
    """Return the maximum-likelihood weights for the choices on one tile.

    Counting the choices is not enough. If snakes mostly arrive from the left, they can rarely go
    left, however much they would like to. So each direction's count is divided by its *exposure*.
    Every choice in which the direction was open adds 1/w to its exposure, where w is the total
    weight of the directions that were open in that choice.

    The exposure depends on the weights, so the step is repeated until they stop changing. This is
    the minorise-maximise (MM) algorithm for Luce's choice model.
    """
    times_taken = Counter(each.taken for each in observed)
    times_offered: dict[tuple[Direction, ...], float] = defaultdict(float)
    times_offered.update(Counter(each.among for each in observed))
    times_offered[exits] += _PSEUDOCOUNT * len(exits)

    weights = dict.fromkeys(exits, 1 / len(exits))
    for _ in range(_MAX_ITERATIONS):
        exposure = dict.fromkeys(exits, 0.0)
        for among, times in times_offered.items():
            open_weight = sum(weights[way] for way in among)
            for way in among:
                exposure[way] += times / open_weight
        unscaled = {way: (times_taken[way] + _PSEUDOCOUNT) / exposure[way] for way in exits}
        previous = weights
        weights = {way: weight / sum(unscaled.values()) for way, weight in unscaled.items()}
        if all(abs(weights[way] - previous[way]) < _TOLERANCE for way in exits):
            break
    return {way: float(f"{weight:.4g}") for way, weight in weights.items()}
