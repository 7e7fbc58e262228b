"""What the window's loop needs of a screen."""

from __future__ import annotations

from abc import ABC, abstractmethod

from pygame import Surface
from pygame.event import Event

from game.ui.drawing.dialogs import Help
from game.ui.input import keys


class Screen(ABC):
    """Screens lie on a stack. Only the top one gets events and time."""

    left = False
    """It is done, and the one below comes back."""
    opens: Screen | None = None
    """It wants this one on top, or in its place if it has also left."""
    scene: object = None
    """What time has made of the picture. It is drawn anew only after an event, or if this differs
    from the last one drawn, so `update` replaces it and never changes it."""

    @property
    @abstractmethod
    def title(self) -> str: ...

    @abstractmethod
    def handle(self, event: Event) -> None: ...

    @abstractmethod
    def draw(self, surface: Surface) -> None: ...

    def update(self, seconds: float) -> None:
        return

    def help(self) -> Help | None:
        return None

    def repeats(self, event: Event) -> bool:
        """Whether holding this key presses it again and again."""
        return keys.command_of(event) in keys.REPEATING

    def lose_focus(self) -> None:
        """Another screen or another window has come in front."""
        return

    def close(self) -> None:
        return
