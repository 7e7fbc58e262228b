"""The colours of the window and the looks of the snakes."""

from __future__ import annotations

from typing import Literal, NamedTuple

Colour = tuple[int, int, int]

BACKGROUND: Colour = (15, 19, 30)
FLOOR: Colour = (8, 10, 17)
WALL: Colour = (80, 94, 132)  # Its contrast with the floor is 3:1, for a projector.
CARD: Colour = (28, 34, 51)
CARD_LIT: Colour = (48, 60, 92)
TEXT: Colour = (238, 242, 250)
MUTED: Colour = (160, 171, 196)
INK: Colour = (9, 11, 18)  # for outlines, and for text on a bright colour
ACCENT: Colour = (120, 205, 255)
ALERT: Colour = (255, 176, 120)


class Look(NamedTuple):
    """The name, the colours and the pattern of a snake."""

    name: str
    skin: Colour
    marks: Colour
    pattern: Literal["bands", "spots", "stripe", "diamonds", "beads", "fade"]


LOOKS = (
    Look("Green", (52, 190, 92), (22, 122, 62), "bands"),
    Look("Purple", (170, 104, 246), (226, 198, 255), "spots"),
    Look("Blue", (58, 146, 255), (190, 228, 255), "stripe"),
    Look("Pink", (255, 118, 186), (150, 36, 104), "diamonds"),
    Look("Silver", (212, 218, 232), (112, 122, 148), "beads"),
    Look("Teal", (40, 214, 210), (16, 84, 140), "fade"),
)


def looks_by_seat(
    seats: int, first: Look = LOOKS[0], second: Look = LOOKS[1], second_is_person: bool = False
) -> tuple[Look, ...]:
    """Return a look for each seat, beginning with `first` and `second`."""
    others = [look for look in LOOKS if look not in (first, second)]
    if seats > len(LOOKS):  # A crowd shares one look, as there are not enough for all.
        crowd_look = others[0] if second_is_person else second  # A person's look stays unique.
        others = [crowd_look] * seats
    return (first, second, *others)[:seats]


def mix(first: Colour, second: Colour, share: float) -> Colour:
    """Blend two colours. A `share` of 0 gives the first, and a share of 1 gives the second."""
    red, green, blue = (round(a + (b - a) * share) for a, b in zip(first, second, strict=True))
    return red, green, blue
