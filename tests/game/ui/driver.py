"""A screen driven frame by frame, with real workers and a picture in memory."""

from unittest.mock import patch

import pygame
from pygame.event import Event

from game.ui.drawing.dialogs import Dialog
from game.ui.drawing.game_view import draw_game
from game.ui.drawing.pen import Pen
from tests.support import wait_for


class Driver:
    def __init__(self, screen):
        self.screen, self.surface = screen, pygame.Surface((1280, 720))
        screen.update(0)

    def until(self, condition, **patience):
        def frame():
            self.screen.update(0.05)
            scene = self.screen.scene
            return scene and not isinstance(scene, Dialog) and condition(scene)

        wait_for(frame, "the scene", **patience)
        self.screen.draw(self.surface)
        return self.screen.scene

    def settled(self):
        def has_all(scene):
            return scene.progress >= 1 and all(each.verdict for each in scene.overlays.values())

        return self.until(has_all)

    def words_drawn(self):
        """Draw the current scene, and return its single lines of text in the order of drawing."""
        with patch.object(Pen, "text", autospec=True, side_effect=Pen.text) as text:
            self.screen.draw(self.surface)
        return [call.args[1] for call in text.call_args_list]

    def type(self, characters):
        for character in characters:
            self.press(ord(character), character)

    def press(self, key, character=""):
        self.screen.handle(Event(pygame.KEYDOWN, key=key, unicode=character))
        self.screen.handle(Event(pygame.KEYUP, key=key))

    def click(self, does):
        """On the game's button that says so."""
        areas = draw_game(self.surface, self.until(bool)).buttons
        (area,) = (area for area, button in areas if button.does == does)
        self.screen.handle(Event(pygame.MOUSEBUTTONDOWN, pos=area.center, button=1))

    def step_to(self, round_):
        while (now := self.settled().round) < round_:
            self.type(".")
            self.until(lambda scene, now=now: scene.round > now)
        return self.settled()
