"""Everything that one picture of a game shows, as plain data.

A seat is an agent's number. Seat 0 is the avatar, and the rivals follow.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from game.record import Controls, PlayedRound, Record
from game.rules import AVATAR, State
from game.ui.drawing.theme import Colour, Look
from shield import Verdict
from shield.arena import Direction, Tile
from shield.computation import Computation
from shield.situation import Situation


class Overlay(NamedTuple):
    """What one seat's shield says about its next crossing. The board shows this as colours."""

    situation: Situation
    verdict: Verdict | None
    """None if the shield has not answered yet, or if its engine has failed or refused the model."""
    enforced: bool = True
    """If this is false, the risks are shown, but nothing is blocked."""
    computation: Computation | None = None
    """The work that gave the verdict, or that is about to give it."""

    @property
    def is_pending(self) -> bool:
        """Whether the verdict is on its way. If the engine has failed or refused, it is not."""
        return self.verdict is None and self.computation is not None


class Pulse(NamedTuple):
    """The corridors of one seat whose risks have just changed."""

    seat: int
    tasks: tuple[Direction, ...]
    phase: float
    """It runs from 0 to 1."""


class Explanation(NamedTuple):
    """The moves that lead from a situation to one seat's crash, to be drawn on the board."""

    seat: int
    situation: Situation
    rounds: tuple[tuple[Direction | None, ...], ...]
    """The moves that lead to the crash, the shielded agent's first."""
    chances: tuple[float, ...]
    """The probability of the adversaries' moves, for each round in which they had a choice."""
    horizon: int | None = None
    """If this is given, the board marks that the shield saw only so many of the rounds."""

    @property
    def probability(self) -> float:
        """The chance that the adversaries make exactly these moves."""
        return math.prod(self.chances)


class Ghost(NamedTuple):
    """Pale copies of the snakes, on their way into a crash that does not happen."""

    path: Explanation
    rounds: float
    """How many of the path's rounds they have moved. A fraction puts them between two tiles."""


class Card(NamedTuple):
    """A box of words in the panel."""

    title: str
    paragraphs: tuple[str, ...]
    colour: Colour
    hides_stages: bool = True
    """If this is false, the card is short, and goes below the stages of the shield's work."""


class Button(NamedTuple):
    """A key, the words for what it does, and the command that a click on it gives."""

    key: str
    does: str
    command: str | None = None
    """A button without a command is only a hint, and cannot be clicked."""


@dataclass
class Scene:
    """One picture of a game. The screen fills it in, and the drawing code only reads it.

    The agents are on their way to where they stand at the start of `round`. `progress` says how
    much of that way they have come, from 0 to 1.
    """

    record: Record
    round: int
    progress: float
    controls: Controls
    looks: tuple[Look, ...]
    engine: str
    overlays: dict[int, Overlay] = field(default_factory=dict)
    wishes: dict[int, list[tuple[Tile, Direction]]] = field(default_factory=dict)
    """The turns that each person has asked for with the keys, and that still lie ahead."""
    selected: tuple[int, Direction] | None = None
    """The seat and the task of the corridor that is being explained."""
    explanation: Explanation | None = None
    ghost: Ghost | None = None
    whereabouts: dict[Tile, float] = field(default_factory=dict)
    """For each tile, the probability that a rival's head gets there."""
    zoom: float = 0
    """A tile's size in design units, if the view follows the avatar."""
    fractions: bool = False
    """Whether to write a risk as 1/6 rather than 17%."""
    unknown_risk: str = ""
    """What a badge says without a verdict. If this is empty, there is no such badge."""
    risks_in_panel: bool = False
    """The panel lists the risks, so the board may leave out a badge that is not needed."""
    status: str = ""
    """Words such as "waiting", which replace the round's number in the heading."""
    paused: bool = False
    is_replay: bool = False
    countdown: int = 0
    """The seconds until the game starts, or 0 if there is no countdown."""
    own_shields: tuple[int, ...] = ()
    """The seats of computer players with a built-in shield, which `controls` does not switch."""
    people: tuple[int, ...] = ()
    """The seats that persons steer."""
    message: str = ""
    """Words about the game, such as an explanation or an engine's failure."""
    notice: str = ""
    """Words about the program, such as the name of a file that was saved."""
    news: tuple[str, ...] = ()
    """Sentences about the latest change of a risk. A card, a message or a notice hides them."""
    pulses: tuple[Pulse, ...] = ()
    card: Card | None = None
    """The panel's main card, such as the goal before the game or the result after it."""
    buttons: tuple[Button, ...] = ()
    program_button: Button | None = None
    switches: dict[int, Button] = field(default_factory=dict)
    """For each seat, the button that turns its shield on and off."""
    steering_keys: dict[int, str] = field(default_factory=dict)
    """If two people play, the keys of each."""
    lit_button: Button | None = None
    """The button under the mouse."""
    winners: tuple[int | None, ...] = ()
    """The winner of each game that has finished on this screen. A draw has None."""

    @property
    def main_seats(self) -> tuple[int, ...]:
        """The seats that the picture highlights: always the avatar's, and those of people."""
        return tuple(dict.fromkeys((AVATAR, *self.people)))

    @property
    def reviewed_seats(self) -> tuple[int, ...]:
        """The seats that the result is about: those of people, or the avatar's if nobody plays."""
        return self.people or (AVATAR,)

    @property
    def crashed_seat(self) -> int | None:
        """The first of the reviewed seats that has crashed by this round, if any has."""
        ending = self.state.ending
        avatar_crashed = ending is not None and ending.avatar_crashed
        for seat in self.reviewed_seats:
            if self.state.agents[seat] is None or (seat == AVATAR and avatar_crashed):
                return seat
        return None

    @property
    def shown_card(self) -> Card | None:
        """The card, once the agents have reached their tiles. Until then it is None."""
        return self.card if self.progress >= 1 else None

    @property
    def verdict(self) -> Verdict | None:
        """The verdict of the first seat that has one."""
        return next((each.verdict for each in self.overlays.values() if each.verdict), None)

    @property
    def state(self) -> State:
        """The state that the agents are moving into."""
        return self.record.state(self.round)

    @property
    def before(self) -> State:
        """The state that the agents are moving out of."""
        return self.record.state(max(0, self.round - 1))

    @property
    def played(self) -> PlayedRound | None:
        """The round that leads from `before` to `state`. It is None at the start of a game."""
        return self.record.rounds[self.round - 1] if self.round else None

    @property
    def shown(self) -> State:
        """The state whose apples and scores are shown. They change when the heads nearly arrive."""
        return self.state if self.progress > 0.6 else self.before
