"""A quick sample of the maps on which `tests.long.map_releases` compares the releases."""

import pytest

from game.formats.maps import load_map, map_of_rows
from shield import InvalidInput
from tests.game.formats.generated_maps import generated_map, is_the_same_map, tiny_map


def read(file, folder):
    if file.suffix == "rows":
        return map_of_rows(file.text.split("\n"), file.walls)
    (folder / f"map{file.suffix}").write_text(file.text, encoding="utf-8")
    return load_map(f"map{file.suffix}", folder, file.walls)


def test_a_walled_map_is_read_rightly_or_refused_and_most_are_read(tmp_path):
    files = [file for file in map(generated_map, range(600)) if "closed_border" in file.recipe]
    refused = 0
    for file in files:
        try:
            rows = read(file, tmp_path).rows
        except InvalidInput:
            refused += 1
        else:
            assert is_the_same_map(rows, file.grid), file.text
    assert refused < len(files) / 10


def test_a_tiny_berkeley_map_keeps_rows_that_look_like_titles_or_numbers(tmp_path):
    for file in map(tiny_map, range(300)):
        if "%" in file.text:
            assert is_the_same_map(read(file, tmp_path).rows, file.grid), file.text


ONCE_LOST = {
    "a comment as wide as a Berkeley map": [179, 1025, 6409, 20758, 23853, 26864, 30503, 42325],
    "a banner that outweighs a small map": [39, 25506, 40886, 41218, 46681, 47130, 49989],
    "a title that is no banner": [26849],
    "named digits with an underlined title, a wall in a title, or short rows": [
        34620,
        9883,
        44505,
        43543,
    ],
    "a Berkeley map that is mostly agents": [46850],
    "floor that is nearly all at the edge": [45556, 48179, 67041],
    "an indented list with a row of spaces inside": [64785],
    "a title that numbers the columns": [57132],
    "a Berkeley row with a mark, of another width than the map": [62358],
    "named digits with spaces for floor": [67549],
}
"""The seeds of maps that a release read rightly, and that the long check once found lost."""


@pytest.mark.parametrize("kind", ONCE_LOST)
def test_maps_that_a_release_read_stay_readable(kind, tmp_path):
    for file in map(generated_map, ONCE_LOST[kind]):
        assert is_the_same_map(read(file, tmp_path).rows, file.grid), file.text


@pytest.mark.parametrize(
    ("text", "walls", "rows"),
    [
        ("P-./.%/.Q", None, ".../.#/.."),
        (".Q-/.%%../.P...", None, ".../.##../....."),
        ("1%/.%%.3/...../%24%.", None, ".#/.##../...../#..#."),
        ("43/.%./...", None, "../.#./..."),
        ("31%/2%%", None, "..#/.##"),
        ("%%2/%.%%./%P", None, "##./#.##./#."),
        ("-/%/P/%Q./%.%", None, "./#/./#../#.#"),
        ("31/%%%/2%%/%%%", None, "../###/.##/###"),
        ("43/%%%%%/%.P.%/%%%%%", None, "#####/#...#/#####"),
        ("%1/%%%%%/%.P.%/%%%%%", None, "#####/#...#/#####"),
        ("3 4/..../.%%./....", None, "..../.##./...."),
        ("12//..../.%%./....", None, "..../.##./...."),
        ("..../.%%./....//12", None, "..../.##./...."),
        ("..../.%%./..../(3)", None, "..../.##./...."),
        ("My maze/3, ,2/ , , / , , /1,1,1", "1", ".../.../.../###"),
        ("v1.2/%%%%%/%.P.%/%%%%%/.----.", None, "#####/#...#/#####"),
        ("11111/1 g 1/1 1 1/1ag 1/11111", "1", "#####/#...#/#.#.#/#...#/#####"),
        ("1 1 1 1 1/1 g a g 1/1   1   1/1       1/1 1 1 1 1", "1", "#####/#...#/#.#.#/#...#/#####"),
        ("1 1 1 1/1 11 11 1/1 1 1 1", "1", "####/#..#/####"),
    ],
)
def test_close_relatives_of_the_lost_maps_are_told_apart(text, walls, rows, tmp_path):
    (tmp_path / "map.txt").write_text(text.replace("/", "\n"), encoding="utf-8")
    assert "/".join(load_map("map.txt", tmp_path, walls).rows) == rows


def test_a_table_with_named_walls_that_lacks_a_cell_is_not_taken_for_a_drawing():
    with pytest.raises(InvalidInput, match="row 1: expected 4 cells"):
        map_of_rows(["1 1 1 1", "1 0 1", "1 1 1 1"], "1")
