"""Watch at top speed in a real window and print the memory in use: `[MINUTES] [OPTION...]`."""

import sys
import tempfile
import time

import psutil

from tests.screen import RunningGame, virtual_display


def main(minutes, options):
    with (
        virtual_display() as display,
        tempfile.TemporaryDirectory() as folder,
        RunningGame(display, ["watch", "--speed", 60, "--record", ".", *options], folder) as game,
    ):
        game.press("2")
        window, samples = psutil.Process(game.process.pid), []
        for minute in range(1, minutes + 1):
            time.sleep(60)
            sizes = [each.memory_info().rss / 2**20 for each in (window, *game.workers())]
            samples.append(sum(sizes))
            print(f"minute {minute}: window and workers", *map(round, sizes), "MB", flush=True)
        print(game.quit()[1].count("Recorded"), "games")
    half = len(samples) // 2
    assert max(samples[half:]) < 1.15 * max(samples[:half]), "the memory keeps growing"


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 30, sys.argv[2:])
