"""The options that commands share, and the way from their values to a game with its notices."""

from __future__ import annotations

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click
from joblib import cpu_count

from game.experiments.running import busy
from game.formats.maps import BUILT_IN
from game.formats.scenarios import built_in_scenarios
from game.players.scripted import SCRIPTED
from game.players.trained import FEATURE_SETS
from game.setup import Options, Setup, set_up
from game.ui.playback.game_sources import DEFAULT_SPEED, TOP_SPEED
from shield import InvalidInput
from shield.toolkit import ENGINES, EngineName, storm_problem

Command = TypeVar("Command", bound=Callable[..., Any])

COUNT = click.IntRange(1, 10**7)
FILE = click.Path(dir_okay=False, path_type=Path)
FOLDER = click.Path(file_okay=False, path_type=Path)
_PLAYERS = f"{', '.join(SCRIPTED)}, trained, an agent's file, or in the window person"

_SHARED: dict[str, dict[str, Any]] = {
    "--map": {"metavar": "MAP", "help": f"{', '.join(BUILT_IN)}, or a map's file."},
    "--walls": {
        "metavar": "CHARS",
        "help": "The map's wall characters, or 0 in a grid of numbers.  [default: as its border]",
    },
    "--length": {
        "type": int,
        "help": "Tiles of a snake; 1 for robots.  [default: 10, or the map's]",
    },
    "--adversaries": {"type": int, "help": "How many.  [default: 1, or the map's]"},
    "--behaviour": {
        "type": FILE,
        "help": "How adversaries choose, and the shield's model of them.",
    },
    "--scenario": {
        "metavar": "FILE",
        "help": f"Start paused from a scenario: a file, {', '.join(built_in_scenarios())}.",
    },
    "--horizon": {"type": int, "help": "Rounds to look past the next decision.  [default: 15]"},
    "--delta": {"type": float, "help": "From 0 (allow all) to 1 (only the safest).  [default: 1]"},
    "--threshold": {"type": float, "help": "Also allow every risk up to this.  [default: 0]"},
    "--shield/--no-shield": {"default": True, "help": "Block risky tasks.  [default: shield]"},
    "--forever": {"is_flag": True, "help": "Also block tasks that leave the safe region."},
    "--engine": {"type": click.Choice(ENGINES), "help": "What computes the risks."},
    "--avatar": {"metavar": "PLAYER", "show_default": True, "help": f"Green: {_PLAYERS}."},
    "--adversary": {"metavar": "PLAYER", "show_default": True, "help": "Purple: any such player."},
    "--features": {
        "type": click.Choice(list(FEATURE_SETS)),
        "show_default": True,
        "help": "What the learner sees: the paper's one feature, or also the other snakes.",
    },
    "--informed": {"is_flag": True, "help": "Also learn from the tasks that the shield blocks."},
    "--seed": {"type": int, "show_default": True, "help": "Fixes starts, apples and chance."},
    "--speed": {
        "type": click.FloatRange(0.5, TOP_SPEED),
        "default": DEFAULT_SPEED,
        "show_default": True,
        "help": "Tiles a second.",
    },
    "--fullscreen": {"is_flag": True, "help": "Fill the screen; F11 switches."},
    "--record": {"type": FOLDER, "help": "Save a replay of each game in this folder."},
    "--jobs": {
        "type": click.IntRange(-1, 256),
        "show_default": True,
        "help": "Processes; -1 for one a core.",
    },
    "--json": {"is_flag": True, "help": "Print JSON."},
}
BOARD = "map", "walls", "length", "adversaries", "behaviour"
SHIELD = "horizon", "delta", "threshold", "forever", "engine"


def shared(*names: str, **defaults: object) -> Callable[[Command], Command]:
    """Add the named options, and those given as keywords with that default."""

    def decorate(command: Command) -> Command:
        for flag, settings in reversed(_SHARED.items()):
            name = flag.split("/")[0].removeprefix("--")
            if name in defaults:
                settings = settings | {"default": defaults[name]}
            if name in names or name in defaults:
                command = click.option(flag, callback=_refuse_nan, **settings)(command)
        return command

    return decorate


def _refuse_nan(_context: click.Context, _option: click.Parameter, value: object) -> object:
    if isinstance(value, float) and math.isnan(value):
        raise click.BadParameter("nan is not a number")
    return value


def notify(message: str) -> None:
    click.echo(message, err=True)


def engine_to_use(asked: EngineName | None, default: EngineName) -> EngineName:
    engine = asked or default
    if engine == "storm" and (problem := storm_problem()):
        if asked:
            raise InvalidInput(f"{problem}, or pass --engine numpy")
        notify(f"Using the numpy engine, which gives the same risks. For Storm: {problem}.")
        return "numpy"
    return engine


def options_of(values: dict[str, Any], default_engine: EngineName) -> Options:
    given = {name: value for name, value in values.items() if value is not None}
    given["engine"] = engine_to_use(values.get("engine"), default_engine)
    return Options(**given)


def setup_of(values: dict[str, Any], default_engine: EngineName, *, people: bool = False) -> Setup:
    options = options_of(values, default_engine)
    with busy("preparing"):
        setup = set_up(options, people=people)
    for notice in setup.notices():
        notify(notice)
    return setup


def processes(jobs: int) -> int:
    if jobs == 0:
        raise InvalidInput("jobs must be 1 or more, or -1 for one a core")
    return int(cpu_count()) if jobs == -1 else jobs
