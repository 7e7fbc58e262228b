"""From the start screen's choices, or a dropped file, to a screen.

Reading and checking may take a while, so these functions run on a thread. Most of them return an
`Opener`, a function that the window's own thread then calls to make the screen. Each of those is
named after what it opens.
"""

from __future__ import annotations

import contextlib
import random
from dataclasses import replace
from functools import partial
from pathlib import Path

from game.data import SCENARIOS
from game.formats.documents import kind_of
from game.formats.located import located
from game.formats.replays import load_replay
from game.formats.scenarios import load_scenario
from game.learning.contest import Contest
from game.record import Record
from game.rules import State, situation_of
from game.setup import Options, Setup, as_sentences, set_up
from game.ui.playback.game_sources import NewGames, Presentation, RecordedGame
from game.ui.playback.overlays import add_verdicts_of_blocks
from game.ui.screens.dialog_screens import Opener
from game.ui.screens.game_screen import GameScreen
from game.ui.screens.learning_screen import LearningScreen
from game.ui.screens.lesson_screen import lesson
from shield import InvalidInput
from shield.toolkit import EngineName, Worker, region_of


def _set_up(options: Options) -> tuple[Setup, list[str]]:
    """Return the setup and its notices. If Forever is impossible, play without it and say so."""
    try:
        setup, notices = set_up(options, people=True), []
    except InvalidInput as error:
        if not options.forever:
            raise
        setup = set_up(replace(options, forever=False), people=True)
        notices = [f"This game is without Forever ({error})."]
    return setup, [*notices, *setup.notices()]


def game(
    options: Options,
    presentation: Presentation,
    *notices: str,
    first: State | None = None,
    worker: Worker | None = None,
) -> Opener:
    """Prepare a series of games. The first starts from `first`, if that is given."""
    setup, own_notices = _set_up(options)
    notice = as_sentences([*notices, *own_notices])
    return lambda: GameScreen(
        NewGames(setup, presentation, first), presentation.looks, notice, worker
    )


def first_game(
    options: Options, presentation: Presentation, worker: Worker | None = None
) -> Opener:
    """Prepare a person's very first game.

    Many games pass without a red corridor, so this one starts with a red corridor just ahead.
    """
    start = load_scenario(SCENARIOS / "first-game.json").state(random.Random(0))
    return game(options, presentation, first=start, worker=worker)


def replay_to_show(path: Path) -> Record:
    """Read a replay, and compute now what would take too long during a frame."""
    record = load_replay(path)
    with located(path):
        if record.forever:
            for seat in range(len(record.players)):
                region_of(situation_of(record.start, seat))  # This fills the cache of regions.
        add_verdicts_of_blocks(record)
    return record


def replay(record: Record, engine: EngineName, presentation: Presentation) -> Opener:
    """Prepare to show a recorded game."""
    return partial(GameScreen, RecordedGame(record, engine, presentation.speed), presentation.looks)


def learning(options: Options, engine: EngineName) -> Opener:
    """Prepare the learning screen. `engine` is for a game against one of the learners."""
    return partial(LearningScreen, Contest(_set_up(options)[0]), engine)


def any_file(path: Path, options: Options, presentation: Presentation) -> Opener:
    """Prepare the screen that suits a dropped file, whatever its kind."""
    path, kind = path.absolute(), kind_of(path)
    if kind == "replay":
        return replay(replay_to_show(path), options.engine, presentation)
    if kind == "lesson":
        return lesson(str(path), options.engine)
    if kind == "scenario":
        # The scenario's own map and settings take the place of the start screen's.
        cleared = replace(options, map=None, horizon=None, delta=None, threshold=None)
        return game(replace(cleared, scenario=str(path)), presentation)
    if kind == "agent":
        return game(replace(options, adversary=str(path)), presentation)
    if kind == "behaviour":
        return game(replace(options, behaviour=path), presentation)
    return _game_on_map(replace(options, map=str(path)), presentation)


def _game_on_map(options: Options, presentation: Presentation) -> Opener:
    """Prepare a game on a dropped map. If the usual snakes do not fit, try smaller agents."""
    try:
        return game(options, presentation)
    except InvalidInput:
        for length, who in (4, "shorter snakes"), (1, "robots"):
            notice = f"The usual snakes do not fit this map, so {who} play."
            with contextlib.suppress(InvalidInput):
                return game(replace(options, length=length), presentation, notice)
        raise
