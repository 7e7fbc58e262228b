"""Writes an animated GIF frame by frame, because Pillow's `save` holds every frame in memory.

To keep the file small, each frame after the first is a *patch*: the rectangle in which the picture
has changed, drawn over the frame before it. Unchanged pixels inside a patch are transparent.
"""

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
"""GIF's "disposal method" that leaves a frame in place, for the next one to be drawn over it."""
_TRAILER = b";"
"""The byte that ends every GIF."""


def write_gif_file(
    path: Path, frames: Iterable[Image.Image], palette: Image.Image, frames_per_second: float
) -> None:
    """Write a GIF that loops for ever, and pauses on its last frame.

    Args:
        path: The file to write.
        frames: At least one RGB image. All have the same size.
        palette: An image in mode "P". Each pixel becomes the nearest colour of its palette.
        frames_per_second: The speed, which is rounded to what a GIF can express.

    Raises:
        WriteFailure: The file cannot be written.
    """
    # A GIF counts in hundredths of a second, and browsers slow down anything under two.
    milliseconds = max(20, round(100 / frames_per_second) * 10)
    indexed = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    write_pieces(path, _encoded(indexed, palette.getpalette() or [], milliseconds))


def _encoded(
    frames: Iterator[Image.Image], colours: list[int], milliseconds: int
) -> Iterator[bytes]:
    """Yield the bytes of the file: its header, each frame, and its trailer."""
    current = next(frames)
    canvas = Image.new("P", current.size)
    canvas.putpalette(colours + [0] * (3 * _COLOURS - len(colours)))
    yield from GifImagePlugin.getheader(canvas, info={"loop": 0, "optimize": False})[0]
    previous = None
    # The loop looks one frame ahead, to know which frame is the last.
    for following in chain(frames, [None]):
        patch, offset, transparent = (
            _patch(previous, current) if previous else (current, (0, 0), None)
        )
        pieces = GifImagePlugin.getdata(
            patch,
            offset,
            duration=milliseconds if following else _LAST_FRAME_MILLISECONDS,
            disposal=_DRAW_OVER,
            **({} if transparent is None else {"transparency": transparent}),
        )
        yield b"".join(pieces)
        pieces.clear()  # Pillow's list would otherwise stay in memory until a garbage collection.
        previous, current = current, following or current
    yield _TRAILER


def _patch(
    before: Image.Image, after: Image.Image
) -> tuple[Image.Image, tuple[int, int], int | None]:
    """Make the patch that turns one frame into the next.

    Returns:
        The patch, the position of its top left corner, and the palette index that is transparent
        in it. The index is None if the patch uses all 256 colours, which leaves none to spare.
    """
    changed = Image.fromarray(np.asarray(before) != np.asarray(after))
    box = changed.getbbox() or (0, 0, 1, 1)  # Even an unchanged frame needs one pixel.
    patch = after.crop(box)
    counts = patch.histogram()
    if all(counts):
        return patch, box[:2], None
    unused_index = counts.index(0)
    changed_pixels = Image.new("P", patch.size, unused_index)
    changed_pixels.paste(patch, mask=changed.crop(box))
    return changed_pixels, box[:2], unused_index
