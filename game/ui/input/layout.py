"""The keyboard's layout: what is printed on the key at each position."""

from __future__ import annotations

from functools import cache

import pygame
from pygame.event import Event

_POSITIONS = 512
_CHARACTERS = range(0x21, 0x1100)  # from Latin to Thai and Georgian


@cache
def _positions() -> pygame.key.ScancodeWrapper:
    """pygame looks a key up by its position in such a table, so this one gives the position."""
    return pygame.key.ScancodeWrapper(range(_POSITIONS))  # type: ignore[arg-type]


@cache
def printed() -> dict[int, str]:
    """By position, for the keys that type something."""
    positions = _positions()
    by_position = {int(positions[code]): chr(code) for code in reversed(_CHARACTERS)}
    return {position: character for position, character in by_position.items() if position}


def position_of(event: Event) -> int:
    return int(getattr(event, "scancode", 0) or _positions()[event.key])


def cap(position: int) -> str:
    character = printed().get(position, "?")
    return character.upper() if len(character.upper()) == 1 else character


def changed() -> None:
    printed.cache_clear()
