import pygame
import pytest

from game.setup import Options, set_up
from game.ui.playback.game_sources import NewGames, Presentation
from game.ui.screens.game_screen import GameScreen
from tests.game.ui.driver import Driver


@pytest.fixture
def drive(monkeypatch, tmp_path):
    """Drives screens in an empty folder, with a keyboard but no display."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SDL_VIDEODRIVER", "dummy")
    monkeypatch.setenv("SDL_FRAMEBUFFER_ACCELERATION", "0")  # so that it is put back afterwards
    pygame.display.init()
    drivers = []
    yield lambda screen: drivers.append(Driver(screen)) or drivers[-1]
    for driver in drivers:
        driver.screen.close()
    pygame.display.quit()


@pytest.fixture
def start(drive):
    def started(games=None, speed=20, **options):
        games = games or NewGames(set_up(Options(**options), people=True), Presentation(speed))
        return drive(GameScreen(games, Presentation().looks))

    return started
