"""Take the figures of docs/benchmarks.md again, and write them into that page.

    python -m tests.long.benchmarks [PART ...]

Without arguments it runs every part that measures time. Nothing else should run meanwhile.
A table of the manual is replaced if the line `<!-- table: TITLE -->` stands above it.
All tables are also printed, and the plots replace those in docs/images.
"""

import re
import shutil
import subprocess
import sys
import time
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import gymnasium
import numpy as np

from game.experiments import bench
from game.experiments.bench_tables import spread_text
from game.experiments.crowds import CrowdSizes
from game.experiments.pages import table
from game.experiments.repeats import Spread, repeat_in_turns
from game.formats.maps import load_arena
from game.setup import Options
from shield.forever import SafeRegion
from tests.support import ROOT

DOCS = ROOT / "docs"

# This plan has fewer points than `bench` has by default, so that the page takes only minutes.
PLAN = bench.BenchPlan(
    moments=100, horizons=(10, 15, 20, 29), lengths=(10, 15), offline_maps=(3, 5, 7)
)
TIMED_CROWDS = CrowdSizes(adversaries=(("classic", (1, 4, 8, 12)), ("warehouse", (4, 8, 19, 40))))
ENVIRONMENTS = {
    "`ShieldedSnake-v0`, shielded at horizon 15": "game:ShieldedSnake-v0",
    "Minigrid's `Dynamic-Obstacles-8x8`, unshielded": "minigrid:MiniGrid-Dynamic-Obstacles-8x8-v0",
}
STEPS = 10_000
REGION_LENGTHS = 10, 15


def timing(out):
    timings = bench.run_timing(Options(), ["storm", "numpy"], PLAN, out)
    peak = max(row.worker_peak_mb or 0 for row in timings)
    print(f"Storm's worker used at most {peak:.0f} MB.\n")
    return bench.timing_tables(timings)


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


def frames(_out):
    command = [sys.executable, "-m", "tests.long.frames"]
    return {"Frames": subprocess.check_output(command, cwd=ROOT, text=True).strip()}


TIMED_PARTS = {
    "timing": timing,
    "maps": partial(bench.run_map_sizes, PLAN),
    "crowd-times": partial(bench.run_crowd_times, replace(PLAN, crowds=TIMED_CROWDS)),
    "steps": steps,
    "region": region,
    "frames": frames,
}
PARTS = TIMED_PARTS | {
    "crowd-outcomes": partial(bench.run_crowd_outcomes, PLAN),
    "whole-model": partial(bench.run_whole_model, replace(PLAN, model_sizes=(6, 9, 12, 16, 28))),
}


def write_into_manual(title, text):
    marker = f"<!-- table: {title} -->\n"
    marker_and_table = re.compile(re.escape(marker) + r"\n?(\|.*\n)*")
    for page in DOCS.glob("*.md"):
        old = page.read_text(encoding="utf-8")
        if marker in old:
            new = marker_and_table.sub(lambda _: f"{marker}\n{text}\n", old)
            page.write_text(new, encoding="utf-8")


def main(names):
    if not set(names) <= set(PARTS):
        sys.exit(f"The parts are {', '.join(PARTS)}.")
    for name in names or TIMED_PARTS:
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
