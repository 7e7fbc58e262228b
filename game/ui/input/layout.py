"""The keyboard's layout: what is printed on the key at each position."""

from __future__ import annotations

from functools import cache

import pygame
from pygame.event import Event

_POSITIONS = 512
_CHARACTERS = range(0x21, 0x1100)  # These run from Latin to Thai and Georgian.


@cache
def _positions() -> pygame.key.ScancodeWrapper:
    """Return a table from a key's code to its position, which SDL calls its scancode.

    pygame has no function for this. But its `ScancodeWrapper` turns a key's code into a position
    and returns the entry there, so a wrapper around 0, 1, 2, ... returns the position.
    """
    return pygame.key.ScancodeWrapper(range(_POSITIONS))  # type: ignore[arg-type]


@cache
def printed() -> dict[int, str]:
    """Return the character of each key that types one, by the key's position."""
    positions = _positions()
    # If several characters share a position, the lowest code comes last, and so it is kept.
    by_position = {int(positions[code]): chr(code) for code in reversed(_CHARACTERS)}
    return {position: character for position, character in by_position.items() if position}


def position_of(event: Event) -> int:
    """Return the position of the key that an event is about."""
    return int(getattr(event, "scancode", 0) or _positions()[event.key])


def cap(position: int) -> str:
    """Return what is printed on the key at a position."""
    character = printed().get(position, "?")
    return character.upper() if len(character.upper()) == 1 else character


def changed() -> None:
    """Forget the layout, because the user has switched to another."""
    printed.cache_clear()
