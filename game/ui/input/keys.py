"""What the keys mean. Steering goes by a key's position, and a command by what the key types.

Where the layout has no key for a command's character, the key at its usual position serves.
"""

from __future__ import annotations

from typing import Literal, NamedTuple

import pygame
from pygame.event import Event

from game.ui.input import layout
from shield.arena import Direction

Command = Literal[
    "first shield",
    "second shield",
    "colours",
    "pause",
    "confirm",
    "back",
    "undo",
    "restart",
    "step back",
    "step forward",
    "less",
    "more",
    "lower delta",
    "higher delta",
    "threshold",
    "why",
    "whereabouts",
    "save",
    "program",
    "zoom",
    "informed",
    "take away",
    "page up",
    "page down",
    "help",
    "full screen",
]
"""What a key asks for. Most commands are named after what they do in a game.

There, "less" and "more" change the horizon, and "why" (Tab) explains a risk. "informed" and
"take away" belong to the learning screen. Other screens reuse the names for the same keys, so
"pause" is Space everywhere. `_TYPED` and `_NAMED` give each command's key.
"""
REPEATING: set[Command] = {
    "step back",
    "step forward",
    "less",
    "more",
    "lower delta",
    "higher delta",
}
"""The commands that repeat while their key is held."""
Hand = Literal["left", "right"]

STEERING: dict[int, tuple[Hand, Direction]] = {
    pygame.KSCAN_W: ("left", "up"),
    pygame.KSCAN_A: ("left", "left"),
    pygame.KSCAN_S: ("left", "down"),
    pygame.KSCAN_D: ("left", "right"),
    pygame.KSCAN_UP: ("right", "up"),
    pygame.KSCAN_LEFT: ("right", "left"),
    pygame.KSCAN_DOWN: ("right", "down"),
    pygame.KSCAN_RIGHT: ("right", "right"),
    pygame.KSCAN_KP_8: ("right", "up"),
    pygame.KSCAN_KP_4: ("right", "left"),
    pygame.KSCAN_KP_2: ("right", "down"),
    pygame.KSCAN_KP_5: ("right", "down"),
    pygame.KSCAN_KP_6: ("right", "right"),
}


class _Typed(NamedTuple):
    """The characters that give a command, and the position of their key on a US keyboard."""

    characters: str
    position: int


_TYPED: dict[Command, _Typed] = {
    "first shield": _Typed("1", pygame.KSCAN_1),
    "second shield": _Typed("2", pygame.KSCAN_2),
    "colours": _Typed("c", pygame.KSCAN_C),
    "restart": _Typed("r", pygame.KSCAN_R),
    "step back": _Typed(",<", pygame.KSCAN_COMMA),
    "step forward": _Typed(".>", pygame.KSCAN_PERIOD),
    "less": _Typed("-", pygame.KSCAN_MINUS),
    "more": _Typed("+=", pygame.KSCAN_EQUALS),
    "lower delta": _Typed("[", pygame.KSCAN_LEFTBRACKET),
    "higher delta": _Typed("]", pygame.KSCAN_RIGHTBRACKET),
    "threshold": _Typed("t", pygame.KSCAN_T),
    "whereabouts": _Typed("o", pygame.KSCAN_O),
    "save": _Typed("p", pygame.KSCAN_P),
    "program": _Typed("m", pygame.KSCAN_M),
    "zoom": _Typed("z", pygame.KSCAN_Z),
    "informed": _Typed("i", pygame.KSCAN_I),
    "take away": _Typed("x", pygame.KSCAN_X),
    "help": _Typed("?", 0),  # It needs Shift, so it has no position of its own.
}
_BY_CHARACTER = {each: command for command, typed in _TYPED.items() for each in typed.characters}
_NAMED: dict[int, Command] = {
    pygame.K_SPACE: "pause",
    pygame.K_RETURN: "confirm",
    pygame.K_KP_ENTER: "confirm",
    pygame.K_ESCAPE: "back",
    pygame.K_BACKSPACE: "undo",
    pygame.K_TAB: "why",
    pygame.K_PAGEUP: "page up",
    pygame.K_PAGEDOWN: "page down",
    pygame.K_F1: "help",
    pygame.K_F11: "full screen",
}


def direction_of(event: Event) -> Direction | None:
    """Return the direction that a key steers in, or None if it is not a steering key."""
    steering = STEERING.get(layout.position_of(event))
    return steering[1] if steering else None


def command_of(event: Event) -> Command | None:
    """Return the command that a key press stands for, or None if it stands for none."""
    position = layout.position_of(event)
    if event.type != pygame.KEYDOWN or position in STEERING:
        return None
    typed = str(getattr(event, "unicode", "")).lower()
    return _NAMED.get(event.key) or _BY_CHARACTER.get(typed) or _command_at(position)


def _command_at(position: int) -> Command | None:
    """Return the command of a key by its position, for a key that types no command's character."""
    if not position:
        return None
    # A key that types a Cyrillic letter, say, has the command that it has on a US keyboard.
    is_another_script = not layout.printed().get(position, "").isascii()
    for command, usual in _TYPED.items():
        if position == _position_for(command) or (is_another_script and position == usual.position):
            return command
    return None


def cap(*commands: Command) -> str:
    """Return what is printed on the keycaps for these commands, on the user's own keyboard."""
    return "  ".join(map(_cap, commands))


def steering_caps() -> str:
    """Return "WASD", or whatever the user's keyboard has printed on those four keys."""
    return "".join(layout.cap(key) for key, (hand, _) in STEERING.items() if hand == "left")


def _cap(command: Command) -> str:
    position, character = _position_for(command), _TYPED[command].characters[0]
    if not position or layout.printed().get(position, character) in _TYPED[command].characters:
        return character.upper()
    return layout.cap(position)


def _position_for(command: Command) -> int:
    """Return the position of a command's key, or 0 if it can only be typed with a modifier."""
    characters, usual = _TYPED[command]
    free = {at: each for at, each in layout.printed().items() if at not in STEERING}
    found = next((at for at, each in free.items() if each in characters), 0)
    if found:
        return found
    usual_key_is_taken = free.get(usual, "") in _BY_CHARACTER
    if not usual_key_is_taken:
        return usual
    # On Dvorak, the keys that type O and the comma are steering keys. The keys at their US
    # positions type the characters of other commands. So these two commands need spare keys.
    return _SPARE.get(command, 0)


_SPARE: dict[Command, int] = {"whereabouts": pygame.KSCAN_F, "step back": pygame.KSCAN_Q}
"""Where a command goes if neither its character nor its usual position is free."""
