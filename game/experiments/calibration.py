"""Beyond the paper: how well a behaviour's risks match crash frequencies, on held-out games."""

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
"""The first follows a behaviour that is drawn from the seed. The second follows none."""


class Prediction(NamedTuple):
    opponent: str
    model: str
    risk: float
    crashed: bool


def run_calibration(options: Options, games: int, tries: int, processes: int) -> list[Prediction]:
    jobs = [partial(_predictions, options, opponent, games, tries) for opponent in OPPONENTS]
    results = progress(in_parallel(jobs, processes), "calibrating", len(jobs))
    return [each for result in results for each in result]


def _predictions(options: Options, opponent: str, games: int, tries: int) -> list[Prediction]:
    """The behaviour is learned from `games`, and tried on risky tasks of later ones."""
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
    """At each decision tile, one direction is six times as likely as each other."""
    favourites = {tile: rng.choice(arena.exits[tile]) for tile in sorted(arena.decision_tiles)}
    return Behaviour(
        {t: dict.fromkeys(arena.exits[t], 1) | {way: 6} for t, way in favourites.items()}
    )


def _risky_tasks(setup: Setup, games: range) -> Iterator[tuple[State, Direction]]:
    """Those where chance has a say. No weight is 0, so they are the same for every model."""
    for game in play(setup, games):
        for round_, played in enumerate(game.rounds):
            for seat, _, _, verdict in played.choices:
                risks = verdict.risk if verdict and seat == AVATAR else {}
                yield from ((game.state(round_), t) for t in risks if 0 < risks[t] < 1 - 1e-9)


def _predict_and_play(
    setup: Setup, start: State, task: Direction, model: Behaviour, seed: str
) -> tuple[float, bool]:
    """The model's risk, and whether the task and the model's best play end in a crash.

    The game is the real one, so a last apple may end it sooner.
    """
    start, controls = start._replace(round=0), setup.with_shield(False).controls
    models = (model,) * len(start.behaviours)
    verdict = WaitingShield().ask(
        situation_of(start._replace(behaviours=models)), controls.settings
    )
    record = Record(start, tuple(player.name for player in setup.players), False, seed)
    match = Match(record, setup.players, {}, controls, draw_after=verdict.horizon)
    match.play_best_after(task, models)
    return verdict.risk[task], bool(match.state.ending and match.state.ending.avatar_crashed)
