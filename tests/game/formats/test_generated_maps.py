"""A quick sample of the maps on which `tests.long.map_releases` compares the releases."""

from game.formats.maps import load_map, map_of_rows
from shield import InvalidInput
from tests.game.formats.generated_maps import generated_map, is_the_same_map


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
