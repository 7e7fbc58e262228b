"""Frame times in a real window under Xvfb, with both shields on Storm at horizon 29."""

import os
import time

import numpy as np
import psutil
import pygame

from game.setup import Options, set_up
from game.ui.main_loop import Window
from game.ui.os_window import FRAMES_PER_SECOND
from game.ui.playback.game_sources import Dealer, Presentation
from game.ui.screens.game_screen import GameScreen
from tests.screen import virtual_display

SECONDS = 60


def measure(size):
    options = Options(engine="storm", horizon=29, length=15, avatar="trained", adversary="trained")
    game = GameScreen(Dealer(set_up(options), Presentation()), Presentation().looks)
    window, clock = Window(["storm"], game), pygame.time.Clock()
    window.window.size = size
    times, waiting = [], 0
    psutil.cpu_times_percent()
    for _ in range(SECONDS * FRAMES_PER_SECOND):
        seconds = clock.tick(FRAMES_PER_SECOND) / 1000
        started = time.perf_counter(), time.thread_time()
        window.frame(seconds)
        times.append((time.perf_counter() - started[0], time.thread_time() - started[1]))
        waiting += game.title == "waiting"
    window.close()
    print(f"{size}: the round waited in {waiting / len(times):.1%} of the frames")
    for name, column in zip(("wall clock", "CPU time"), 1000 * np.array(times).T, strict=True):
        median, slow = np.percentile(column, [50, 99])
        print(f"  {name}: median {median:.1f} ms, 99th percentile {slow:.1f} ms")
    print(f"  a virtual machine's host took {psutil.cpu_times_percent().steal:.0f}% of the time")


def main():
    for size in (1280, 720), (1920, 1080):
        with virtual_display("{}x{}".format(*size)) as display:
            os.environ["DISPLAY"] = display
            measure(size)


if __name__ == "__main__":
    main()
