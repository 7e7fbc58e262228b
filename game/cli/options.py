"""The options that several commands share, and how their values become a game's setup."""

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
_PLAYERS = f"{', '.join(SCRIPTED)}, trained, an agent's file, or person (only in a window)"

# The arguments of `click.option` for each shared flag, in the order in which --help lists them.
_SHARED: dict[str, dict[str, Any]] = {
    "--map": {
        "metavar": "MAP",
        "help": f"A map's file, or a built-in map: {', '.join(BUILT_IN)}.",
    },
    "--walls": {
        "metavar": "CHARS",
        "help": "The characters that are wall in the map. For a grid of numbers in which 0 is "
        "wall, give 0.  [default: found from the map's border or format]",
    },
    "--length": {
        "type": int,
        "help": "How many tiles long each snake is. Length 1 makes robots, which may turn back.  "
        "[default: 10, or the map's]",
    },
    "--adversaries": {
        "type": int,
        "help": "How many opponents there are.  [default: 1, or the map's]",
    },
    "--behaviour": {
        "type": FILE,
        "help": "A file that says how likely an adversary is to take each way. The shield assumes "
        "these probabilities.  [default: all ways equally likely]",
    },
    "--scenario": {
        "metavar": "FILE",
        "help": "Start, paused, from a saved position: a file, or one of "
        f"{', '.join(built_in_scenarios())}.",
    },
    "--horizon": {
        "type": int,
        "help": "How many rounds the shield looks past the next decision.  [default: 15]",
    },
    "--delta": {
        "type": float,
        "help": "How strict the shield is: 1 allows only the safest ways, 0.5 also ways that are "
        "up to twice as risky, and 0 all ways.  [default: 1]",
    },
    "--threshold": {
        "type": float,
        "help": "Also allow every way whose risk is at most this.  [default: 0]",
    },
    "--shield/--no-shield": {
        "default": True,
        "help": "Whether the shield blocks the green snake's risky ways.  [default: shield]",
    },
    "--forever": {
        "is_flag": True,
        "help": "Also block every way after which the adversary could force a crash, however late.",
    },
    "--engine": {
        "type": click.Choice(ENGINES),
        "help": "What computes the risks. Both engines give the same ones, and numpy is faster.",
    },
    "--avatar": {
        "metavar": "PLAYER",
        "show_default": True,
        "help": f"Who steers the green snake: {_PLAYERS}.",
    },
    "--adversary": {
        "metavar": "PLAYER",
        "show_default": True,
        "help": f"Who steers the purple snake: {_PLAYERS}.",
    },
    "--features": {
        "type": click.Choice(list(FEATURE_SETS)),
        "show_default": True,
        "help": "What the learner sees. With apple, it sees only the distance to an apple, as in "
        "the paper. With danger, it also sees the snakes.",
    },
    "--informed": {
        "is_flag": True,
        "help": "Tell the learner the risk of each way that the shield blocks, so that it learns "
        "to avoid such ways.",
    },
    "--seed": {
        "type": int,
        "show_default": True,
        "help": "The same seed gives the same starts, apples and random choices.",
    },
    "--speed": {
        "type": click.FloatRange(0.5, TOP_SPEED),
        "default": DEFAULT_SPEED,
        "show_default": True,
        "help": "How many tiles a snake moves in a second.",
    },
    "--fullscreen": {"is_flag": True, "help": "Fill the screen. F11 switches back and forth."},
    "--record": {"type": FOLDER, "help": "Save a replay of each game in this folder."},
    "--jobs": {
        "type": click.IntRange(-1, 256),
        "show_default": True,
        "help": "How many processes to use, or -1 for one on each core. The results are the same.",
    },
    "--json": {"is_flag": True, "help": "Print the result as JSON."},
}
BOARD = "map", "walls", "length", "adversaries", "behaviour"
"""The names of the options that describe the map and the agents on it."""
SHIELD = "horizon", "delta", "threshold", "forever", "engine"
"""The names of the options that set the shield."""


def shared(*names: str, **defaults: object) -> Callable[[Command], Command]:
    """Return a decorator that adds shared options to a command.

    For example, `@shared("map", seed=0)` adds `--map`, and `--seed` with the default 0.
    """

    def decorate(command: Command) -> Command:
        # click lists first the option that was added last.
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
    """Print a message for the user on standard error, which keeps it out of the results."""
    click.echo(message, err=True)


def engine_to_use(asked: EngineName | None, default: EngineName) -> EngineName:
    """Return the engine that the user asked for, or else the default.

    If the default is Storm and Storm cannot run here, tell the user and return numpy.

    Raises:
        InvalidInput: The user asked for Storm, and it cannot run here.
    """
    engine = asked or default
    problem = storm_problem() if engine == "storm" else None
    if problem is None:
        return engine
    if asked:
        raise InvalidInput(f"{problem}, or pass --engine numpy")
    notify(f"Using the numpy engine, which gives the same risks. For Storm: {problem}.")
    return "numpy"


def options_of(values: dict[str, Any], default_engine: EngineName) -> Options:
    """Turn the values of a command's shared options into `Options`."""
    given = {name: value for name, value in values.items() if value is not None}
    given["engine"] = engine_to_use(values.get("engine"), default_engine)
    return Options(**given)


def setup_of(values: dict[str, Any], default_engine: EngineName, *, people: bool = False) -> Setup:
    """Set up the games that the option values describe, and print any notices about them.

    `people` says whether a player may be a person.
    """
    options = options_of(values, default_engine)
    with busy("preparing"):
        setup = set_up(options, people=people)
    for notice in setup.notices():
        notify(notice)
    return setup


def processes(jobs: int) -> int:
    """Return the number of processes that the value of `--jobs` stands for."""
    if jobs == 0:
        raise InvalidInput("jobs must be 1 or more, or -1 for one on each core")
    return int(cpu_count()) if jobs == -1 else jobs
