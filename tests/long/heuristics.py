"""What each heuristic of shield/models saves, on a task that needs it.

    python -m tests.long.heuristics

Each task runs as the code is, and with one heuristic switched off. A time is the least CPU time of
three runs. Storm runs in this process, so that its time is counted too.
"""

import random
import time
from contextlib import ExitStack, suppress
from functools import partial
from unittest.mock import patch

from shield import ModelShield, NoPromise
from tests.shield.models.test_programs import in_process
from tests.support import ROOT

PATROL = (ROOT / "assets/models/patrol.nm").read_text()
WAYS = (0, 1), (1, 0), (0, -1), (-1, 0)
REPEATS = 3


def field(side, tile):
    """A square field whose edges wrap round. One may rest, and one move in ten slips sideways."""

    def moved(dx, dy):
        return (tile[0] + dx) % side, (tile[1] + dy) % side

    moves = {(dx, dy): [(0.9, moved(dx, dy)), (0.1, moved(dy, dx))] for dx, dy in WAYS}
    return moves | {"rest": [(1, tile)]}


def is_pit(tile):
    return tile[0] % 4 == 2 and tile[1] % 4 == 2


def drawn(outcomes, rng):
    probabilities, successors = zip(*outcomes, strict=True)
    return rng.choices(successors, probabilities)[0]


def train_on_a_field():
    """20,000 verdicts on a field of 3,600 tiles"""
    model, rng, tile = partial(field, 60), random.Random(0), (0, 0)
    shield = ModelShield(model, is_pit, horizon=5)
    for _ in range(20_000):
        tile = drawn(model(tile)[rng.choice(shield.verdict(tile).allowed)], rng)


def run_on_a_huge_field():
    """20 runs of about 500 steps under a budget, on a huge field"""
    model, rng = partial(field, 10**6), random.Random(0)
    shield = ModelShield(model, is_pit)
    for _ in range(20):
        tile = 0, 0
        run = shield.start(tile, budget=0.05)
        while not is_pit(tile) and rng.random() > 1 / 500:
            action = rng.choice(run.verdict().allowed)
            tile = drawn(model(tile)[action], rng)
            run = run.after(action, tile)


def stand_beside_a_river():
    """one verdict under a budget, beside an endless river"""

    def river(tile):
        x, y = tile
        drift = {"swim": [(0.5, (x + 1, y)), (0.5, (x + 1, y + 4))]}
        return drift | {"rest": [(1, tile)]} if x == 0 else drift

    ModelShield(river, is_pit).start((0, 0), budget=0.05).verdict()


def start_in_patrol(program=PATROL):
    """a start that needs all 65,536 states of `patrol`"""
    with in_process(program, SIZE=16) as model, suppress(NoPromise):
        ModelShield(model, "caught").start(budget=0)


def start_in_patrol_of_unknown_size():
    """the same, where the variables' ranges do not tell the size"""
    start_in_patrol(PATROL.replace("module robot", "module robot unused : [0..1000];"))


def walk_in_patrol(horizon):
    rng, size, places = random.Random(0), 1000, [(0, 0), (3, 2)]
    with in_process(PATROL, SIZE=size) as model:
        shield = ModelShield(model, "caught", horizon)
        for _ in range(6):
            shield.verdict(dict(zip(["x", "y", "gx", "gy"], sum(places, ()), strict=True)))
            moves = zip(places, rng.choices(WAYS, k=2), strict=True)
            places = [((x + dx) % size, (y + dy) % size) for (x, y), (dx, dy) in moves]


def walk_in_patrol_at_horizon_8():
    """six verdicts on `patrol` at horizon 8"""
    walk_in_patrol(8)


def walk_in_patrol_at_horizon_11():
    """six verdicts on `patrol` at horizon 11"""
    walk_in_patrol(11)


EXPERIMENTS = [  # The heuristic, the value that switches it off, and the task.
    ("explorer.Explorer.grow_for_lookups", lambda *_: False, train_on_a_field),
    ("explorer._GROWTH_FOR_LOOKUPS", 1, train_on_a_field),
    ("explorer._SMALL_GROWTH", 3, run_on_a_huge_field),
    ("explorer._NEAR_STEPS", 10**4, stand_beside_a_river),
    ("prism.storm_source._FINISH_WITHIN_FACTOR", 0, start_in_patrol),
    ("explorer._LARGE_GROWTH", 1.5, start_in_patrol_of_unknown_size),
    ("prism.storm_source._GROWTH_FOR_THE_LAST_STEP", 4, walk_in_patrol_at_horizon_8),
    ("prism.storm_source.StormSource._first_guess", lambda *_: 4000, walk_in_patrol_at_horizon_11),
]


def cpu_seconds(task, patches=()):
    with ExitStack() as stack:
        for name, value in patches:
            stack.enter_context(patch(f"shield.models.{name}", value))
        started = time.process_time()
        task()
        return time.process_time() - started


def main():
    print("| heuristic | task | with it | without it |\n|---|---|---|---|")
    for name, switched_off, task in EXPERIMENTS:
        pairs = [
            (cpu_seconds(task), cpu_seconds(task, [(name, switched_off)])) for _ in range(REPEATS)
        ]
        with_it, without_it = map(min, zip(*pairs, strict=True))
        cells = (
            f"`{name.rpartition('.')[2]}`",
            task.__doc__,
            f"{with_it:.2f} s",
            f"{without_it:.2f} s",
        )
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
