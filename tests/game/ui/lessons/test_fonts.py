"""Characters that the window's own font lacks."""

from pathlib import Path

import matplotlib
import pygame
import pytest

from game.ui.drawing import fonts

STIX = Path(matplotlib.get_data_path()) / "fonts/ttf/STIXGeneral.ttf"
WATCH, NOWHERE = "\u231a", "\u4e2d"  # STIX has the first, and DejaVu has neither
WHITE = 255, 255, 255


@pytest.fixture(autouse=True)
def system_with_one_good_font(monkeypatch, tmp_path):
    (broken := tmp_path / "broken.ttf").write_text("no font")
    monkeypatch.setattr(fonts, "_system_fonts", lambda: [broken, tmp_path / "gone.ttf", STIX])
    monkeypatch.setattr(fonts, "_fallback_fonts", {})


def ink(image):
    return pygame.mask.from_surface(image).count()


def test_only_what_no_font_has_is_unshowable():
    assert fonts.unshowable(f"Größe δ\n{WATCH} {NOWHERE}{NOWHERE}") == NOWHERE


def test_a_system_font_stands_in_for_single_characters():
    mixed = fonts.label(f"Time {WATCH}", 40, WHITE)
    watch = pygame.Font(STIX, 40).render(WATCH, True, WHITE)
    assert ink(mixed) == ink(fonts.label("Time ", 40, WHITE)) + ink(watch)


def test_mixed_fonts_wrap_and_keep_their_line_breaks():
    line = fonts.label(f"word{WATCH} ", 20, WHITE)
    wrapped = fonts.label(f"word{WATCH} " * 3 + "\n\nend", 20, WHITE, 2 * line.get_width())
    assert wrapped.get_size() == (2 * line.get_width(), 4 * line.get_height())


def test_a_word_processors_spaces_and_unseen_marks_leave_no_ink():
    plain = ink(fonts.label("o o o o", 40, WHITE))
    assert ink(fonts.label("o\u00a0o\to\u3000o\u00ad\u200b", 40, WHITE)) == plain
