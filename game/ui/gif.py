"""A replay as an animated GIF. It needs no display."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing
from pathlib import Path

import pygame
from PIL import Image
from pygame import Surface

from game.formats.gif_file import write_gif_file
from game.record import Record
from game.ui.drawing import risk_colours, theme
from game.ui.drawing.game_view import draw_game
from game.ui.playback.overlays import SEATS_WITH_OVERLAY
from game.ui.playback.recalculation import Recalculations
from game.ui.spectator import PICTURE_SIZE, scene_of
from shield.toolkit import EngineName, WaitingShield

MAX_ROUNDS = 2_001
"""The most rounds that one GIF may show: round 0, which is the start, and 2,000 more."""
_FRAMES_PER_SECOND, _MOST_FRAMES = 25, 900


def write_gif(
    path: Path,
    record: Record,
    rounds: range,
    engine: EngineName,
    speed: float,
    progress: Callable[[range, str], Iterable[int]],
) -> None:
    """Write these rounds of a game as a GIF, at `speed` tiles a second.

    `progress` takes the rounds and a caption, and yields the rounds while it shows a progress bar.
    """
    per_round = frames_per_round(len(rounds), speed)
    drawn = pictures(record, progress(rounds, "drawing"), per_round, engine)
    write_gif_file(path, drawn, palette(), speed * per_round)


def frames_per_round(rounds: int, speed: float) -> int:
    """Return the frames to draw for each round. A long game gets fewer, to keep the file small."""
    return max(1, min(round(_FRAMES_PER_SECOND / speed), _MOST_FRAMES // rounds))


def pictures(
    record: Record, rounds: Iterable[int], per_round: int, engine: EngineName
) -> Iterator[Image.Image]:
    """Yield `per_round` pictures for each of the rounds, with the risks computed anew."""
    surface, recalculations = Surface(PICTURE_SIZE), Recalculations()
    with ExitStack() as stack:
        shields = {
            seat: stack.enter_context(closing(WaitingShield(engine, forever=record.forever)))
            for seat in SEATS_WITH_OVERLAY
        }
        for round_ in rounds:
            scene = scene_of(record, round_, record.controls(round_), shields, engine)
            for frame in range(1, per_round + 1):
                scene.progress = frame / per_round
                # If a risk has just changed, its corridor pulses and the panel says why.
                recalculations.annotate(scene, 1 / _FRAMES_PER_SECOND)
                draw_game(surface, scene)
                yield Image.frombytes("RGB", PICTURE_SIZE, pygame.image.tobytes(surface, "RGB"))


def palette() -> Image.Image:
    """Return the colours of every frame: the theme's, and blends of them for smooth edges."""
    dark = (
        theme.BACKGROUND,
        theme.FLOOR,
        theme.WALL,
        theme.CARD,
        theme.CARD_LIT,
        risk_colours.UNKNOWN,
    )
    bright = [theme.TEXT, theme.MUTED, theme.ACCENT, theme.ALERT]
    bright += [risk_colours.GREEN, risk_colours.QUIET_GREEN]
    bright += [risk_colours.YELLOW, risk_colours.ORANGE, risk_colours.RED]
    bright += [colour for look in theme.LOOKS for colour in (look.skin, look.marks)]
    blends = [theme.mix(colour, theme.INK, step / 8) for colour in bright for step in range(8)]
    blends += [theme.mix(colour, theme.TEXT, step / 3) for colour in bright for step in (1, 2)]
    # board.py uses these two for the top edges of walls and for the dots at crossings.
    blends += [theme.mix(theme.WALL, theme.TEXT, 0.22), theme.mix(theme.FLOOR, theme.WALL, 0.6)]
    image = Image.new("P", (1, 1))
    image.putpalette([part for colour in (theme.INK, *dark, *blends) for part in colour])
    return image
