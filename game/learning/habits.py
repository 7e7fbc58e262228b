"""A behaviour, estimated from the choices in recorded games."""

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
"""Of each direction at each tile. So none gets weight 0, and green stays safe against anyone."""
_MAX_ITERATIONS, _TOLERANCE = 5000, 1e-9


class Observation(NamedTuple):
    tile: Tile
    among: tuple[Direction, ...]
    taken: Direction


def observations(record: Record, seats: Collection[int]) -> Iterator[Observation]:
    """The choices that were the players' own, each among the tasks that its shield left it."""
    shield = WaitingShield(forever=record.forever)
    for round_, played in enumerate(record.rounds):
        state, choices = record.state(round_), {each.seat: each for each in played.choices}
        for seat, way in enumerate(played.moves):
            if way and seat in seats and seat in choices and not choices[seat].blocked:
                among = ways(state.arena, state.agent(seat))
                if seat in played.controls.shielded:
                    among = _allowed(shield, state, seat, played.controls.settings)
                elif own := own_shield_of(record.players[seat]):
                    among = _allowed(WaitingShield(), state, seat, own)
                if way in among and len(among) > 1:
                    yield Observation(state.agent(seat).head, among, way)
            state = rules.move(state, seat, way) if way else state


def _allowed(
    shield: WaitingShield, state: State, seat: int, settings: Settings
) -> tuple[Direction, ...]:
    return shield.ask(rules.situation_of(state, seat), settings).allowed


def likeliest_behaviour(arena: Arena, observed: Iterable[Observation]) -> Behaviour:
    by_tile: dict[Tile, list[Observation]] = defaultdict(list)
    for each in observed:
        by_tile[each.tile].append(each)
    return Behaviour(
        {tile: _fit_weights(arena.exits[tile], by_tile[tile]) for tile in sorted(by_tile)}
    )


def _fit_weights(
    exits: tuple[Direction, ...], observed: list[Observation]
) -> dict[Direction, float]:
    """The weights under which the choices are likeliest.

    Counting would shortchange a direction that snakes mostly arrive from, as they cannot take it
    then. So each count is divided by how much chance the direction had, until nothing changes.
    """
    taken = Counter(each.taken for each in observed)
    offers: dict[tuple[Direction, ...], float] = defaultdict(float)
    offers.update(Counter(each.among for each in observed))
    offers[exits] += _PSEUDOCOUNT * len(exits)
    weights = dict.fromkeys(exits, 1 / len(exits))
    for _ in range(_MAX_ITERATIONS):
        chance = dict.fromkeys(exits, 0.0)
        for among, times in offers.items():
            for way in among:
                chance[way] += times / sum(weights[other] for other in among)
        fitted = {way: (taken[way] + _PSEUDOCOUNT) / chance[way] for way in exits}
        before, weights = weights, {way: w / sum(fitted.values()) for way, w in fitted.items()}
        if all(abs(weights[way] - before[way]) < _TOLERANCE for way in exits):
            break
    return {way: float(f"{weight:.4g}") for way, weight in weights.items()}
