"""A map as it was understood: as text in our format, or as a picture."""

from __future__ import annotations

import io
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from PIL import Image

from game.formats.output import write_file
from shield import InvalidInput

WALL, FLOOR, CROSSING, REMOVED = "#", ".", "+", "x"

_COLOURS = {
    WALL: (24, 28, 40),
    FLOOR: (222, 226, 234),
    CROSSING: (110, 190, 140),
    REMOVED: (220, 90, 80),
}
_PICTURES = ".png", ".gif", ".jpg", ".jpeg", ".bmp", ".webp"
_PIXELS_A_SIDE, _LARGEST_TILE = 1200, 40


def save_map(path: Path, marked: Sequence[str]) -> None:
    """The extension chooses. Text keeps the removed floor, which robots may be able to use."""
    suffix = path.suffix.lower()
    if suffix in _PICTURES:
        content = io.BytesIO()
        _picture(marked).save(content, Image.registered_extensions()[suffix])
        write_file(path, content.getvalue())
    elif suffix in ("", ".txt"):
        as_floor = str.maketrans(CROSSING + REMOVED, 2 * FLOOR)
        write_file(path, "".join(f"{row.translate(as_floor)}\n" for row in marked))
    else:
        raise InvalidInput(f"{path}: a map is written as .txt, or as a picture such as .png")


def _picture(marked: Sequence[str]) -> Image.Image:
    colours = np.zeros((128, 3), np.uint8)
    colours[list(map(ord, _COLOURS))] = list(_COLOURS.values())
    tiles = colours[np.frombuffer("".join(marked).encode(), np.uint8).reshape(len(marked), -1)]
    size = min(_LARGEST_TILE, max(1, _PIXELS_A_SIDE // max(tiles.shape[:2])))
    pixels = tiles.repeat(size, axis=0).repeat(size, axis=1)
    if size >= 6:  # faint lines, to count tiles by
        pixels[::size] = pixels[::size] * 0.9
        pixels[:, ::size] = pixels[:, ::size] * 0.9
    return Image.fromarray(pixels)
