"""Which characters are wall: the border tells, or else `--walls`."""

import json
import re
from itertools import product

import pytest

from game.cli import commands
from game.formats.lessons import load_lesson
from game.formats.maps import load_map, map_of_rows
from game.formats.replays import load_replay
from game.setup import Options, as_sentences, set_up
from shield import InvalidInput
from tests.game.formats.test_typed_maps import CLEAN, DOORS, HEADINGS, LAYOUTS, OPEN, PILLARS, drawn

FENCED = """\
+--+--+--+
|        |
+  +--+  +
|        |
+--+--+--+
"""
FENCED_TILES = "##########", "#........#", "#..####..#", "#........#", "##########"


@pytest.fixture
def read(tmp_path):
    def read(text, walls=None, name="map.txt"):
        (tmp_path / name).write_text(text)
        return load_map(name, tmp_path, walls)

    return read


def marked(text, marks, floor):
    for mark in marks:
        text = text.replace(floor, mark, 1)
    return text


@pytest.mark.parametrize("wall", "Xx*wW█@+=⬛")
def test_the_character_of_a_closed_border_is_the_wall(wall, read):
    for floor in ". _0":
        for rows in CLEAN, DOORS:
            understood = read(drawn(rows, wall, floor))
            assert understood.rows == rows
            assert f"read {wall!r} as wall" in understood.notices[0]


def test_two_doors_may_be_in_one_short_side(read):
    rows = "#######", "#......", "#.#.#.#", "#......", "#######"
    assert read(drawn(rows, "X")).rows == rows


@pytest.mark.parametrize(("wall", "floor"), ["1 ", "O.", "1.", "0 ", ". ", "XO", "#0", "#-", "21"])
def test_digits_and_dots_may_be_walls_and_any_one_character_the_floor(wall, floor, read):
    assert read(drawn(CLEAN, wall, floor)).rows == CLEAN


@pytest.mark.parametrize(("wall", "floor"), ["X ", "x.", "*.", "wc"])
def test_layout_and_headings_do_not_hide_the_border(wall, floor, read):
    for layout, options in LAYOUTS.items():
        assert read(drawn(CLEAN, wall, floor, **options)).rows == CLEAN, layout
    for heading in *HEADINGS, "7 7\n0 1\n6 5", "*********\n* Title *\n*********\n":
        assert read(f"{heading}\n{drawn(CLEAN, wall, floor)}").rows == CLEAN, heading


@pytest.mark.parametrize("marks", ["SF", "P", "23", "$$", "@x", "KEY"])
@pytest.mark.parametrize(
    ("wall", "floor", "between"), [("#", ".", ""), ("█", " ", ""), ("1", "0", ","), ("1", "0", "")]
)
def test_rare_marks_are_floor_inside_and_in_a_door(marks, wall, floor, between, read):
    for rows in CLEAN, DOORS:
        understood = read(marked(drawn(rows, wall, floor, between=between), marks, floor))
        assert understood.rows == rows
        assert all(repr(mark) in "".join(understood.notices) for mark in marks)


def test_a_missing_number_is_no_mark_and_a_wide_digit_is_its_number(read):
    text = drawn(CLEAN, "1", "0", between=",")
    assert read(text.replace("1", "\uff11", 1)).rows == CLEAN
    for cell in "NaN", "n/a", "#REF!", "0.5":
        with pytest.raises(InvalidInput, match=f"line 1, column 1: unknown character '{cell}'"):
            read(text.replace("1", cell, 1))


def test_a_shaped_map_under_a_title_keeps_its_first_and_last_row(read):
    rows = ["  ####", "###  #", "#  $ ####", "# #  $  #", "#    ####", "######"]
    assert [row.count(".") for row in read("; 1\n\n" + "\n".join(rows)).rows] == [0, 2, 4, 6, 4, 0]


@pytest.mark.parametrize(
    ("text", "walls", "rows"),
    [
        (FENCED, "+-|", FENCED_TILES),
        (drawn(OPEN, "X"), "X", OPEN),
        (drawn(OPEN, "w", " "), "w", OPEN),
        (drawn(OPEN, "X", "O").replace("O", "X", 1)[8:], "X", OPEN[1:]),
        (drawn(OPEN, "X", "_"), "X", OPEN),
        (FENCED.translate(str.maketrans("+-|", "┼─│")), "┼─│", FENCED_TILES),
        (drawn(OPEN, "#", "-"), "#", OPEN),
        (drawn(CLEAN).replace("#.#.#.#", "#.X.X.#"), "#X", CLEAN),
        (drawn(CLEAN, "X").replace("X.X.X.X", "X.#.#.X"), "X#", CLEAN),
        (drawn(CLEAN, "X").replace("X.....X", "X.~~~.X", 1), "X", CLEAN),
        (drawn(OPEN, "2", "0", between=","), "2", OPEN),
        (drawn(OPEN, "-1", "0", between=" "), "-1", OPEN),
        (drawn(CLEAN, "1", "0", between=",").replace("0,1,0,1,0", "0,2,0,2,0"), "12", CLEAN),
        (f"height 5\nwidth 7\nmap\n{drawn(OPEN, 'H')}", "H", OPEN),
    ],
    ids=range(14),
)
def test_any_other_case_is_refused_with_the_option_that_settles_it(text, walls, rows, read):
    with pytest.raises(InvalidInput, match="--walls") as refusal:
        read(text)
    assert str(refusal.value).split("--walls")[-1] in ("", f" {walls}")
    assert read(text, walls).rows == rows


def test_the_only_character_beside_plain_floor_is_suggested_as_the_wall(read):
    for wall, floor, option in ("X", ".", "X"), ("*", " ", "'*'"):
        with pytest.raises(InvalidInput, match=re.escape(f"is the wall, use --walls {option}")):
            read(drawn(OPEN, wall, floor))


def test_where_the_wall_is_in_doubt_the_characters_are_counted_and_none_is_suggested(read):
    text = "***#***/*--*--*/*******/*--*--*/***$***".replace("/", "\n")
    counts = "the map has 25 of '*', 8 of '-', 1 of '#', 1 of '$'"
    with pytest.raises(InvalidInput, match=re.escape(counts) + "; name those .* with --walls$"):
        read(text)
    assert read(text, "-").rows == OPEN


@pytest.mark.parametrize(
    ("text", "walls"),
    [
        ("@____/_XX__/_____/_XX__/____$", "X"),
        ("wwwwwww/w-----w/g--a--g/w-----w/wwwwwww", "w"),
        ("~~~~~/.X.X./...../.X.X./$$$$$", "X"),
        ("_key_/_X_X_/__2_3", "X"),
        ("@   $/ XX  /!   ?", "X"),
        ("SFFF/FHFH/FFFH/HFFG", "H"),
        ("grass/gXrXs/srarg/gXrXs/sagra", "X"),
        ("#####/#-#-#/#####", "-"),
    ],
)
def test_with_named_walls_every_other_character_is_floor(text, walls, read):
    lines = text.split("/")
    rows = tuple("".join("#" if each in walls else "." for each in line) for line in lines)
    assert read("\n".join(lines), walls).rows == rows
    assert map_of_rows(lines, walls).rows == rows


def test_with_named_walls_a_title_is_still_skipped(read):
    text = drawn(CLEAN, "X", "_").replace("_", "@", 1)
    for heading in HEADINGS:
        assert read(f"{heading}\n{text}", "X").rows == CLEAN, heading


def test_with_named_walls_a_row_of_a_table_needs_no_number(read):
    assert read(drawn(OPEN, "1", "_", between=";"), "1").rows == OPEN


@pytest.mark.parametrize("between", [" ", "", "  ", ",", "\t"])
def test_an_open_room_of_zeros_with_a_wall_across_it_is_not_inverted(between, read):
    for above, below, wall in product([1, 2, 5], [1, 2, 5], ["##.#.##", "#.#####", "###.#####.#"]):
        floor = "." * len(wall)
        rows = (*[floor] * above, wall, *[floor] * below)
        assert read(drawn(rows, "1", "0", between=between)).rows == rows


@pytest.mark.parametrize(
    ("text", "walls"),
    [
        (drawn(CLEAN, "o", "#"), "o"),
        (drawn(CLEAN, ".", "#"), "."),
        (drawn(CLEAN, "0", "1"), "0"),
        (drawn(CLEAN, "0.0", "1.0", between=", "), "0"),
        (drawn(CLEAN, "FALSE", "TRUE", between=";"), "0"),
    ],
    ids=range(5),
)
def test_the_option_turns_a_map_round(text, walls, read):
    assert read(text).rows[0] == "......."
    assert read(text, walls).rows == CLEAN


def test_walls_of_0_are_suggested_only_where_most_floor_would_go(read):
    assert "--walls 0" in read(drawn(CLEAN, "0", "1")).notices[-1]
    for rows in OPEN, ("#.#.#", *PILLARS):
        assert "--walls 0" in read(drawn(rows, "0", "1", between=" ")).notices[-1]
    for rows in OPEN, CLEAN:
        assert "--walls 0" not in str(read(drawn(rows, "1", "0")).notices)


@pytest.mark.parametrize(("walls", "cause"), [("Q", "no such tile"), ("", "one or more")])
def test_walls_that_name_nothing_are_refused(walls, cause, read):
    with pytest.raises(InvalidInput, match=cause):
        read(drawn(CLEAN), walls)


@pytest.mark.parametrize(
    "style", [{}, {"wall": "X", "floor": " "}, {"wall": "1", "floor": "0", "between": ","}]
)
def test_a_blank_line_parts_two_mazes_but_not_the_halves_of_one(style, read):
    for first, second in (CLEAN, CLEAN), (DOORS, CLEAN), (CLEAN, CLEAN[:4] + CLEAN[-1:]):
        with pytest.raises(InvalidInput, match="line 9 starts a second map"):
            read(f"{drawn(first, **style)}\n{drawn(second, **style)}")
    for y in range(1, 7):
        assert read(f"{drawn(CLEAN[:y], **style)}\n{drawn(CLEAN[y:], **style)}").rows == CLEAN


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (",,,,,,\n".join([drawn(CLEAN, "1", "0", between=",")] * 2), "line 9 starts a second map"),
        (f"1\n{drawn(CLEAN)}2\n{drawn(CLEAN)}", "keep one map in a file"),
    ],
    ids=range(2),
)
def test_two_maps_are_refused(text, cause, read):
    with pytest.raises(InvalidInput, match=cause):
        read(text)


@pytest.mark.parametrize(
    "style", [{}, {"floor": " "}, {"wall": "%"}, {"wall": "1", "floor": "0", "between": " "}]
)
@pytest.mark.parametrize(
    "grid",
    [
        "#####/#...#/###.#/###.#/#...#/#####",
        "#######/#.....#/#.#.###/###.#.#/#.....#/#######",
        "....#/.##.#/....#/.##.#/....#/.##.#",
    ],
    ids=["two rooms with a door", "no way across the blank line", "open"],
)
def test_a_stray_blank_line_is_skipped_wherever_it_stands(grid, style, read):
    rows = tuple(grid.split("/"))
    for y, blank in product(range(len(rows) + 1), ["", " ", "\t"]):
        understood = read(f"{drawn(rows[:y], **style)}{blank}\n{drawn(rows[y:], **style)}")
        assert understood.rows == rows
        assert (f"skipped line {y + 1}, being blank" in str(understood.notices)) == (0 < y < 6)


def test_a_blank_line_where_the_rows_get_shorter_is_skipped(read):
    shorter = tuple(row[:4] for row in OPEN)
    understood = read(f"{drawn(OPEN)}\n{drawn(shorter)}")
    assert understood.rows == OPEN + shorter
    assert "keep one map in a file" in understood.notices[-1]


def test_a_padded_blank_line_is_no_row_where_the_floor_is_dots(read):
    for padding in "{}", "{:80}":
        lines = drawn(OPEN, each=padding).splitlines()
        assert read("\n".join([*lines[:2], " " * 80, *lines[2:]])).rows == OPEN


def test_empty_lines_do_not_count_towards_the_limit(read):
    assert read(drawn(CLEAN) + "\n" * 10_000).rows == CLEAN


@pytest.mark.parametrize(("wall", "floor"), ["#.", "# ", "X "])
@pytest.mark.parametrize("remark", ["<--END", "  <-- the way out"])
def test_a_remark_after_a_row_is_blamed_on_its_own_line(wall, floor, remark, read):
    for number in range(1, 8):
        lines = drawn(CLEAN, wall, floor).splitlines()
        lines[number - 1] += remark
        with pytest.raises(InvalidInput, match=f"line {number} has text inside the map"):
            read("\n".join(lines))


def test_every_command_that_takes_a_map_takes_its_walls():
    options = {name: {p.name for p in each.params} for name, each in commands.commands.items()}
    assert [name for name, each in options.items() if ("map" in each) != ("walls" in each)] == [
        "map"
    ]


def test_a_game_with_named_walls_is_recorded_without_them(cli, tmp_path):
    (tmp_path / "a.txt").write_text(FENCED)
    shown = cli("map", "a.txt", "--walls", "+-|", "--json", "--length", 1)[1]
    assert tuple(json.loads(shown)["rows"]) == FENCED_TILES
    game = "--map a.txt --walls +-| --length 1 --horizon 2 --games 1 --record ."
    assert cli("simulate", *game.split())[0] == 0
    assert load_replay(tmp_path / "game-001.json").start.arena.rows == FENCED_TILES


def test_a_scenario_names_its_walls_by_key_or_by_option(cli, tmp_path):
    (tmp_path / "a.txt").write_text(FENCED)
    moment = {"map": "a.txt", "avatar": {"body": [[1, 1]]}, "adversaries": [{"body": [[8, 3]]}]}
    ask = "risk", "a.json", "--engine", "numpy", "--horizon", 2
    (tmp_path / "a.json").write_text(json.dumps(moment))
    assert re.search('--walls.*key "walls"', cli(*ask)[2])
    assert cli(*ask, "--walls", "+-|")[0] == 0
    (tmp_path / "a.json").write_text(json.dumps(moment | {"walls": "+-|"}))
    assert cli(*ask)[0] == 0
    (path := tmp_path / "lesson.json").write_text('{"title": "A", "steps": [{"caption": "B"}]}')
    assert load_lesson(str(path)).scenario("a.json").situation.arena.rows == FENCED_TILES


def test_listed_rows_are_read_by_the_same_rule():
    assert map_of_rows(drawn(CLEAN, "X").split()).rows == CLEAN
    with pytest.raises(InvalidInput, match="row 0 is no row of the map"):
        map_of_rows(["Level 3", *CLEAN])
    inverse = tuple(drawn(CLEAN, ".", "#").split())  # as an occupancy grid arrives
    for rows, walls in (tuple(drawn(CLEAN, "X").split()), None), (inverse, "0"):
        assert set_up(Options(map=rows, walls=walls, length=1)).arena.rows == CLEAN


def test_notices_are_sentences_in_the_window():
    assert as_sentences(["read 'S' as floor", "Robots play."]) == "Read 'S' as floor. Robots play."


def test_a_map_without_room_is_refused_with_what_was_assumed(cli, tmp_path):
    (tmp_path / "a.txt").write_text(drawn(CLEAN, "X"))
    assert re.search("too small.*\n.*'X' as wall", cli("simulate", "--map", "a.txt")[2])
