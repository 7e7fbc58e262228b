"""An animated GIF, written frame by frame: Pillow's own `save` holds every frame in memory."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path

import numpy as np
from PIL import GifImagePlugin, Image

from game.formats.output import write_pieces

_LAST_FRAME_MILLISECONDS = 2000
_COLOURS = 256
_DRAW_OVER = 1
_TRAILER = b";"


def write_gif_file(
    path: Path, frames: Iterable[Image.Image], palette: Image.Image, frames_per_second: float
) -> None:
    """Loops for ever. The frames are RGB images of one size, and there is at least one."""
    # A GIF counts in hundredths of a second, and browsers slow down anything under two.
    milliseconds = max(20, round(100 / frames_per_second) * 10)
    indexed = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    write_pieces(path, _encoded(indexed, palette.getpalette() or [], milliseconds))


def _encoded(
    frames: Iterator[Image.Image], colours: list[int], milliseconds: int
) -> Iterator[bytes]:
    current = next(frames)
    canvas = Image.new("P", current.size)
    canvas.putpalette(colours + [0] * (3 * _COLOURS - len(colours)))
    yield from GifImagePlugin.getheader(canvas, info={"loop": 0, "optimize": False})[0]
    shown = None
    for following in chain(frames, [None]):
        patch, offset, clear = _change(shown, current) if shown else (current, (0, 0), None)
        pieces = GifImagePlugin.getdata(
            patch,
            offset,
            duration=milliseconds if following else _LAST_FRAME_MILLISECONDS,
            disposal=_DRAW_OVER,
            **({} if clear is None else {"transparency": clear}),
        )
        yield b"".join(pieces)
        pieces.clear()  # Pillow's list would otherwise wait for the garbage collector
        shown, current = current, following or current
    yield _TRAILER


def _change(
    before: Image.Image, after: Image.Image
) -> tuple[Image.Image, tuple[int, int], int | None]:
    """The box that changed, its corner, and the index that stands for its unchanged pixels."""
    changed = Image.fromarray(np.asarray(before) != np.asarray(after))
    box = changed.getbbox() or (0, 0, 1, 1)
    patch = after.crop(box)
    counts = patch.histogram()
    if all(counts):
        return patch, box[:2], None
    clear = counts.index(0)
    over = Image.new("P", patch.size, clear)
    over.paste(patch, mask=changed.crop(box))
    return over, box[:2], clear
