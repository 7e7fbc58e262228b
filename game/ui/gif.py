"""A replay as an animated GIF. It needs no display."""

from __future__ import annotations

import io
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing
from pathlib import Path

import pygame
from PIL import Image
from pygame import Surface

from game.formats.output import write_file
from game.record import Record
from game.ui.drawing import risk_colours, theme
from game.ui.drawing.game_view import draw_game
from game.ui.playback.overlays import SEATS_WITH_OVERLAY
from game.ui.spectator import PICTURE_SIZE, scene_of
from shield.toolkit import EngineName, WaitingShield

MAX_ROUNDS = 2_001
_FRAMES_PER_SECOND, _MOST_FRAMES = 25, 900
_LAST_FRAME_MILLISECONDS = 2000


def write_gif(
    path: Path,
    record: Record,
    rounds: range,
    engine: EngineName,
    speed: float,
    progress: Callable[[range, str], Iterable[int]],
) -> None:
    per_round = frames_per_round(len(rounds), speed)
    drawn = pictures(record, progress(rounds, "drawing"), per_round, engine)
    write_file(path, encode(drawn, speed * per_round))


def frames_per_round(rounds: int, speed: float) -> int:
    """Fewer in a long game, as all frames are held in memory."""
    return max(1, min(round(_FRAMES_PER_SECOND / speed), _MOST_FRAMES // rounds))


def pictures(
    record: Record, rounds: Iterable[int], per_round: int, engine: EngineName
) -> Iterator[Image.Image]:
    surface, verdict = Surface(PICTURE_SIZE), None
    with ExitStack() as stack:
        shields = {
            seat: stack.enter_context(closing(WaitingShield(engine, forever=record.forever)))
            for seat in SEATS_WITH_OVERLAY
        }
        for round_ in rounds:
            scene = scene_of(record, round_, record.controls(round_), shields, engine)
            scene.last_verdict = verdict = scene.last_verdict or verdict
            for frame in range(1, per_round + 1):
                scene.progress = frame / per_round
                draw_game(surface, scene)
                yield Image.frombytes("RGB", PICTURE_SIZE, pygame.image.tobytes(surface, "RGB"))


def encode(images: Iterable[Image.Image], frames_per_second: float) -> bytes:
    palette = _palette()
    first, *others = (image.quantize(palette=palette, dither=Image.Dither.NONE) for image in images)
    # A GIF counts in hundredths of a second, and browsers slow down anything under two.
    milliseconds = max(20, round(100 / frames_per_second) * 10)
    durations = [milliseconds] * len(others) + [_LAST_FRAME_MILLISECONDS]
    gif = io.BytesIO()
    first.save(gif, "GIF", save_all=True, append_images=others, duration=durations, loop=0)
    return gif.getvalue()


def _palette() -> Image.Image:
    """One for all frames: the theme's colours, and their blends into the dark for smooth edges."""
    dark = (
        theme.BACKGROUND,
        theme.FLOOR,
        theme.WALL,
        theme.CARD,
        theme.CARD_LIT,
        risk_colours.UNKNOWN,
    )
    bright = [theme.TEXT, theme.MUTED, theme.ACCENT, theme.ALERT]
    bright += [risk_colours.GREEN, risk_colours.YELLOW, risk_colours.ORANGE, risk_colours.RED]
    bright += [colour for look in theme.LOOKS for colour in (look.skin, look.marks)]
    blends = [theme.mix(colour, theme.INK, step / 8) for colour in bright for step in range(8)]
    blends += [theme.mix(colour, theme.TEXT, step / 3) for colour in bright for step in (1, 2)]
    image = Image.new("P", (1, 1))
    image.putpalette([part for colour in (theme.INK, *dark, *blends) for part in colour])
    return image
