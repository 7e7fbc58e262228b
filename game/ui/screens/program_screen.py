"""The program viewer: a screen on which the user reads, scrolls and saves a PRISM program."""

from __future__ import annotations

import os
from bisect import bisect_right
from itertools import count
from pathlib import Path

import pygame
from pygame import Rect, Surface
from pygame.event import Event

from game.formats.output import write_file
from game.ui.drawing.buttons import under
from game.ui.drawing.dialogs import Help
from game.ui.drawing.game_scene import Button
from game.ui.drawing.prism_text import first_row_of, rows_of, sections_of
from game.ui.drawing.program_view import (
    VIEWER_COLUMNS,
    VIEWER_ROWS,
    ProgramAreas,
    ProgramScene,
    draw_program,
)
from game.ui.input import keys
from game.ui.playback.pointer import is_click
from game.ui.playback.saving import SAVED
from game.ui.screens.button_screen import ButtonScreen
from shield import ShieldError

_ROWS_PER_WHEEL_NOTCH = 3
_ROWS_PER_PAGE = VIEWER_ROWS - 2
"""Page Down keeps two rows in view, so that the reader does not lose the place."""

_HOW_TO_READ = """\
PRISM is a language for describing a system that moves in steps, partly by choice and partly by \
chance. Storm is a model checker: a tool that reads such a description and computes exact \
probabilities from it.

A module owns some variables and lists commands. A command has this form:

[action] condition -> updates;

If the condition holds, the command may run. The update x'=5 means that x is 5 after the step. \
A formula is a name for an expression."""


class ProgramScreen(ButtonScreen):
    """Shows a PRISM program until the user closes the screen with Esc.

    Args:
        program: The text of the program. It is shown and saved unchanged.
        origin: A line or two that tell the user where the program came from.
        first_line: The index of the line to show at the top, counted from 0.
    """

    title = "PRISM program"

    def __init__(self, program: str, origin: str, first_line: int = 0) -> None:
        self._program = program
        self._origin = origin
        self._rows = rows_of(program, VIEWER_COLUMNS)
        self._sections = sections_of(program)
        self._section_starts = [
            first_row_of(section.first_line, self._rows) for section in self._sections
        ]
        # The reader may scroll until the last row is in view and the last section is at the top.
        self._max_top = max(0, len(self._rows) - VIEWER_ROWS, *self._section_starts)
        self._top = 0
        self._scroll_to(first_row_of(first_line, self._rows))
        self._areas = ProgramAreas([], Rect(), [])
        self._dragging = False
        self._saved_as: Path | None = None
        self._message = ""
        self.scene: ProgramScene = self._scene()

    def act(self, command: str | None, event: Event) -> None:
        """Save the program or scroll it, as a key, a button or the mouse asks."""
        if command == "save":
            self._save()
        elif command == "program":  # the key that opens the viewer also closes it
            self.left = True
        elif command == "why":  # Tab goes round the sections
            self._show_section((self._section + 1) % max(1, len(self._sections)))
        elif event.type == pygame.KEYDOWN:
            self._scroll_by_key(command, event)
        else:
            self._scroll_by_mouse(event)

    def update(self, seconds: float) -> None:
        """Bring the scene up to date. Nothing in the viewer moves by itself."""
        self.scene = self._scene()

    def draw(self, surface: Surface) -> None:
        """Draw the viewer, and remember where the mouse can click."""
        self._areas = draw_program(surface, self.scene)
        self.button_areas = self._areas.buttons

    def help(self) -> Help:
        """Return a short guide to the PRISM language, and the viewer's keys."""
        return Help(
            _HOW_TO_READ,
            (
                ("\u2191  \u2193", "scroll, as does the mouse wheel"),
                ("Page", "Page Up and Page Down scroll by a page; Space too"),
                ("Home", "go to the start; End goes to the end"),
                ("\u2190  \u2192", "go to the previous or the next section; or click on one"),
                (keys.cap("save"), f"save the program as a file in {SAVED}/"),
                ("Esc", "close the program"),
            ),
        )

    def repeats(self, event: Event) -> bool:
        """Let a held arrow or page key go on scrolling."""
        return bool(keys.direction_of(event)) or keys.command_of(event) in ("page up", "page down")

    def lose_focus(self) -> None:
        """End a drag, because the release of the mouse button may never arrive."""
        self._dragging = False

    @property
    def _section(self) -> int:
        """The index of the section that the top row belongs to."""
        return bisect_right(self._section_starts, self._top) - 1

    def _scene(self) -> ProgramScene:
        buttons = (
            Button("\u2191  \u2193", "scroll"),
            Button("\u2190  \u2192", "sections"),
            Button(keys.cap("save"), "save", "save"),
            Button("F1", "help", "help"),
            Button("Esc", "close", "back"),
        )
        return ProgramScene(
            rows=self._rows,
            sections=self._sections,
            origin=self._origin,
            top=self._top,
            last_top=self._max_top,
            section=self._section,
            pointed_section=under(self.mouse, self._areas.sections),
            message=self._message,
            buttons=buttons,
            lit=self.lit_button,
        )

    def _scroll_by_key(self, command: str | None, event: Event) -> None:
        direction = keys.direction_of(event)
        if direction == "up":
            self._scroll_to(self._top - 1)
        elif direction == "down":
            self._scroll_to(self._top + 1)
        elif direction == "left":
            starts_above = [start for start in self._section_starts if start < self._top]
            self._scroll_to(max(starts_above, default=0))
        elif direction == "right":
            self._show_section(self._section + 1)
        elif command == "page up":
            self._scroll_to(self._top - _ROWS_PER_PAGE)
        elif command in ("page down", "pause"):  # "pause" is Space.
            self._scroll_to(self._top + _ROWS_PER_PAGE)
        elif event.key == pygame.K_HOME:
            self._scroll_to(0)
        elif event.key == pygame.K_END:
            self._scroll_to(self._max_top)

    def _scroll_by_mouse(self, event: Event) -> None:
        scroll_bar = self._areas.scroll_bar
        if event.type == pygame.MOUSEWHEEL:
            self._scroll_to(self._top - _ROWS_PER_WHEEL_NOTCH * event.y)
        elif event.type == pygame.MOUSEBUTTONUP:
            self._dragging = False
        elif is_click(event):
            self._dragging = scroll_bar.collidepoint(event.pos)
            clicked_section = under(event.pos, self._areas.sections)
            if clicked_section is not None:
                self._show_section(clicked_section)
        if self._dragging and self.mouse:
            share = (self.mouse[1] - scroll_bar.top) / max(1, scroll_bar.height - 1)
            self._scroll_to(round(share * self._max_top))

    def _show_section(self, index: int) -> None:
        if index < len(self._sections):
            self._scroll_to(self._section_starts[index])

    def _scroll_to(self, row: int) -> None:
        self._top = min(max(row, 0), self._max_top)

    def _save(self) -> None:
        """Write the program to a new file. Saving again writes the same file, not a copy."""
        numbered = (SAVED / f"program-{number:03}.prism" for number in count(1))
        path = self._saved_as or next(path for path in numbered if not os.path.exists(path))
        try:
            write_file(path, self._program)
        except ShieldError as error:
            self._message = str(error)
        else:
            self._saved_as = path
            self._message = f"Saved {path}."
