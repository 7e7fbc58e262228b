"""Renew the manual's pictures of the game, and the README's GIF.

The real screens are driven with keys, and Storm gives the risks. The times in the panel are
measured, so run this on a quiet machine.
"""

import os
from contextlib import contextmanager
from dataclasses import replace
from tempfile import TemporaryDirectory

import pygame
from PIL import Image

from game.formats.gif_file import write_gif_file
from game.rules import AVATAR
from game.setup import Options, set_up
from game.ui.drawing.game_view import draw_game
from game.ui.gif import palette
from game.ui.playback.game_sources import NewGames, Presentation
from game.ui.screens.game_screen import GameScreen
from game.ui.screens.start_screen import StartScreen
from game.ui.spectator import PICTURE_SIZE
from shield.toolkit import BackgroundShield
from tests.game.ui.driver import Driver
from tests.support import ROOT, wait_for

IMAGES = ROOT / "docs/images"
GIF_FRAMES_PER_SECOND = 25
GIF_TILES_PER_SECOND = 2.5


@contextmanager
def playing(on_progress=None, speed=20, **options):
    setup = set_up(Options(engine="storm", **options), people=True)
    screen = GameScreen(NewGames(setup, Presentation(speed)), Presentation().looks)
    if on_progress:
        screen.shields[AVATAR] = BackgroundShield("storm", on_progress=on_progress)
    try:
        yield Driver(screen)
    finally:
        screen.close()


def image_of(surface):
    return Image.frombytes("RGB", surface.get_size(), pygame.image.tobytes(surface, "RGB"))


def save(driver, name):
    driver.screen.draw(driver.surface)
    image_of(driver.surface).save(IMAGES / f"{name}.png", optimize=True)


def start_screen():
    save(Driver(StartScreen(["storm", "numpy"])), "start")


def recalculation():
    with playing(scenario="recalculation", avatar="person", adversary="careful") as game:
        game.step_to(2)
        game.until(lambda scene: not scene.pulses)
        save(game, "recalculation")


def why():
    with playing(scenario="recalculation", avatar="person", adversary="careful") as game:
        game.step_to(2)
        game.type("\t")
        game.until(lambda scene: scene.explanation and not scene.pulses)
        save(game, "why")


def two_shields():
    with playing(scenario="first-game", avatar="person", adversary="person") as game:
        game.step_to(7)
        game.until(lambda scene: not scene.pulses)
        save(game, "two-shields")


def frames_of_the_loop():
    """Yield the GIF's frames. A stage takes milliseconds, so each is held to be read."""
    surface, stages = pygame.Surface(PICTURE_SIZE), []

    def hold(screen, seconds):
        screen.draw(surface)
        return [image_of(surface)] * round(seconds * GIF_FRAMES_PER_SECOND)

    def play_until(round_):
        game.type(" ")
        while (game.screen.scene.round, game.screen.scene.progress) < (round_, 0.85):
            game.screen.update(1 / GIF_FRAMES_PER_SECOND)
            wait_for(lambda: game.screen.update(0) or game.screen.scene.verdict, "the risks")
            yield from hold(game.screen, 1 / GIF_FRAMES_PER_SECOND)
        game.type(" ")

    def wait(seconds):
        for _ in range(round(seconds * GIF_FRAMES_PER_SECOND)):
            game.screen.update(1 / GIF_FRAMES_PER_SECOND)
            yield from hold(game.screen, 1 / GIF_FRAMES_PER_SECOND)

    options = {"scenario": "recalculation", "avatar": "person", "adversary": "careful"}
    with playing(stages.append, GIF_TILES_PER_SECOND, **options) as game:
        scene = game.settled()
        for work in stages:
            overlay = scene.overlays[AVATAR]._replace(verdict=work.verdict, computation=work)
            draw_game(surface, replace(scene, overlays={AVATAR: overlay}))
            yield from [image_of(surface)] * round(1.3 * GIF_FRAMES_PER_SECOND)

        game.type("m")
        game.until(lambda _: game.screen.opens)
        viewer, game.screen.opens = Driver(game.screen.opens), None
        for _ in range(7):  # These steps lead to the section on the adversary.
            viewer.press(pygame.K_RIGHT)
        viewer.screen.update(1)
        yield from hold(viewer.screen, 2.5)

        game.press(pygame.K_DOWN)
        yield from play_until(2)
        yield from wait(3)
        yield from play_until(7)


def demo():
    write_gif_file(IMAGES / "demo.gif", frames_of_the_loop(), palette(), GIF_FRAMES_PER_SECOND)


def main():
    with TemporaryDirectory() as folder:
        os.environ.update(XDG_CONFIG_HOME=folder, SDL_VIDEODRIVER="dummy")
        pygame.display.init()
        for picture in start_screen, recalculation, why, two_shields, demo:
            picture()


if __name__ == "__main__":
    main()
