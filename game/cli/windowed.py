"""The commands that draw. They import pygame late, so that the others start faster."""

from __future__ import annotations

import random
from pathlib import Path
from typing import Any

import click

from game.cli.options import BOARD, FILE, SHIELD, engine_to_use, notify, setup_of, shared
from game.experiments.running import busy, progress
from game.formats.output import require_folder
from game.formats.replays import load_replay
from game.formats.text import located
from game.record import Record
from game.rules import situation_of
from shield import InvalidInput
from shield.toolkit import ENGINES, EngineName, region_of, storm_problem

_GAME = *BOARD, *SHIELD, "shield", "scenario", "seed", "speed", "record"


def start_screen() -> None:
    from game.ui.main_loop import Window
    from game.ui.os_window import require_display

    require_display()
    engine_to_use(None, "storm")
    Window(_engines()).run()


@click.command()
@shared(*_GAME, avatar="person", adversary="hungry")
def play(**values: Any) -> None:
    """Steer green with the arrows or WASD. For two players: --adversary person."""
    _open_game(**values)


@click.command()
@shared(*_GAME, avatar="trained", adversary="hungry")
def watch(**values: Any) -> None:
    """Watch the trained agent play, game after game."""
    _open_game(**values)


@click.command()
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--gif", type=FILE, help="Write this GIF instead of opening a window.")
@click.option("--first", type=click.IntRange(0), default=0, help="The GIF's first round.")
@click.option("--last", type=click.IntRange(0), help="The GIF's last round.")
@shared("engine", "speed")
def replay(
    file: Path,
    gif: Path | None,
    first: int,
    last: int | None,
    engine: EngineName | None,
    speed: float,
) -> None:
    """Show a recorded game."""
    record = load_replay(file)
    if record.forever:
        with located(file), busy("preparing"):
            for seat in range(len(record.players)):
                region_of(situation_of(record.start, seat))
    if gif:
        end = len(record.rounds) if last is None else min(last, len(record.rounds))
        _write_gif(gif, record, range(first, end + 1), engine_to_use(engine, "numpy"), speed)
        return
    if first or last is not None:
        raise InvalidInput("--first and --last go with --gif; in the window, step with , and .")
    from game.ui.main_loop import Window
    from game.ui.os_window import require_display
    from game.ui.playback.game_sources import Presentation, Projector
    from game.ui.screens.game_screen import GameScreen

    require_display()
    projector = Projector(record, engine_to_use(engine, "storm"), speed)
    Window(_engines(), GameScreen(projector, Presentation().looks)).run()


def _open_game(speed: float, record: Path | None, seed: int | None, **values: Any) -> None:
    from game.ui.drawing.wording import NO_STORM
    from game.ui.main_loop import Window
    from game.ui.os_window import require_display
    from game.ui.playback.game_sources import Dealer, Presentation
    from game.ui.screens.game_screen import GameScreen

    values["seed"] = random.randrange(10**6) if seed is None else seed
    setup = setup_of(values, "storm", people=True)
    require_display()
    if record:
        require_folder(record)
    presentation = Presentation(speed, record_to=record)
    fell_back = values["engine"] is None and setup.options.engine == "numpy"
    notice = " ".join([*setup.notices(), *[NO_STORM] * fell_back])
    Window(_engines(), GameScreen(Dealer(setup, presentation), presentation.looks, notice)).run()


def _write_gif(path: Path, record: Record, rounds: range, engine: EngineName, speed: float) -> None:
    from game.ui import gif

    if not 0 < len(rounds) <= gif.MAX_ROUNDS:
        raise InvalidInput(
            f"a GIF shows 1 to {gif.MAX_ROUNDS:,} of the rounds 0 to {len(record.rounds)}, "
            f"not {len(rounds)}; choose them with --first and --last"
        )
    gif.write_gif(path, record, rounds, engine, speed, progress)
    notify(f"Wrote {path}.")


def _engines() -> tuple[EngineName, ...]:
    return ("numpy",) if storm_problem() else ENGINES
