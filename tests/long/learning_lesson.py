"""Play lesson 7 at its full length, and check that what its captions claim really happens."""

import os
from tempfile import TemporaryDirectory

import pygame

from game.ui.screens.lesson_screen import lesson
from tests.game.ui.driver import Driver
from tests.game.ui.lessons.test_lessons import sides_after_the_next_test


def check_claims(reader):
    shielded, unshielded = sides_after_the_next_test(reader)
    informed, _ = sides_after_the_next_test(reader)
    # A shield prevents most crashes in training.
    assert max(shielded.crashes, informed.crashes) < 10 < 80 < unshielded.crashes
    # Only the learner with the plain shield is helpless without it ...
    assert shielded.crashes_alone > 100 > 25 > max(unshielded.crashes_alone, informed.crashes_alone)
    # ... because it alone has learned to seek the rival's head.
    rival = [each.weights[-1].value for each in (shielded, unshielded, informed)]
    assert rival[0] > 0 > max(rival[1:])


def main():
    with TemporaryDirectory() as settings:
        os.environ.update(SDL_VIDEODRIVER="dummy", XDG_CONFIG_HOME=settings)
        pygame.display.init()
        reader = Driver(lesson("learning", "numpy")())
        try:
            check_claims(reader)
        finally:
            reader.screen.close()
    print("Lesson 7 shows what its captions claim.")


if __name__ == "__main__":
    main()
