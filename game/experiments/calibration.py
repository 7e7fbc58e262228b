"""An experiment beyond the paper: does a task with risk 30% really crash 30% of the time?

A risk depends on the *model*, which is the behaviour that the shield assumes for the opponent.
We compare two models: the uniform one, and one that is learned from the opponent's earlier games.
In later games, the avatar is made to take risky tasks, and we record whether it crashes.
"""

from __future__ import annotations

import random
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import NamedTuple

from game.experiments.running import in_parallel, progress
from game.experiments.simulation import play
from game.learning.habits import likeliest_behaviour, observations
from game.match import Match
from game.record import Record
from game.rules import AVATAR, State, situation_of
from game.setup import Options, Setup, set_up
from shield import Arena, Behaviour
from shield.arena import Direction
from shield.toolkit import UNIFORM, WaitingShield

OPPONENTS = "habits", "hungry"
"""`habits` has a favourite direction at each tile, which a behaviour can express.

`hungry` follows its apples, which no behaviour can express.
"""


class Prediction(NamedTuple):
    """The risk that one model gave to one task, and whether taking the task led to a crash."""

    opponent: str
    model: str
    risk: float
    crashed: bool


def run_calibration(options: Options, games: int, tries: int, processes: int) -> list[Prediction]:
    """For each opponent, learn a model from `games` games and test it on `tries` later tasks."""
    jobs = [partial(_predictions, options, opponent, games, tries) for opponent in OPPONENTS]
    results = progress(in_parallel(jobs, processes), "calibrating", len(jobs))
    return [each for result in results for each in result]


def _predictions(options: Options, opponent: str, games: int, tries: int) -> list[Prediction]:
    setup = set_up(replace(options, avatar="hungry", adversary="hungry"))
    if opponent == "habits":
        habits = _random_habits(setup.arena, random.Random(options.seed))
        setup = set_up(replace(setup.options, adversary="random", behaviour=habits))
    seats = range(1, len(setup.players))
    observed = (each for game in play(setup, range(games)) for each in observations(game, seats))
    models = {"uniform": UNIFORM, "learned": likeliest_behaviour(setup.arena, observed)}
    held_out = _risky_tasks(setup, range(games, games + 2 * tries))
    return [
        Prediction(opponent, name, *_predict_and_play(setup, state, task, model, str(number)))
        for number, (state, task) in enumerate(islice(held_out, tries))
        for name, model in models.items()
    ]


def _random_habits(arena: Arena, rng: random.Random) -> Behaviour:
    """Draw a behaviour in which one direction at each tile is six times as likely as any other."""
    favourites = {tile: rng.choice(arena.exits[tile]) for tile in sorted(arena.decision_tiles)}
    return Behaviour(
        {t: dict.fromkeys(arena.exits[t], 1) | {way: 6} for t, way in favourites.items()}
    )


def _risky_tasks(setup: Setup, games: range) -> Iterator[tuple[State, Direction]]:
    """Yield the avatar's tasks whose risk is neither 0 nor 1, each with its state.

    Neither model gives a direction the weight 0, so these tasks are the same for both.
    """
    for game in play(setup, games):
        for round_, played in enumerate(game.rounds):
            for seat, _, _, verdict in played.choices:
                if seat != AVATAR or verdict is None:
                    continue
                for task, risk in verdict.risk.items():
                    if 0 < risk < 1 - 1e-9:
                        yield game.state(round_), task


def _predict_and_play(
    setup: Setup, start: State, task: Direction, model: Behaviour, seed: str
) -> tuple[float, bool]:
    """Return the task's risk under the model, and whether the avatar crashes after taking it.

    After the task, the avatar makes the choices that are safest under the model, as the risk
    assumes. The game stops at the horizon, or sooner if a snake eats its last apple.
    """
    start = start._replace(round=0)
    controls = setup.with_shield(False).controls
    models = (model,) * len(start.behaviours)
    verdict = WaitingShield().ask(
        situation_of(start._replace(behaviours=models)), controls.settings
    )
    record = Record(start, tuple(player.name for player in setup.players), False, seed)
    match = Match(record, setup.players, {}, controls, draw_after=verdict.horizon)
    match.play_best_after(task, models)
    return verdict.risk[task], bool(match.state.ending and match.state.ending.avatar_crashed)
