"""`map` shows a map as it was understood, and writes it."""

import json

import pytest
from PIL import Image

from game.formats.maps import load_map

LAYOUT = """A pantry
    %%%%%%%%%
    %P....%.%
    %.%.%.%%%
    %.......%
    %.%.%.%%%
    %.....%%%
    %%%%%%%%%
"""
SHOWN = """\
#########
#..+..#x#
#.#.#.###
#+.+.+xx#
#.#.#.###
#..+..###
#########

size       9 x 7
floor      21 tiles for snakes
crossings  5
removed    3 tiles in dead ends or cut off
lengths    1 (robots) and 2 to 5 (snakes), against 1 adversary
key        # wall   . floor   + crossing   x removed
"""


@pytest.fixture(autouse=True)
def pantry(tmp_path):
    (tmp_path / "pantry.lay").write_text(LAYOUT)


def test_the_map_and_its_facts(cli):
    status, output, errors = cli("map", "pantry.lay")
    assert (status, output) == (0, SHOWN)
    assert "skipped line 1 as a title or comment: 'A pantry'" in errors


def test_the_longest_snake_plays_and_a_longer_one_does_not(cli):
    facts = json.loads(cli("map", "pantry.lay", "--json", "--length", 1)[1])
    assert (facts["robots"], facts["floor"], facts["removed"]) == (True, 23, [[7, 1]])
    game = "simulate", "--map", "pantry.lay", "--games", 1, "--horizon", 3, "--length"
    assert [cli(*game, facts["longest_snake"] + more)[0] for more in (0, 1)] == [0, 2]


def test_a_map_without_a_loop_is_shown_for_robots(cli, tmp_path):
    (tmp_path / "line.txt").write_text(".....")
    status, output, _ = cli("map", "line.txt")
    assert (status, "floor      5 tiles for robots" in output) == (0, True)
    assert "none fits, against 1 adversary; snakes need a loop" in output


def test_it_is_written_in_our_format_and_as_a_picture(cli, tmp_path):
    statuses = [cli("map", "pantry.lay", "--out", f"a.{end}")[0] for end in ("txt", "png", "lay")]
    assert statuses == [0, 0, 2]
    assert load_map("a.txt") == (load_map("pantry.lay").rows, (), 0)
    with Image.open(tmp_path / "a.png") as picture:
        assert picture.size == (360, 280)
        marks = {
            (mark, picture.getpixel((40 * x + 20, 40 * y + 20)))
            for y, row in enumerate(SHOWN.splitlines()[:7])
            for x, mark in enumerate(row)
        }
    assert len(marks) == len({colour for _, colour in marks}) == 4
