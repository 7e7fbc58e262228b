"""The keys of the game screen, other than steering."""

from __future__ import annotations

from typing import Literal

from pygame.event import Event

Command = Literal[
    "first shield",
    "second shield",
    "pause",
    "restart",
    "step back",
    "step forward",
    "shorter horizon",
    "longer horizon",
    "lower delta",
    "higher delta",
    "why",
    "whereabouts",
    "save",
]

_COMMANDS: dict[str, Command] = {
    "1": "first shield",
    "2": "second shield",
    " ": "pause",
    "r": "restart",
    ",": "step back",
    "<": "step back",
    ".": "step forward",
    ">": "step forward",
    "-": "shorter horizon",
    "+": "longer horizon",
    "=": "longer horizon",
    "[": "lower delta",
    "]": "higher delta",
    "\t": "why",
    "o": "whereabouts",
    "p": "save",
}
REPEATING = frozenset(",.<>-+=[]")

HINTS = (
    ("1   2", "shields"),
    ("Space", "pause"),
    ("<   >", "step"),
    ("Tab", "why red?"),
    ("-   +", "horizon"),
    ("O", "rival's reach"),
    ("[   ]", "delta"),
    ("P", "save PRISM"),
    ("R", "restart"),
    ("Esc", "back"),
)


def character_of(event: Event) -> str:
    """What was typed, so that it works on any layout; else what is printed on the key."""
    typed = str(event.unicode).lower()
    return typed if typed in _COMMANDS or not 0 < event.key < 128 else chr(event.key)


def command_of(event: Event) -> Command | None:
    return _COMMANDS.get(character_of(event))
