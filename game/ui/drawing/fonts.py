"""Turning words into an image. Characters that our font lacks come from the system's fonts."""

from __future__ import annotations

import contextlib
import re
import warnings
from collections.abc import Iterator
from functools import cache, lru_cache
from importlib.util import find_spec
from itertools import groupby
from pathlib import Path
from typing import Literal

import pygame
import pygame.freetype
from pygame import Surface

from game.ui.drawing.theme import Colour

Face = Literal["Sans", "Sans-Bold", "SansMono"]

# Chinese and Japanese have no spaces, and a line may break after any of their characters.
_WORD = re.compile(r"\n|[^ \n\u2e80-\u9fff]+ *|. *")
_INVISIBLE = "\u00ad\u200b\u200c\u200d\u2060\ufeff"
_MAX_CHARACTERS = 4000
"""A longer text is cut off, which limits the size of its image."""

_fallback_fonts: dict[str, Path | None] = {}
"""For each character that one of our faces lacked, another font that has it."""


@lru_cache(maxsize=1024)
def label(words: str, pixels: int, colour: Colour, wrap: int = 0, face: Face = "Sans") -> Surface:
    """Return an image of the words. If `wrap` is not 0, lines break at that width in pixels."""
    words = "".join(map(_printable, words[:_MAX_CHARACTERS]))
    own_font, fallbacks = _font(_file_of(face), pixels), _fallbacks_for(words, face)
    if not any(fallbacks.values()):
        return own_font.render(words, True, colour, wraplength=wrap)
    fonts = {char: _font(file, pixels) for char, file in fallbacks.items() if file}
    return _in_several_fonts(words, own_font, fonts, colour, wrap)


def unshowable(words: str) -> str:
    """Return the characters of the words that no font on this machine has."""
    printable = "".join(filter(str.isprintable, words))
    return "".join(char for char, file in _fallbacks_for(printable, "Sans").items() if not file)


def _printable(char: str) -> str:
    """Replace the odd spaces and invisible marks that word processors leave in a text."""
    if char.isprintable() or char in "\n\u00a0":
        return char
    if char.isspace():
        return " "
    return "" if char in _INVISIBLE else "?"


def _in_several_fonts(
    words: str, own_font: pygame.Font, fonts: dict[str, pygame.Font], colour: Colour, wrap: int
) -> Surface:
    """Lay a text out word by word, because SDL can use only one font for a whole text."""
    pieces, x, y = [], 0, 0
    for word in _WORD.findall(words):
        runs = [
            (font.render("".join(run), True, colour), own_font.get_ascent() - font.get_ascent())
            for font, run in groupby(word.strip("\n"), lambda char: fonts.get(char, own_font))
        ]
        too_wide = wrap and x and x + sum(image.get_width() for image, _ in runs) > wrap
        if word == "\n" or too_wide:
            x, y = 0, y + own_font.get_linesize()
        for image, drop in runs:
            pieces.append((image, (x, y + drop)))
            x += image.get_width()
    width = max(x + image.get_width() for image, (x, _) in pieces)
    whole = Surface((width, y + own_font.get_linesize()), pygame.SRCALPHA)
    whole.blits(pieces)
    return whole


def _fallbacks_for(words: str, face: Face) -> dict[str, Path | None]:
    """Return each character that the face lacks, with another font that has it, or None."""
    own_file = _file_of(face)
    if words.isascii() or own_file is None:
        return {}
    lacking = _lacking(own_file, "".join(dict.fromkeys(words.replace("\n", ""))))
    missing = "".join(char for char in lacking if char not in _fallback_fonts)
    if missing:
        found: dict[str, Path] = {}
        for file in _other_fonts():
            still_lacking = _lacking(file, missing)
            found |= {char: file for char in missing if char not in still_lacking}
            missing = still_lacking
            if not missing:
                break
        # A character that no font has is stored with None, so it is not searched for again.
        _fallback_fonts.update(dict.fromkeys(missing) | found)
    return {char: _fallback_fonts[char] for char in lacking}


def _lacking(file: Path, characters: str) -> str:
    """Return the characters that a font lacks. A font that cannot be used lacks all."""
    pygame.freetype.init()
    with contextlib.suppress(OSError, pygame.error):
        font = pygame.freetype.Font(file, 12)
        if font.scalable:
            sizes = font.get_metrics(characters)
            return "".join(char for char, size in zip(characters, sizes, strict=True) if not size)
    return characters


def _other_fonts() -> Iterator[Path]:
    yield from filter(None, [_file_of("Sans")])  # It has more characters than the other faces.
    yield from _system_fonts()


@cache
def _system_fonts() -> list[Path]:
    """List the system's fonts, with the sans-serif ones first.

    The font Last Resort of macOS is left out. It claims every character, but draws only boxes.
    """
    with warnings.catch_warnings(action="ignore"):  # A bare system warns that it has no fonts.
        names = sorted(pygame.font.get_fonts(), key=lambda name: ("sans" not in name, name))
        files = [pygame.font.match_font(name) for name in names if "lastresort" not in name]
    return [Path(file) for file in files if file]


@cache
def _file_of(face: Face) -> Path | None:
    """Find a face of DejaVu, a font with kerning and many scripts.

    It comes with matplotlib, which is found without importing it, because that is slow.
    """
    spec = find_spec("matplotlib")
    assert spec
    assert spec.origin
    path = Path(spec.origin).parent / "mpl-data" / "fonts" / "ttf" / f"DejaVu{face}.ttf"
    return path if path.is_file() else None


def _font(file: Path | None, pixels: int) -> pygame.Font:
    """Return an open font, even if other code has called `pygame.quit()` since the last call."""
    try:
        _open_font(file, pixels).get_height()
    except pygame.error:  # Quitting has closed every font in the cache.
        _open_font.cache_clear()
    return _open_font(file, pixels)


@lru_cache(maxsize=96)
def _open_font(file: Path | None, pixels: int) -> pygame.Font:
    pygame.font.init()
    return pygame.Font(file, max(pixels, 4))
