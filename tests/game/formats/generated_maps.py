"""Map files whose right reading is known, because each is written down from a known grid.

A grid of `#` and `.` is drawn at random. It is then written as a person or a tool might write it:
in some notation, with marks, indentation, titles and stray blank lines. A reader is right if it
gives the grid back.

Some texts have two right readings. The generator leaves these out:

- A line of spaces as long as a row could be a row of floor, so a stray blank line is never that
  long. Where spaces are the floor, a stray blank line is shorter than the rows.
- Two closed mazes with a blank line between them are two maps, so a blank line never stands between
  two such mazes.
- Spaces after a short row of an open map could be floor or padding, so such a map has none.
- Berkeley's own reader strips each row, so the first column of a `.lay` is never all spaces.
- A wordless line as wide as the map, such as `-----`, is a row if the user names the walls. So
  such a map has no title of its own width.
- A border of 0 could be wall or floor. A grid of numbers with 0 for wall always names its walls.
"""

import random
from itertools import pairwise
from typing import NamedTuple

from shield import Arena, InvalidInput


class MapFile(NamedTuple):
    text: str
    suffix: str
    """The file's extension, or "rows" if the lines are the rows of a scenario."""
    walls: str | None
    """What the user gives as `--walls`."""
    grid: list[str]
    """The right reading."""
    recipe: str
    """How the text was made, for a person who looks into a failure."""


# Grids


def random_grid(rng, width, height, wall_share):
    return [
        "".join("#" if rng.random() < wall_share else "." for _ in range(width))
        for _ in range(height)
    ]


def walled_in(rows):
    top = "#" * (len(rows[0]) + 2)
    return [top, *(f"#{row}#" for row in rows), top]


def with_tile(rows, x, y, tile):
    return [*rows[:y], rows[y][:x] + tile + rows[y][x + 1 :], *rows[y + 1 :]]


def pillars(rng, width, height):
    block = rng.randint(1, 3)
    return [
        "".join("#" if y % 2 and x % (block + 1) and x < width - 1 else "." for x in range(width))
        for y in range(height | 1)
    ]


def rubble(rng, width, height):
    return random_grid(rng, width, height, rng.choice([0.05, 0.15, 0.3, 0.45]))


def maze(rng, width, height):
    """A binary-tree maze with a few more openings, which give it loops."""
    rows = ["#" * (width | 1)] * (height | 1)
    for y in range(0, len(rows), 2):
        for x in range(0, len(rows[0]), 2):
            rows = with_tile(rows, x, y, ".")
            ways = [(x - 1, y)] * (x > 0) + [(x, y - 1)] * (y > 0)
            for way in ways if rng.random() < 0.3 else rng.sample(ways, min(1, len(ways))):
                rows = with_tile(rows, *way, ".")
    return rows


def divided_room(rng, width, height):
    """An empty room with a wall across it. The wall is one or two tiles thick and has doors."""
    if rng.random() < 0.3:
        return ["".join(column) for column in zip(*divided_room(rng, height, width), strict=True)]
    doors = rng.sample(range(width), rng.randint(1, 2))
    wall = "".join("." if x in doors else "#" for x in range(width))
    above = rng.randint(1, height - 2)
    return ["." * width] * above + [wall] * rng.randint(1, 2) + ["." * width] * (height - above - 1)


def open_border(rng, rows):
    return rows


def closed_border(rng, rows):
    return walled_in(rows)


def border_with_doors(rng, rows):
    rows = walled_in(rows)
    width, height = len(rows[0]), len(rows)
    for _ in range(rng.randint(1, 3)):
        x, y = rng.randint(1, width - 2), rng.randint(1, height - 2)
        door = rng.choice([(x, 0), (x, height - 1), (0, y), (width - 1, y)])
        rows = with_tile(rows, *door, ".")
    return rows


def some_open_sides(rng, rows):
    rows = walled_in(rows)
    top, bottom, left, right = (rng.randint(0, 1) for _ in range(4))
    return [row[left : len(row) - right] for row in rows[top : len(rows) - bottom]]


def short_rows(rng, rows):
    """An L-shaped map, whose first or last rows are shorter than the others."""
    count, length = rng.randint(1, len(rows) - 1), rng.randint(2, len(rows[0]) - 1)
    rows = [row[:length] if y < count else row for y, row in enumerate(rows)]
    if rng.random() < 0.5:
        width = len(rows[-1]) + 2
        rows = ["#" * (length + 2), *(f"#{row}#" for row in rows), "#" * width]
        rows[count] = rows[count].ljust(width, "#")
    return rows[:: rng.choice([1, -1])]


INSIDES = pillars, rubble, maze, divided_room
BORDERS = open_border, closed_border, closed_border, border_with_doors, some_open_sides


# Notations. Each gives the lines of the rows, the file's extension and the value of `--walls`.


def spelled(rng, grid, wall, floor, marks):
    """The grid as lists of cells. `wall` and `floor` list the cells to choose from."""
    cells = [[rng.choice(wall if tile == "#" else floor) for tile in row] for row in grid]
    free = [(x, y) for y, row in enumerate(grid) for x, tile in enumerate(row) if tile == "."]
    marks = [mark for mark in marks if mark not in wall]
    for mark, (x, y) in zip(marks, rng.sample(free, len(free)), strict=False):
        cells[y][x] = mark
    return cells


def laid_out(rng, cells, recipe):
    between = rng.choice([""] * 12 + [" ", " ", "  ", ",", ";", "\t"])
    indent = rng.choice([""] * 8 + [" ", "  ", "    ", "\t"])
    lines = [indent + between.join(row) for row in cells]
    ends = rng.choice(["kept"] * 6 + ["stripped", "one space", "padded", "uneven"])
    if ends == "stripped":
        lines = [line.rstrip() for line in lines]
    elif ends == "one space":
        lines = [f"{line} " for line in lines]
    elif ends == "padded":
        lines = [line.ljust(80) for line in lines]
    elif ends == "uneven" and " " not in {cell for row in cells for cell in row}:
        lines = [line + rng.choice(["", " ", "   ", "\t"]) for line in lines]
    recipe.append(f"{between=} {indent=} {ends=}")
    return lines


def our_format(rng, grid, recipe):
    marks = rng.choice(["", "", "", "", "SG", "SE", "P", "ABC", "@$", "12", "se", "*", "X", "TW"])
    cells = spelled(rng, grid, "#", rng.choice([".", ".", ".", " ", " ", "... "]), marks)
    suffix = rng.choice([".txt", ".txt", "", ".map", "rows"])
    return laid_out(rng, cells, recipe), suffix, None


def berkeley(rng, grid, recipe):
    marks = rng.choice(["", "P", "PGG", "PGGoooo", "P1234", "PQ-"])
    cells = spelled(rng, grid, "%", rng.choice([".", " ", "... "]), marks)
    if all(row[0] == " " for row in cells):
        cells[0][0] = "."
    return laid_out(rng, cells, recipe), rng.choice([".lay", ".lay", ".txt"]), None


def moving_ai(rng, grid, recipe):
    wall, floor = rng.choice(["@", "T", "@T", "@@OTW"]), rng.choice([".", ".", "....GS", "..SE"])
    cells = spelled(rng, grid, wall, floor, "")
    size = [f"height {len(grid)}", f"width {max(map(len, grid))}"]
    full = ["type octile", *size, "map"]
    header = rng.choice([full, full, full, [*size, "map"], size[::-1], []])
    suffix = rng.choice([".map", ".map", ".txt"]) if header else ".map"
    return header + laid_out(rng, cells, recipe), suffix, None


def other_characters(rng, grid, recipe):
    wall, floor = rng.choice("XXx*w█@+=O1"), rng.choice("..  _-0c")
    cells = spelled(rng, grid, wall, floor, rng.choice(["", "", "SG", "P", "$F", "23"]))
    return laid_out(rng, cells, recipe), rng.choice([".txt", ".txt", "rows"]), None


def named_walls(rng, grid, recipe):
    walls = rng.choice(["X", "X", "w", "H", "*", "#", "-", "+-|", "#X", "█", "o", "1"])
    floors = [".", " ", "_", "-", "F", "0", "*", "..~", "___,", "gr"]
    floor = rng.choice([each for each in floors if set(each).isdisjoint(walls)])
    marks = rng.choice(["", "SG", "@$", "gga", "A", "23", "!?", "key"])
    cells = spelled(rng, grid, walls, floor, marks)
    return laid_out(rng, cells, recipe), rng.choice([".txt", ".txt", "rows"]), walls


def numbers(rng, grid, recipe):
    usual = [("1", "0", None)] * 8 + [("1.0", "0.0", None), ("1.000e+00", "0.000e+00", None)]
    unusual = [("TRUE", "FALSE", None), ('"1"', '"0"', None), ("1", "", None), ("2", "0", None)]
    named = [("0", "1", "0"), ("1", "0", "1"), ("-1", "0", "-1"), ("9", "0", "9")]
    wall, floor, walls = rng.choice(usual + unusual + named)
    separators = [",", ",", ";", "\t", ", "] + [" ", " ", "  "] * bool(floor)
    separator = rng.choice(separators + ["", ""] * (len(wall) == len(floor) == 1))
    cells = spelled(rng, grid, [wall], [floor], rng.choice(["", "", "", "", "SG", "23"]))
    extra = rng.choice(["nothing"] * 6 + ["brackets", "pandas", "letters", "margin", "indented"])
    if extra == "pandas" and separator.strip(" "):
        cells = [[str(y), *row] for y, row in enumerate(cells)]
        cells.insert(0, ["", *map(str, range(len(grid[0])))])
    elif extra == "letters" and separator:
        cells.insert(0, [chr(ord("A") + x) for x in range(len(grid[0]))])
    elif extra == "margin" and separator.strip(" "):
        cells = [["", *row, ""] for row in cells]
    form = {"brackets": " [{}],", "indented": "    {}"}.get(extra, "{}")
    recipe.append(f"{separator=} {extra}")
    lines = [form.format(separator.join(row)) for row in cells]
    return lines, rng.choice([".csv", ".csv", ".txt", "rows"]), walls


NOTATIONS = (
    *[our_format] * 3,
    berkeley,
    moving_ai,
    other_characters,
    named_walls,
    numbers,
    numbers,
)

RULED_LINES = ["```", "-----", '"""']
TITLES = [
    *RULED_LINES,
    *("My maze", "# My maze", "% My maze", "// level 1", "; 1", "# Map #", "MAZE 12", "Level 3"),
    *("7 7", "# 7 x 7", "12x9", "Maze\n====", "#\n# A maze, 100% mine.\n#", "迷路", "# v1.2"),
    *("0123456", "Type A", "# = wall\n. = floor", "The warehouse, by night."),
    "##########\n# Big one #\n##########",
    "#########\n#       #\n# Boxed #\n#       #\n#########",
]


def with_stray_blank_lines(rng, lines, grid, recipe):
    header = len(lines) - len(grid)
    shortest = min(len(line.rstrip()) for line in lines[header:])
    blanks = ["", "", "", "\t", " " * min(1, shortest - 1), " " * min(3, shortest - 1)]
    if not any(" " in line for line in lines[header:]):
        blanks.append(" " * 90)
    if all(len(line) == 80 and " " not in line.strip() for line in lines[header:]):
        blanks.append(" " * 80)
    blank = rng.choice(blanks)
    where = rng.choice(["nowhere"] * 5 + ["inside"] * 3 + ["twice", "around", "everywhere"])
    recipe.append(f"blank {blank[:4]!r} {where}")
    if where == "around":
        return [blank] * rng.randint(0, 2) + lines + [blank] * rng.randint(0, 2)
    if where == "everywhere":
        return [each for line in lines for each in (line, blank)]
    places = list(range(1, header + 1))
    for y, (above, below) in enumerate(pairwise(grid), start=header + 1):
        if not _could_part_two_mazes(above, below):
            places.append(y)
    count = min(len(places), {"nowhere": 0, "inside": 1, "twice": 2}[where])
    for y in sorted(rng.sample(places, count), reverse=True):
        lines = [*lines[:y], blank, *lines[y:]]
    return lines


def _could_part_two_mazes(above, below):
    """Whether both rows are wall but for one door, and no way leads from one to the other."""
    most_doors = max(len(row.replace("#", " ").split()) for row in (above, below))
    return most_doors <= 1 and (".", ".") not in zip(above, below, strict=False)


def with_title(rng, lines, walls, recipe):
    widths = {len(line.rstrip()) for line in lines} if walls else ()
    titles = [title for title in TITLES if title not in RULED_LINES or len(title) not in widths]
    where = rng.choice(["none"] * 6 + ["above", "above", "below", "both"])
    recipe.append(f"title {where}")
    if where in ("above", "both"):
        lines = rng.choice(titles).split("\n") + [""] * rng.randint(0, 1) + lines
    if where in ("below", "both"):
        lines = lines + [""] * rng.randint(0, 1) + rng.choice(titles).split("\n")
    return lines


def generated_map(seed):
    """Make one map file. The same seed always gives the same file."""
    rng = random.Random(seed)
    notation, inside = rng.choice(NOTATIONS), rng.choice(INSIDES)
    border = rng.choice(BORDERS if notation is numbers else (*BORDERS, short_rows))
    while True:
        grid = border(rng, inside(rng, rng.randint(3, 14), rng.randint(3, 9)))
        recipe = [notation.__name__, inside.__name__, border.__name__]
        lines, suffix, walls = notation(rng, grid, recipe)
        is_ragged_and_open = len(set(map(len, grid))) > 1 and "." in grid[0] + grid[-1]
        has_trailing_spaces = any(line.endswith(" ") for line in lines)
        if set("".join(grid)) == {"#", "."} and not (is_ragged_and_open and has_trailing_spaces):
            break
    if suffix == "rows":  # A scenario's list holds nothing but the rows.
        return MapFile("\n".join(lines), suffix, walls, grid, ", ".join(recipe))
    lines = with_title(rng, with_stray_blank_lines(rng, lines, grid, recipe), walls, recipe)
    text = "\n".join(lines) + rng.choice(["\n", "\n", ""])
    return MapFile(text, suffix, walls, grid, ", ".join(recipe))


def tiny_map(seed):
    """Make a file of a few short rows, with no title. Its marks may outnumber its plain floor."""
    rng = random.Random(seed)
    while True:
        width = rng.randint(2, 7)
        grid = random_grid(rng, width, rng.randint(2, 6), rng.choice([0.15, 0.3, 0.45]))
        grid = [row[: rng.randint(1, width)] if rng.random() < 0.4 else row for row in grid]
        if "#" in "".join(grid) and _has_room_for_robots(grid):
            break
    if rng.random() < 1 / 3:
        wall, marks, suffix = "#", rng.choice(["", "", "SG"]), ".txt"
    else:
        marks = rng.choice(["", "P", "PGG", "PGGoooo", "P1234", "1234", "PQ-"])
        wall, suffix = "%", rng.choice([".lay", ".txt"])
    lines = map("".join, spelled(rng, grid, wall, ".", marks))
    return MapFile("\n".join(lines) + "\n", suffix, None, grid, f"tiny_map({seed})")


def _has_room_for_robots(grid):
    try:
        Arena(grid, robots=True)
    except InvalidInput:
        return False
    return True


def is_the_same_map(rows, grid):
    """Whether a reading gives the same game as the grid. Floor that is cut off plays no part."""
    floor = _floor_of(rows)
    if floor == _floor_of(grid):
        return True
    try:
        return Arena(rows, robots=True).exits == Arena(grid, robots=True).exits
    except InvalidInput:
        return False


def _floor_of(rows):
    return {(x, y) for y, row in enumerate(rows) for x, tile in enumerate(row) if tile != "#"}
