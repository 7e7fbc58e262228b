"""Maps as people type, paste and export them: the clean map, or the cause and the remedy."""

import json
import re
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from game.formats.maps import load_arena, load_map, map_notices, map_of_rows
from shield import InvalidInput

CLEAN = "#######", "#.....#", "#.#.#.#", "#.....#", "#.#.#.#", "#.....#", "#######"
DOORS = "#.#####", "#.....#", "#.###.#", "......#", "#.#.#.#", "#......", "#####.#"
OPEN = ".......", ".##.##.", ".......", ".##.##.", "......."
OPEN_SIDE = "#######", "#......", "#.##.#.", "#......", "#######"
OPEN_LEFT = ".######", "......#", ".##.#.#", "......#", ".######"
PILLARS = ".....", "#.#.#", ".....", "#.#.#", "....."


def drawn(rows, wall="#", floor=".", each="{}", between=""):
    tiles = {"#": wall, ".": floor}
    return "".join(each.format(between.join(map(tiles.get, row))) + "\n" for row in rows)


@pytest.fixture
def read(tmp_path):
    def read(text, name="map.txt"):
        (tmp_path / name).write_text(text)
        return load_map(name, tmp_path)

    return read


LAYOUTS = {
    "indented": {"each": "    {}"},
    "indented by one": {"each": " {}"},
    "indented by a tab": {"each": "\t{}"},
    "indented and padded": {"each": "  {:30}"},
    "spaced": {"between": " "},
    "spaced, indented, with a last space": {"between": " ", "each": "   {} "},
    "spaced twice": {"between": "  "},
    "in cells": {"between": ","},
    "between tabs": {"between": "\t"},
    "double-spaced": {"each": "{}\n"},
}
HEADINGS = [
    "#########\n#       #\n# Boxed #\n#       #\n#########\n",
    *("My maze", "# My maze", "% My maze", "// level 1", "; 1", "# Map #", "MAZE 12", "7 7"),
    *("# 7 x 7", "Maze\n====\n", "#\n# A maze, 100% mine.\n#", "```", "迷路", "# v1.2", "0123456"),
    *(
        "##########\n# Big one #\n##########\n",
        "Type A",
        "width 7\nheight 7",
        "# = wall\n. = floor",
    ),
]


@pytest.mark.parametrize(
    ("wall", "floor", "name"),
    [("#", ".", "a.txt"), ("#", " ", "a"), ("%", ".", "a.lay"), ("%", " ", "a")],
)
def test_layout_and_headings_change_no_tile(wall, name, floor, read):
    for layout, options in LAYOUTS.items():
        assert read(drawn(CLEAN, wall, floor, **options), name).rows == CLEAN, layout
        for heading in HEADINGS:
            text = drawn(CLEAN, wall, floor, **options)
            for whole in f"{heading}\n{text}", f"{text}{heading}\n":
                understood = read(whole, name)
                assert understood.rows == CLEAN, whole
                assert "as a title or comment" in understood.notices[0]


@pytest.mark.parametrize("floor", ". ")
@pytest.mark.parametrize("layout", ["indented", "indented by a tab", "spaced", "in cells"])
def test_a_maze_with_doors_keeps_them(floor, layout, read):
    assert read(drawn(DOORS, floor=floor, **LAYOUTS[layout])).rows == DOORS


@pytest.mark.parametrize("rows", [OPEN, OPEN_SIDE, OPEN_LEFT, PILLARS, DOORS])
def test_spaces_on_an_open_border_are_floor_in_a_file_and_in_a_scenario(rows, read):
    text = drawn(rows, floor=" ")
    for understood in read(text), read(f"Yard\n\n{text}\n"), map_of_rows(text.splitlines()):
        assert understood.rows == rows
        assert "spaces at the border" in understood.notices[-1]


@pytest.mark.parametrize("wall", "#%")
def test_any_sides_may_be_open(wall, read):
    for top, bottom, left, right in product([0, 1], repeat=4):
        rows = tuple(row[left : 7 - right] for row in CLEAN[top : 7 - bottom])
        assert read(drawn(rows, wall, " ")).rows == rows


@pytest.mark.parametrize(
    ("y", "typed", "meant"),
    [
        (3, "       ", "......."),
        (3, "#      ", "#......"),
        (0, "       ", "......."),
        (1, "#S...G#", CLEAN[1]),
        (1, "#ABC.e#", CLEAN[1]),
        (0, "#S#####", "#.#####"),
        (3, "#.\t..#", CLEAN[3]),
        (3, "#\t.#", CLEAN[3]),
        (3, " #.....#", CLEAN[3]),
    ],
)
def test_one_row_typed_differently_is_understood_with_a_notice(y, typed, meant, read):
    before, after = CLEAN[:y], CLEAN[y + 1 :]
    for understood in (
        read("\n".join([*before, typed, *after])),
        map_of_rows([*before, typed, *after]),
    ):
        assert understood.rows == (*before, meant, *after)
        assert understood.notices


def test_a_wide_space_before_every_row_is_floor_in_a_hall_whose_right_side_is_drawn(read):
    rows = ".....#", "...#.#", ".....#"
    assert read(drawn(rows, floor=" ")).rows == rows


def test_a_row_of_a_formats_own_tiles_is_no_title(read):
    assert read("height 3\nwidth 4\nmap\nEES\n.@..\nS.\n; 1\n").rows == ("...", ".#..", "..")
    assert read("P.2 .1\n%%%.%%\n   G P").rows == ("......", "###.##", "......")


def test_a_dot_map_file_drawn_with_hashes_is_ours(read):
    assert read("..T..\n.#.#.\n..W..\n", "a.map").rows == (".....", ".#.#.", ".....")


def test_a_paste_that_lost_its_first_indentation(read):
    assert read(drawn(CLEAN, each="    {}").lstrip()).rows == CLEAN


def test_the_space_around_a_shaped_map_is_not_played_in(read):
    rows = ["          #####", "          #   #", "          # # #", "###########   #", "#" * 15]
    assert "".join(read("\n".join(rows)).rows).count(".") == 8


@pytest.mark.parametrize(
    "text",
    [
        *(drawn(DOORS, "1", "0", between=gap) for gap in (",", ";", "\t", " ", "", ", ")),
        drawn(DOORS, '"1"', '"0"', between=","),
        drawn(DOORS, "1,0", "0,0", between=";"),
        drawn(DOORS, "1.000e+00", "0.000e+00", between=" "),
        drawn(DOORS, "TRUE", "FALSE", between=","),
        drawn(DOORS, "1", "", between=","),
        drawn(DOORS, "1", "0", between=", ", each=" [{}],"),
        drawn(DOORS, "1", "0", between=",").replace("0", "S", 1),
        "sep=;\nMy maze;;;\n;;;\n" + drawn(DOORS, "1", "0", between=";", each=";{};;") + ";;;\n",
        drawn(DOORS, "1", "0", "{{}},{}", ",").format(*"ABCDEFG"),
        "A,B,C,D,E,F,G\n" + drawn(DOORS, "1", "0", between=","),
        "# a comment\n7 7\n" + drawn(DOORS, "1", "0", between=" "),
        ",0,1,2,3,4,5,6\n" + drawn(DOORS, "1", "0", "{{}},{}", ",").format(*range(7)),
    ],
)
def test_a_grid_of_numbers_has_1_for_wall_and_says_so(text, read):
    understood = read(text, "a.csv")
    assert understood.rows == DOORS
    assert "1 is wall" in understood.notices[-1]


def test_a_scenario_may_hold_a_grid_of_numbers():
    grid = [[int(tile == "#") for tile in row] for row in DOORS]
    assert map_of_rows(grid).rows == DOORS


@pytest.mark.parametrize(
    "header",
    [
        "height 7\nwidth 7\nmap\n",
        "width: 7\nheight: 7\n",
        "# A depot\nTYPE octile\nheight 7\nwidth 7\nmap\n",
        "",
    ],
)
@pytest.mark.parametrize("layout", [{}, LAYOUTS["indented"], LAYOUTS["spaced"]])
def test_dialects_of_the_moving_ai_format(header, layout, read):
    rows = drawn(DOORS, "@", **layout).replace(".", "E", 4).replace(".", "S", 4)
    assert read(header + rows, "a.map").rows == DOORS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (drawn(OPEN, floor=" ", each="    {}"), "5 spaces, which could be indentation or floor"),
        (
            "#####\n #...#\n#.#.#\n  #...#\n#####",
            "line 2 and 1 more: the rows are indented unevenly",
        ),
        (
            "%%%%%%%%%%%%\n%\t.%\n%%%%%%%%%%%%",
            "line 2, column 2: a tab could be any number of tiles",
        ),
        (drawn(CLEAN) + "Level two\n" + drawn(CLEAN), "keep one map in a file"),
        (drawn(CLEAN).replace("\n", " the top\n", 1), "line 1 has text inside the map"),
        (drawn(CLEAN).replace("\n", "\n# inside\n", 1), "line 2 has text inside the map"),
        (drawn(CLEAN).replace("#.#.#.#", "#.X.X.#"), "line 3, column 3: unknown character 'X'"),
        (drawn(CLEAN, "%", each='"{}",'), "every row starts with a number, a quote or the like"),
        (
            "1,1,1\n1,,0\n1,1,1",
            "line 2, column 2: expected 1 for wall or 0 for floor, not an empty",
        ),
        ("1,1,1\n1,0,1\n1,1", "line 3: expected 3 cells"),
        ("height 3\nwidth 2\nmap\n...\n...\n", "height and width swapped"),
        ("#\n" * 100_000, "the map has 100,000 lines; the limit is 2048"),
    ],
    ids=range(12),
)
def test_what_is_ambiguous_is_refused_with_the_cause(text, message, read):
    with pytest.raises(InvalidInput, match=re.escape(message)):
        read(text)


@settings(max_examples=150)
@given(
    st.integers(1, 8).flatmap(lambda n: st.lists(st.text("#.", min_size=n, max_size=n), min_size=1))
)
def test_a_plain_map_is_read_as_it_stands(tmp_path_factory, rows):
    (path := tmp_path_factory.getbasetemp() / "plain.txt").write_text("\n".join(rows))
    assert load_map(str(path)) == map_of_rows(rows) == (tuple(rows), (), 0)


@settings(max_examples=250)
@given(st.lists(st.text("#%. \t,01Sa", max_size=7), max_size=7))
def test_any_rows_give_a_grid_or_a_message(tmp_path_factory, rows):
    (path := tmp_path_factory.getbasetemp() / "any.txt").write_text("\n".join(rows))
    for reader in lambda: load_map(str(path)), lambda: map_of_rows(rows):
        try:
            grid = reader().rows
        except InvalidInput:
            continue
        assert set("".join(grid)) <= set("#.")


def test_losing_most_of_the_floor_is_said_loudly(tmp_path):
    def warns(tail):
        (path := tmp_path / "a.txt").write_text(drawn(CLEAN).replace(".#\n", f"..{tail}\n", 1))
        return "WARNING: most" in str([*map_notices(load_arena(str(path), robots=False), None)])

    assert (warns("." * 10), warns("." * 30)) == (False, True)


@pytest.mark.parametrize(("length", "can"), [(30, True), (5, False)])
def test_robots_are_advised_only_where_they_can_play(length, can, cli, tmp_path):
    (tmp_path / "a.txt").write_text("." * length + "\n" + "#." * (length // 2))
    assert ("can play on it, with --length 1" in cli("simulate", "--map", "a.txt")[2]) == can
    status = cli("simulate", "--map", "a.txt", "--length", 1, "--games", 1, "--horizon", 2)[0]
    assert (status == 0) == can


def verdict(cli, tmp_path, source, shift=0):
    bodies = [{"body": [[x + shift, y]]} for x, y in [(5, 1), (1, 5)]]
    content = {"map": source, "avatar": bodies[0], "adversaries": bodies[1:], "horizon": 4}
    (tmp_path / "moment.json").write_text(json.dumps(content))
    _, output, errors = cli("risk", "moment.json", "--engine", "numpy", "--json")
    return json.loads(output)["risk"], errors


def test_a_scenarios_map_is_read_alike_and_its_notices_are_shown(cli, tmp_path):
    risk, _ = verdict(cli, tmp_path, CLEAN)
    assert verdict(cli, tmp_path, [f"    {row}" for row in CLEAN]) == (risk, "")
    (tmp_path / "a.csv").write_text(drawn(CLEAN, "1", "0", between=";"))
    for source, notice in ("a.csv", "1 is wall"), ([" ".join(row) for row in CLEAN], "as spacing"):
        same, errors = verdict(cli, tmp_path, source)
        assert (same, notice in errors) == (risk, True)


def test_a_scenario_whose_x_counts_the_indentation_still_opens(cli, tmp_path):
    risk, errors = verdict(cli, tmp_path, [f" {row}" for row in CLEAN], shift=1)
    assert (risk, "indented by 1" in errors) == (verdict(cli, tmp_path, CLEAN)[0], True)
