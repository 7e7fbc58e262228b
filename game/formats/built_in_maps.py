"""The maps that come with the game."""

from typing import NamedTuple


class BuiltIn(NamedTuple):
    """What a built-in map is played with, unless an option says otherwise."""

    about: str
    length: int = 10
    adversaries: int = 1


BUILT_IN = {
    "classic": BuiltIn("the standard"),
    "rings": BuiltIn("long bends"),
    "city": BuiltIn("quick choices"),
    "fork": BuiltIn("small and close", length=4),
    "gridworld": BuiltIn("the paper's robots", length=1),
    "factory": BuiltIn("three robots", length=1, adversaries=2),
    "warehouse": BuiltIn("twenty robots", length=1, adversaries=19),
}
