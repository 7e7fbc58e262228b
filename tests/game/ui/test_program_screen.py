"""The program viewer, used with keys and the mouse."""

import pygame
import pytest
from pygame.event import Event

from game.ui.drawing.prism_text import Row, rows_of, sections_of, words_of
from game.ui.drawing.program_view import SYNTAX_COLOURS, draw_program
from game.ui.screens.program_screen import ProgramScreen

PROGRAM = (
    "// A counter.\nmdp\n"
    + "// -------- Constants\n// They never change.\n"
    + "".join(f"const int N{number} = {number};\n" for number in range(96))
    + "// -------- The module\nmodule counter\n  [up] x<3 -> (x'=x+1);\nendmodule\n"
)


@pytest.fixture
def viewer(drive):
    return drive(ProgramScreen(PROGRAM, "From a test."))


def top_after(viewer, *events):
    for event in events:
        viewer.screen.handle(event)
    return viewer.until(bool).top


def key(code, scancode=0):
    return Event(pygame.KEYDOWN, key=code, scancode=scancode, unicode="")


def click(position):
    return Event(pygame.MOUSEBUTTONDOWN, pos=position, button=1)


def test_each_kind_of_word_is_told_apart():
    row = Row(0, "[move] b0=1 & true -> (a0'=min(a0,2)); // module 3")
    assert [(word.text, word.kind) for word in words_of(row) if word.kind != "plain"] == [
        ("[move]", "action"),
        ("1", "number"),
        ("true", "number"),
        ("->", "keyword"),
        ("a0'", "update"),
        ("min", "keyword"),
        ("2", "number"),
        ("// module 3", "comment"),
    ]
    assert "".join(word.text for word in words_of(row)) == row.text


@pytest.mark.parametrize("line", ["a | " * 99, "x" * 300, "  " + "y" * 90, "z; // " + "word " * 40])
def test_a_long_line_is_wrapped_and_loses_no_character(line):
    rows = rows_of(line, 40)
    assert max(len(row.text) for row in rows) <= 40
    assert "".join(row.text for row in rows).replace(" ", "") == line.replace(" ", "")
    assert [row.starts_in_comment for row in rows[1:]] == ["//" in line] * (len(rows) - 1)


def test_a_section_is_summed_up_by_the_comment_below_its_heading():
    assert sections_of(PROGRAM) == (
        ("Overview", "A counter.", 0),
        ("Constants", "They never change.", 2),
        ("The module", "", 100),
    )


def test_keys_and_the_wheel_scroll_within_the_program(viewer):
    up, down = key(pygame.K_UP, pygame.KSCAN_UP), key(pygame.K_DOWN, pygame.KSCAN_DOWN)
    left, right = key(pygame.K_LEFT, pygame.KSCAN_LEFT), key(pygame.K_RIGHT, pygame.KSCAN_RIGHT)
    assert top_after(viewer, up) == 0
    assert top_after(viewer, down, Event(pygame.MOUSEWHEEL, x=0, y=-2)) == 7
    assert top_after(viewer, key(pygame.K_PAGEDOWN)) == 32
    assert top_after(viewer, left) == 2
    assert top_after(viewer, right, right, down) == 100
    assert top_after(viewer, key(pygame.K_HOME)) == 0
    assert top_after(viewer, key(pygame.K_END)) == 100
    assert not viewer.screen.left
    viewer.press(pygame.K_ESCAPE)
    assert viewer.screen.left


def test_the_mouse_picks_a_section_and_drags_the_scroll_bar(viewer):
    areas = draw_program(viewer.surface, viewer.until(bool))
    assert top_after(viewer, click(areas.sections[2][0].center)) == 100
    assert viewer.screen.scene.section == 2
    bar = areas.scroll_bar
    assert top_after(viewer, click(bar.center)) == 50
    assert top_after(viewer, Event(pygame.MOUSEMOTION, pos=(0, 0))) == 0
    release = Event(pygame.MOUSEBUTTONUP, pos=(0, 0), button=1)
    assert top_after(viewer, release, Event(pygame.MOUSEMOTION, pos=bar.center)) == 0


def test_the_program_is_drawn_in_colours(drive):
    viewer = drive(ProgramScreen(PROGRAM, "", first_line=100))
    viewer.surface = pygame.Surface((1920, 1080))
    viewer.until(bool)
    for kind in "keyword", "action", "update", "number":
        assert pygame.mask.from_threshold(viewer.surface, SYNTAX_COLOURS[kind], (9, 9, 9)).count()


def test_saving_keeps_the_text_and_overwrites_no_other_file(viewer, tmp_path):
    (tmp_path / "saved").mkdir()
    (tmp_path / "saved/program-001.prism").write_text("older")
    viewer.type("pp")
    assert viewer.until(bool).message == "Saved saved/program-002.prism."
    assert [path.read_text() for path in sorted(tmp_path.glob("saved/*"))] == ["older", PROGRAM]


def test_a_failure_to_save_is_shown(viewer, tmp_path):
    (tmp_path / "saved").write_text("a file in the folder's place")
    viewer.type("p")
    assert "cannot be written" in viewer.until(bool).message


@pytest.mark.parametrize("size", [(1, 1), (200, 900)])
def test_an_empty_program_and_an_odd_window_do_no_harm(drive, size):
    for program in "", PROGRAM:
        viewer = drive(ProgramScreen(program, ""))
        viewer.surface = pygame.Surface(size)
        assert top_after(viewer, key(pygame.K_TAB), key(pygame.K_HOME)) == 0
