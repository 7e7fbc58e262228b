"""What the window's loop needs of a screen."""

from __future__ import annotations

from abc import ABC, abstractmethod

from pygame import Surface
from pygame.event import Event

from game.ui.drawing.dialogs import Help
from game.ui.input import keys


class Screen(ABC):
    """One page of the window. Screens lie on a stack, and only the top one gets events and time.

    Attributes:
        left: Whether the user has left this screen. (It is not a direction.) The screen sets it,
            and the loop then closes the screen, so that the one below comes back.
        opens: The screen sets this to open another on top, or in its place if it has also left.
        scene: The data that the picture shows. The screen is drawn again only after an event, or if
            this differs from the last scene drawn. So `update` must replace it, not change it.
    """

    left = False
    opens: Screen | None = None
    scene: object = None

    @property
    @abstractmethod
    def title(self) -> str:
        """The words for the window's title bar."""

    @abstractmethod
    def handle(self, event: Event) -> None:
        """React to a key, the mouse or another event."""

    @abstractmethod
    def draw(self, surface: Surface) -> None:
        """Draw the whole picture."""

    def update(self, seconds: float) -> None:
        """Let time pass. This is called once in each frame."""
        return

    def help(self) -> Help | None:
        """Return the page that F1 opens, or None if this screen has none."""
        return None

    def repeats(self, event: Event) -> bool:
        """Tell whether holding this key should press it again and again."""
        return keys.command_of(event) in keys.REPEATING

    def lose_focus(self) -> None:
        """React to another screen or another window coming in front."""
        return

    def close(self) -> None:
        """Stop this screen's threads and workers."""
        return
