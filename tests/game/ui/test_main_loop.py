"""The window draws only what has changed, and only while it can be seen."""

from contextlib import closing

import pygame
from pygame.event import Event

from game.setup import Options, set_up
from game.ui.main_loop import Window
from game.ui.playback.game_sources import NewGames, Presentation
from game.ui.screens.game_screen import GameScreen
from tests.support import wait_for

MARK = 1, 2, 3


def draws(window, *events, frames=1):
    """Whether these frames paint over a mark."""
    window.window.get_surface().set_at((0, 0), MARK)
    for event in events:
        pygame.event.post(event)
    for _ in range(frames):
        window.frame(0.05)
    return window.window.get_surface().get_at((0, 0))[:3] != MARK


def test_the_start_screen_rests_until_an_event_comes(drive):
    with closing(Window(["numpy"])) as window:
        assert draws(window)
        assert (draws(window, frames=20), window.frames_per_second) == (False, 20)
        assert draws(window, Event(pygame.WINDOWEXPOSED))
        assert window.frames_per_second == 60


def test_a_game_is_drawn_only_while_it_moves_in_view(drive):
    game = GameScreen(NewGames(set_up(Options(seed=1)), Presentation()), Presentation().looks)
    space = [Event(kind, key=pygame.K_SPACE) for kind in (pygame.KEYDOWN, pygame.KEYUP)]
    with closing(Window(["numpy"], game)) as window:
        wait_for(lambda: draws(window) and game.timeline and game.timeline.round, "a move")
        hidden_at = game.timeline.round
        assert not draws(window, Event(pygame.WINDOWMINIMIZED), frames=20)
        wait_for(lambda: not draws(window) and game.timeline.round > hidden_at, "a hidden move")
        assert draws(window, Event(pygame.WINDOWRESTORED), *space)
        wait_for(lambda: not draws(window, frames=20), "the paused game to rest")
        assert window.frames_per_second == 20
