"""The share of a core that a screen takes while nothing moves, with its workers, under Xvfb."""

import os
import time
from tempfile import TemporaryDirectory

import psutil

from tests.screen import RunningGame, virtual_display

SECONDS = 10
SCREENS = {
    "start": ([], []),
    "help": ([], ["F1"]),
    "paused": (["play"], ["space", "Tab"]),
    "paused on warehouse": (["play", "--map", "warehouse"], ["space", "o"]),
    "first save": ([], ["Return"]),
    "program": (["play"], ["m"]),
    "lesson": (["lesson", "1"], []),
    "learn, paused": (["learn"], ["space"]),
}


def share_of_a_core(game, seconds=SECONDS):
    def used():
        family = psutil.Process(game.process.pid), *game.workers()
        return sum(sum(member.cpu_times()[:2]) for member in family)

    before = used()
    time.sleep(seconds)
    return (used() - before) / seconds


def main():
    with virtual_display("1920x1080") as display, TemporaryDirectory() as folder:
        os.environ["XDG_CONFIG_HOME"] = folder
        for name, (arguments, keys) in SCREENS.items():
            with RunningGame(display, arguments, folder) as game:
                time.sleep(2)
                game.press(*keys)
                time.sleep(SECONDS)
                in_view = share_of_a_core(game)
                game.hide()
                print(f"{name}: {in_view:.1%} in view, {share_of_a_core(game):.1%} hidden")


if __name__ == "__main__":
    main()
