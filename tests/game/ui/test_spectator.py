"""An environment's pictures, beside other code that uses pygame."""

import subprocess
import sys

from tests.support import ROOT

# It runs in a process of its own, because a dead font or window can crash the interpreter.
RENDER_BETWEEN_QUITS = """
import numpy, pygame
from game.learning.environment import ShieldedSnake
from game.ui.drawing.fonts import label

def as_gymnasium_closes():
    pygame.display.quit()
    pygame.quit()

def restart():
    as_gymnasium_closes()
    pygame.init()
    pygame.display.set_mode((50, 50))

pictures = ShieldedSnake(map="fork", render_mode="rgb_array")
window = ShieldedSnake(map="fork", render_mode="human")
pictures.reset(seed=1)
first = pictures.render()
window.reset(seed=1)
for quit_ in pygame.quit, pygame.font.quit, pygame.display.quit, as_gymnasium_closes, restart:
    quit_()
    label.cache_clear()
    assert numpy.array_equal(pictures.render(), first)
    window.reset(seed=1)
pygame.quit()
window.close()
"""


def test_rendering_goes_on_after_other_code_has_quit_pygame(monkeypatch):
    monkeypatch.setenv("SDL_VIDEODRIVER", "dummy")
    subprocess.run([sys.executable, "-c", RENDER_BETWEEN_QUITS], cwd=ROOT, check=True)
