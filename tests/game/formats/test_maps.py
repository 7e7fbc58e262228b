"""Maps as people keep them."""

import re

import pytest

from game.formats.maps import load_arena, load_map
from shield import InvalidInput
from tests.game.formats.test_formats import READERS, SAMPLES


def test_the_three_map_formats_give_one_arena():
    arenas = {READERS[name](SAMPLES / name) for name in ("map.txt", "map.lay", "map.map")}
    assert arenas == {load_arena("fork", robots=False)}


def test_ragged_rows_end_in_wall_and_inner_spaces_are_floor(tmp_path):
    (path := tmp_path / "ragged.txt").write_text("#######\n#     #\n# # # \n#.....\n##\n")
    assert load_arena(str(path), robots=True).rows[1:4] == ("#.....#", "#.#.###", "#.....#")


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.txt", "######\n\n#.xxx#", "line 3, column 3: unknown character 'x'"),
        ("a.txt", " \n", "the file is empty"),
        ("a.txt", "." * 3000, "the limit is 2048 tiles a side"),
        ("a.txt", ("." * 600 + "\n") * 600, "the limit is 300,000"),
        ("a.map", "type octile\nheight 3\nwidth 2\nmap\n..\n..\n", "line 6: the file is cut short"),
        ("a.map", "type octile\nheight 2\nwidth 2\nmap\n..\n.", "line 6: the file is cut short"),
        ("a.map", "type octile\nheight 1\nwidth 2\nmap\n...", "line 5: the row is too long"),
        ("a.map", "type octile\nheight 1\nwidth 2\nmap\n.?", "line 5, column 2: unknown character"),
    ],
    ids=range(8),
)
def test_a_wrong_map_is_refused_with_file_place_and_cause(name, text, message, tmp_path):
    (path := tmp_path / name).write_text(text)
    with pytest.raises(InvalidInput, match=f"{name}: .*{re.escape(message)}"):
        load_arena(str(path), robots=True)


@pytest.mark.parametrize("name", ["Classic", " classic ", "classic.", "classic.txt", "", "c" * 300])
def test_a_misspelt_name_is_answered_with_the_built_in_maps(name, tmp_path):
    with pytest.raises(InvalidInput, match="the built-in maps are classic, rings"):
        load_map(name, tmp_path)
