"""Check that today's map reader reads rightly every map that some release read rightly.

Each seed generates two maps, an ordinary one and a tiny one, so their right reading is known. Each
release is taken from the git history and run in a process of its own. The check fails if a map is
lost, and prints the first few.

    python -m tests.long.map_releases [NUMBER_OF_SEEDS [FIRST_SEED]]
"""

import json
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from tests.game.formats.generated_maps import generated_map, is_the_same_map, tiny_map

ROOT = Path(__file__).parents[2]
RELEASES = "3a770a0", "7703e48", "408152f"
TODAY = "today"

# This program runs in the folder of one release, and so imports that release's reader. It takes
# the map files on standard input. It prints the rows of each, or null if the reader refuses it.
READER = """
import inspect, json, pathlib, sys, tempfile
from game.formats import maps
from shield.errors import InvalidInput

is_first_release = not hasattr(maps, "load_map")
has_walls = not is_first_release and "walls" in inspect.signature(maps.load_map).parameters

def read(folder, text, suffix, walls):
    if walls and not has_walls:
        return None
    options = {"walls": walls} if walls else {}
    if suffix == "rows" and is_first_release:
        return text.split("\\n") if set(text) <= set("#. \\n") else None
    if suffix == "rows":
        return maps.map_of_rows(text.split("\\n"), **options).rows
    path = pathlib.Path(folder, "map" + suffix)
    path.write_text(text, encoding="utf-8")
    if is_first_release:
        return maps.parse_map(maps.read_text(path), suffix)
    return maps.load_map(str(path), **options).rows

with tempfile.TemporaryDirectory() as folder:
    for file in json.load(sys.stdin):
        try:
            print(json.dumps(read(folder, *file)))
        except InvalidInput:
            print("null")
"""


def readings_by(version, files):
    """Give the rows that a version reads from each file, or None where it refuses the file."""
    with tempfile.TemporaryDirectory() as folder:
        if version != TODAY:
            archive = subprocess.check_output(
                ["git", "archive", version, "game", "shield"], cwd=ROOT
            )
            subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        output = subprocess.check_output(
            [sys.executable, "-c", READER],
            input=json.dumps([(file.text, file.suffix, file.walls) for file in files]),
            cwd=ROOT if version == TODAY else folder,
            text=True,
        )
    return [json.loads(line) for line in output.splitlines()]


def outcome(rows, file):
    if rows is None:
        return "refused"
    return "right" if is_the_same_map(rows, file.grid) else "wrong"


def main(count=50_000, first_seed=0):
    seeds = range(first_seed, first_seed + count)
    files = [make(seed) for seed in seeds for make in (generated_map, tiny_map)]
    outcomes = {}
    for version in *RELEASES, TODAY:
        readings = zip(readings_by(version, files), files, strict=True)
        outcomes[version] = [outcome(rows, file) for rows, file in readings]

    lost = set()
    print(f"{'version':8} {'right':>8} {'refused':>8} {'wrong':>8} {'lost since':>11}")
    for version, each in outcomes.items():
        losses = {n for n in range(len(files)) if each[n] == "right" != outcomes[TODAY][n]}
        lost |= losses
        tally = Counter(each)
        print(
            f"{version:8} {tally['right']:8,} {tally['refused']:8,} {tally['wrong']:8,} "
            f"{len(losses):11,}"
        )
    for n in sorted(lost)[:5]:
        print(f"\nseed {seeds[n // 2]} is {outcomes[TODAY][n]} today: {files[n].recipe}")
        print(files[n].text)
    sys.exit(f"{len(lost)} maps are lost" if lost else 0)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
