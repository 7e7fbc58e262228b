"""Frame times in a real window under Xvfb, with Storm. P is pressed every five seconds.

It prints a Markdown table. The CPU time of the window's own thread goes to standard error, because
that figure still means something on a busy machine.
"""

import os
import sys
import time
from contextlib import chdir
from dataclasses import replace
from tempfile import TemporaryDirectory

import numpy as np

os.environ["PYGAME_HIDE_SUPPORT_PROMPT"] = "1"  # Its greeting would spoil the table.
import pygame

from game.setup import Options, set_up
from game.ui.main_loop import Window
from game.ui.os_window import FRAMES_PER_SECOND
from game.ui.playback.game_sources import NewGames, Presentation
from game.ui.screens.game_screen import GameScreen
from tests.screen import virtual_display

SECONDS = 30
GAMES = {
    "the default": Options(adversary="careful"),
    "two shields at horizon 29 and length 15": Options(horizon=29, length=15, adversary="trained"),
    "eight adversaries on `classic`": Options(adversaries=8, adversary="careful"),
    "`warehouse`": Options(map="warehouse", adversary="careful"),
}


def measure(name, seconds=SECONDS):
    """Return a frame's median and 99th percentile in ms, and the share in which a round waited."""
    options = replace(GAMES[name], engine="storm", avatar="trained")
    game = GameScreen(NewGames(set_up(options), Presentation()), Presentation().looks)
    window, clock = Window(["storm"], game), pygame.time.Clock()
    window.window.size = 1920, 1080
    # The picture is still until Storm has started, so those frames would flatter the result.
    while not (game.timeline and game.timeline.state.round):
        window.frame(clock.tick(FRAMES_PER_SECOND) / 1000)
    times, waiting = [], 0
    for frame in range(1, 1 + round(seconds * FRAMES_PER_SECOND)):
        for kind in (pygame.KEYDOWN, pygame.KEYUP) * (frame % (5 * FRAMES_PER_SECOND) == 0):
            pygame.event.post(pygame.event.Event(kind, key=pygame.K_p, unicode="p"))
        elapsed = clock.tick(FRAMES_PER_SECOND) / 1000
        started = time.perf_counter(), time.thread_time()
        window.frame(elapsed)
        times.append((time.perf_counter() - started[0], time.thread_time() - started[1]))
        waiting += game.title == "waiting"
    window.close()
    wall, cpu = np.percentile(1000 * np.array(times), [50, 99], axis=0).T
    print(f"CPU time: median {cpu[0]:.1f} ms, 99th percentile {cpu[1]:.1f} ms", file=sys.stderr)
    return float(wall[0]), float(wall[1]), waiting / len(times)


def main():
    with virtual_display("1920x1080") as display, TemporaryDirectory() as folder, chdir(folder):
        os.environ["DISPLAY"] = display
        print("| game | ms a frame: median | 99th percentile | frames in which the round waited |")
        print("|---|---|---|---|")
        for name in GAMES:
            median, slow, waited = measure(name)
            print(f"| {name} | {median:.1f} | {slow:.1f} | {waited:.1%} |", flush=True)


if __name__ == "__main__":
    main()
