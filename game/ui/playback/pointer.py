"""What the user points at: a button, or a corridor to be explained. Tab selects corridors too."""

from __future__ import annotations

import pygame
from pygame import Rect
from pygame.event import Event

from game.ui.drawing.board_view import Targets, corridor_at
from game.ui.drawing.buttons import under
from game.ui.drawing.corridors import corridors_of
from game.ui.drawing.game_scene import Button, Scene
from shield.arena import Direction


def is_click(event: Event) -> bool:
    """Tell whether the left button was pressed. A turn of the wheel is a button press too."""
    return event.type == pygame.MOUSEBUTTONDOWN and event.button == pygame.BUTTON_LEFT


class Pointer:
    """Follows the mouse, and remembers the corridor that was selected.

    Attributes:
        targets: Where the corridors were in the last picture.
        buttons: Where the buttons were in the last picture.
        selected: The seat and the task of the corridor that a click or Tab has selected.
    """

    def __init__(self) -> None:
        self.targets: Targets = []
        self.buttons: list[tuple[Rect, Button]] = []
        self.selected: tuple[int, Direction] | None = None
        self._mouse: tuple[int, int] | None = None

    def handle(self, event: Event) -> str | None:
        """Follow a mouse event. If it is a click on a button, return that button's command."""
        if event.type == pygame.MOUSEMOTION:
            self._mouse = event.pos
        elif event.type == pygame.WINDOWLEAVE:
            self._mouse = None
        elif is_click(event):
            button = under(event.pos, self.buttons)
            if button:
                return button.command
            self.select(corridor_at(self.targets, event.pos))
        return None

    def select(self, corridor: tuple[int, Direction] | None) -> None:
        """Select a corridor, or none. The mouse is ignored until it moves again."""
        self.selected, self._mouse = corridor, None

    def has_selection_on(self, scene: Scene | None) -> bool:
        """Tell whether a corridor was selected, and the scene still shows that corridor."""
        corridors = corridors_of(scene) if scene else []
        return self.selected in [(corridor.seat, corridor.task) for corridor in corridors]

    def select_next(self, scene: Scene | None) -> None:
        """Select the next corridor in order of falling risk, or none after the last."""
        corridors = corridors_of(scene) if scene else []
        order = [
            (c.seat, c.task) for c in sorted(corridors, key=lambda c: (c.seat, -(c.risk or 0)))
        ]
        following = order[order.index(self.selected) + 1 :] if self.selected in order else order
        self.select(next(iter(following), None))

    def mark(self, scene: Scene) -> None:
        """Note in the scene the button under the mouse, and the corridor to explain."""
        scene.lit_button = under(self._mouse, self.buttons)
        pointed = corridor_at(self.targets, self._mouse) or self.selected
        if pointed and pointed in [(each.seat, each.task) for each in corridors_of(scene)]:
            scene.selected = pointed
