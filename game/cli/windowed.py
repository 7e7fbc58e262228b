"""The commands that draw. They import pygame late, so that the others start faster."""

from __future__ import annotations

import random
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from game.cli.options import BOARD, COUNT, FILE, SHIELD, engine_to_use, notify, setup_of, shared
from game.experiments.running import busy, progress
from game.formats.lessons import built_in_lessons, load_lesson
from game.formats.output import require_folder
from game.learning.contest import Contest
from game.record import Record
from game.setup import as_sentences
from game.ui.drawing.wording import NO_STORM
from game.ui.playback.game_sources import NewGames, Presentation
from game.ui.playback.work_log import logging_to_standard_error
from shield import InvalidInput
from shield.toolkit import ENGINES, EngineName, storm_problem

if TYPE_CHECKING:
    from game.ui.screens.dialog_screens import Opener

_GAME = *BOARD, *SHIELD, "shield", "scenario", "seed", "speed", "record", "fullscreen"
_verbose = click.option(
    "--verbose",
    is_flag=True,
    help="Log each PRISM program, Storm's states and time, and the risks to standard error.",
)


def start_screen() -> None:
    """Open the start screen, as the program does when it gets no command."""
    _require_display()
    engine_to_use(None, "storm")
    _show(None)


@click.command()
@shared(*_GAME, avatar="person", adversary="careful")
@_verbose
def play(**values: Any) -> None:
    """Steer green with the arrows or WASD. For two players: --adversary person."""
    _open_game(**values)


@click.command()
@shared(*_GAME, avatar="trained", adversary="careful")
@_verbose
def watch(**values: Any) -> None:
    """Watch the trained agent play, game after game."""
    _open_game(**values)


@click.command()
@click.argument("source", metavar="[NAME or FILE]", required=False)
@shared("engine", "fullscreen")
def lesson(source: str | None, engine: EngineName | None, fullscreen: bool) -> None:
    """Open a lesson. Without a name, list the lessons, in a window if there is a display."""
    from game.ui.screens import lesson_screen
    from game.ui.screens.lesson_list_screen import LessonListScreen

    if not source:
        try:
            _require_display()
        except InvalidInput:
            _print_lessons()
            return
    engine = engine_to_use(engine, "storm")
    with busy("preparing"):
        opener = (
            lesson_screen.lesson(source, engine) if source else partial(LessonListScreen, engine)
        )
    _show(opener)


@click.command()
@click.option("--episodes", type=COUNT, default=400, show_default=True, help="Games to learn from.")
@shared(*BOARD, *SHIELD, "informed", "fullscreen", adversary="hungry", seed=0, features="danger")
def learn(episodes: int, features: str, informed: bool, fullscreen: bool, **values: Any) -> None:
    """Watch two agents train side by side, one of them under a shield."""
    from game.ui.screens.learning_screen import LearningScreen

    # Training always uses numpy, which gives the same risks faster. --engine applies only when the
    # user plays against one of the agents.
    contest = Contest(setup_of(values | {"engine": None}, "numpy"), features, informed, episodes)
    _show(partial(LearningScreen, contest, engine_to_use(values["engine"], "storm")))


@click.command()
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--gif", type=FILE, help="Write this GIF instead of opening a window.")
@click.option("--first", type=click.IntRange(0), default=0, help="The GIF's first round.")
@click.option("--last", type=click.IntRange(0), help="The GIF's last round.")
@shared("engine", "speed", "fullscreen")
def replay(
    file: Path,
    gif: Path | None,
    first: int,
    last: int | None,
    engine: EngineName | None,
    speed: float,
    fullscreen: bool,
) -> None:
    """Show a recorded game."""
    from game.ui.screens import opening

    with busy("preparing"):
        record = opening.replay_to_show(file)
    if gif:
        end = len(record.rounds) if last is None else min(last, len(record.rounds))
        _write_gif(gif, record, range(first, end + 1), engine_to_use(engine, "numpy"), speed)
    elif first or last is not None:
        raise InvalidInput("--first and --last go with --gif; in the window, step with , and .")
    else:
        _show(opening.replay(record, engine_to_use(engine, "storm"), Presentation(speed)))


def _open_game(
    speed: float,
    record: Path | None,
    seed: int | None,
    fullscreen: bool,
    verbose: bool,
    **values: Any,
) -> None:
    from game.ui.screens.game_screen import GameScreen

    values["seed"] = random.randrange(10**6) if seed is None else seed
    setup = setup_of(values, "storm", people=True)
    _require_display()
    if record:
        require_folder(record)
    presentation = Presentation(speed, record_to=record)
    fell_back = values["engine"] is None and setup.options.engine == "numpy"
    notice = as_sentences([*setup.notices(), NO_STORM] if fell_back else setup.notices())
    with logging_to_standard_error() if verbose else nullcontext():
        _show(lambda: GameScreen(NewGames(setup, presentation), presentation.looks, notice))


def _print_lessons() -> None:
    for number, (name, path) in enumerate(built_in_lessons().items(), start=1):
        each = load_lesson(str(path))
        click.echo(f"{number}  {name:<14} {each.title}\n{'':<18}{each.about}")
    notify("With a display, `lesson NAME` opens one.")


def _require_display() -> None:
    from game.ui.os_window import require_display

    require_display()


def _show(opener: Opener | None) -> None:
    """Open the window with the screen that `opener` makes, or else with the start screen.

    `--fullscreen` counts before the command's name as well as after it.
    """
    from game.ui.main_loop import Window

    _require_display()
    context = click.get_current_context()
    fullscreen = any(each.params["fullscreen"] for each in (context, context.find_root()))
    Window(_engines(), opener() if opener else None, fullscreen).run()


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
