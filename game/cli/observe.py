"""The command that learns a behaviour from replays."""

from __future__ import annotations

from pathlib import Path

import click

from game.cli.options import FILE, notify
from game.experiments.running import progress
from game.formats.behaviours import save_behaviour
from game.formats.located import located
from game.formats.output import require_folder
from game.formats.replays import load_replay
from game.learning.habits import Observation, likeliest_behaviour, observations
from game.rules import AVATAR
from shield import Arena, InvalidInput


@click.command()
@click.argument("replays", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option("--out", type=FILE, required=True, help="Where to save the behaviour.")
@click.option(
    "--of",
    "whose",
    type=click.Choice(["adversaries", "avatar"]),
    default="adversaries",
    show_default=True,
    help="Whose choices count. A person who played alone was the avatar.",
)
def observe(replays: tuple[Path, ...], out: Path, whose: str) -> None:
    """Estimate a behaviour from recorded games, for --behaviour.

    Each of REPLAYS is a replay's file, or a folder whose JSON files are all read.
    """
    files = [file for path in replays for file in _files_of(path)]
    if out.resolve() in (file.resolve() for file in files):
        raise InvalidInput(f"{out}: --out would overwrite a file that is to be read")
    require_folder(out.parent)
    arena: Arena | None = None
    observed: list[Observation] = []
    for file in progress(files, "replays"):
        record = load_replay(file)
        arena = arena or record.start.arena
        if record.start.arena != arena:
            mixed = arena.robots != record.start.arena.robots
            cause = "games of snakes and of robots" if mixed else "games on different maps"
            raise InvalidInput(f"{files[0]} and {file} are {cause}, and a behaviour is for one map")
        seats = [AVATAR] if whose == "avatar" else range(1, len(record.players))
        with located(file):
            observed += observations(record, seats)
    if not (arena and observed):
        raise InvalidInput(f"these games hold no free choice of the {whose}")
    behaviour = likeliest_behaviour(arena, observed)
    save_behaviour(out, behaviour, arena)
    notify(
        f"Saved {out}, from {len(observed):,} choices at {len(behaviour.weights):,} of the map's "
        f"{len(arena.decision_tiles):,} decision tiles."
    )


def _files_of(path: Path) -> list[Path]:
    """Return a folder's JSON files, or the file itself. Windows shells do not expand *.json."""
    return sorted(path.glob("*.json")) if path.is_dir() else [path]
