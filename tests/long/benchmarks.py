"""Take the figures of docs/benchmarks.md again, and write them into that page.

    python -m tests.long.benchmarks [PART ...]

Without arguments it runs every part of that page. Nothing else should run meanwhile.
A table of the manual is replaced if the line `<!-- table: TITLE -->` stands above it.
All tables are also printed, and the plots replace those in docs/images.
"""

import os
import platform
import re
import shutil
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, chdir
from functools import partial
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory

import gymnasium
import numpy as np
import psutil

from game.experiments import bench
from game.experiments.bench_tables import spread_text
from game.experiments.crowds import CrowdSizes
from game.experiments.pages import table
from game.experiments.repeats import Spread, repeat_in_turns
from game.formats.maps import load_arena
from game.setup import Options
from shield.forever import SafeRegion
from tests.long import frames, idle
from tests.screen import RunningGame, virtual_display
from tests.support import ROOT

DOCS = ROOT / "docs"

# This plan has fewer points than `bench` has by default, so that the page takes only minutes.
PLAN = bench.BenchPlan(
    moments=40,
    horizons=(10, 15, 20, 29),
    lengths=(10, 15),
    offline_maps=(3, 5, 7),
    model_sizes=(6, 9, 12, 16, 28),
    crowds=CrowdSizes(
        adversaries=(("classic", (1, 4, 8, 12)), ("warehouse", (4, 8, 19, 40))), timed_games=2
    ),
)
ENVIRONMENTS = {
    "`ShieldedSnake-v0`, shielded at horizon 15": "game:ShieldedSnake-v0",
    "Minigrid's `Dynamic-Obstacles-8x8`, unshielded": "minigrid:MiniGrid-Dynamic-Obstacles-8x8-v0",
}
STEPS = 10_000
REGION_LENGTHS = 10, 15
FRAME_SECONDS = 6
IDLE_SECONDS = 5


def machine(_out):
    processor = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    packages = [f"{name} {version(name)}" for name in ("stormpy", "numpy")]
    row = (
        processor[1] if processor else platform.machine(),
        os.cpu_count(),
        f"{psutil.virtual_memory().total / 2**30:.0f} GB",
        platform.freedesktop_os_release()["PRETTY_NAME"],
        ", ".join([f"Python {platform.python_version()}", *packages]),
    )
    return {"The machine": table(("processor", "cores", "memory", "system", "software"), [row])}


def timing(out):
    timings = bench.run_timing(Options(), ["storm", "numpy"], PLAN, out)
    storm, numpy = (row for row in timings if (row.length, row.horizon) == (15, 29))
    print(
        "For the README, at horizon 29 and length 15:",
        f"{spread_text(storm.mean_seconds, 1000)} ms with Storm;",
        f"with numpy {spread_text(numpy.cold_mean_seconds, 1000)} ms cold",
        f"and {spread_text(numpy.mean_seconds, 1000)} ms warm.\n",
    )
    peak = max(row.worker_peak_mb or 0 for row in timings)
    memory = table(("process", "most memory in this experiment, MB"), [("Storm", f"{peak:.0f}")])
    return bench.timing_tables(timings) | {"Memory of Storm's process": memory}


def steps_a_cpu_second(name):
    with gymnasium.make(name) as env:
        env.reset(seed=0)
        actions = np.random.default_rng(0).integers(env.action_space.n, size=STEPS)
        started = time.process_time()
        for action in actions:
            _, _, terminated, truncated, _ = env.step(action)
            if terminated or truncated:
                env.reset()
        return STEPS / (time.process_time() - started)


def steps(_out):
    measurements = [partial(steps_a_cpu_second, name) for name in ENVIRONMENTS.values()]
    rates = repeat_in_turns(measurements, PLAN.repeats, "steps")
    rows = zip(ENVIRONMENTS, map(spread_text, map(Spread.of, rates)), strict=True)
    return {"Speed of the environment": table(("environment", "steps a CPU second"), rows)}


def seconds_for_region(length):
    arena = load_arena("classic", robots=False)
    started = time.perf_counter()
    SafeRegion(arena, length, length)
    return time.perf_counter() - started


def region(_out):
    measurements = [partial(seconds_for_region, length) for length in REGION_LENGTHS]
    times = repeat_in_turns(measurements, PLAN.repeats, "safe region")
    rows = zip(REGION_LENGTHS, map(spread_text, map(Spread.of, times)), strict=True)
    return {"Time for the safe region": table(("length", "seconds"), rows)}


def frame_times(_out):
    measurements = [partial(frames.measure, name, FRAME_SECONDS) for name in frames.GAMES]
    with virtual_display("1920x1080") as display, TemporaryDirectory() as folder, chdir(folder):
        os.environ.update(DISPLAY=display, XDG_CONFIG_HOME=folder)
        results = repeat_in_turns(measurements, PLAN.repeats, "frames")
    rows = []
    for name, repeats in zip(frames.GAMES, results, strict=True):
        median, slow, waited = map(Spread.of, zip(*repeats, strict=True))
        rows.append((name, spread_text(median), spread_text(slow), percent_text(waited)))
    header = "game", "median frame, ms", "99th percentile, ms", "frames spent waiting, %"
    return {"Frames": table(header, rows)}


def idle_screens(_out):
    """Measure all screens at once, each on a display of its own. They hardly compete for a core."""
    with ExitStack() as stack:
        games = []
        for arguments, keys in idle.SCREENS.values():
            display = stack.enter_context(virtual_display("1920x1080"))
            folder = stack.enter_context(TemporaryDirectory())
            game = RunningGame(display, arguments, folder, env={"XDG_CONFIG_HOME": folder})
            games.append(stack.enter_context(game))
            time.sleep(1)
            game.press(*keys)
        time.sleep(idle.SECONDS)  # The last screen finishes its work and its animations.
        pool = stack.enter_context(ThreadPoolExecutor(len(games)))
        measure = partial(idle.share_of_a_core, seconds=IDLE_SECONDS)
        # A worker process may still be starting. This wait is limited, so that a screen which
        # never comes to rest is reported as busy.
        for _ in range(6):
            if all(0 <= share < 0.02 for share in pool.map(partial(measure, seconds=2), games)):
                break
        repeats = [list(pool.map(measure, games)) for _ in range(PLAN.repeats)]
    shares = map(Spread.of, zip(*repeats, strict=True))
    rows = zip(idle.SCREENS, map(percent_text, shares), strict=True)
    return {"Idle screens": table(("screen", "share of one core, %"), rows)}


def percent_text(shares):
    return "{:.1f} ({:.1f} to {:.1f})".format(*(100 * share for share in shares))


PAGE_PARTS = {
    "machine": machine,
    "timing": timing,
    "maps": partial(bench.run_map_sizes, PLAN),
    "crowd-times": partial(bench.run_crowd_times, PLAN),
    "steps": steps,
    "region": region,
    "frames": frame_times,
    "idle": idle_screens,
    "crowd-outcomes": partial(bench.run_crowd_outcomes, PLAN, processes=os.cpu_count()),
}
# The table of this further part is in docs/evidence.md.
PARTS = PAGE_PARTS | {"whole-model": partial(bench.run_whole_model, PLAN)}


def write_into_manual(title, text):
    marker = f"<!-- table: {title} -->\n"
    marker_and_table = re.compile(re.escape(marker) + r"(\n(\|.*\n)+)?")
    for page in DOCS.glob("*.md"):
        old = page.read_text(encoding="utf-8")
        if marker in old:
            new = marker_and_table.sub(lambda _: f"{marker}\n{text}\n", old)
            page.write_text(new, encoding="utf-8")


def main(names):
    if not set(names) <= set(PARTS):
        sys.exit(f"The parts are {', '.join(PARTS)}.")
    for name in names or PAGE_PARTS:
        started = time.monotonic()
        with TemporaryDirectory() as folder:
            for title, text in PARTS[name](Path(folder)).items():
                print(f"{title}\n\n{text}\n", flush=True)
                write_into_manual(title, text)
            for plot in Path(folder).glob("*.png"):
                shutil.copy(plot, DOCS / "images")
        print(f"The part {name} took {time.monotonic() - started:.0f} s.\n", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
