"""The screen that takes a reader through a lesson, one step at a time."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import ClassVar

import pygame
from pygame import Surface
from pygame.event import Event

from game.formats.lessons import Learn, Lesson, LessonStep, load_lesson
from game.learning.contest import Contest
from game.setup import Options, set_up
from game.ui.drawing.board_view import corridor_at
from game.ui.drawing.dialogs import Help
from game.ui.drawing.game_scene import Button
from game.ui.drawing.learning_view import LearningScene, draw_learning
from game.ui.drawing.lesson_figures import RUNS
from game.ui.drawing.lesson_view import LessonScene, TitleScene, draw_lesson, draw_title
from game.ui.input import keys
from game.ui.lessons import captions
from game.ui.lessons.board_step import BoardStep
from game.ui.lessons.prepared_steps import PreparedStep, font_notice, notices_of, prepare_steps
from game.ui.playback.pointer import is_click
from game.ui.playback.race import FULL_SPEED, SPEEDS, Race
from game.ui.screens.button_screen import LEAVE, ButtonScreen
from game.ui.screens.dialog_screens import LoadingScreen, Opener
from game.ui.screens.game_help import HELP
from game.ui.screens.program_screen import ProgramScreen
from shield.arena import OFFSET, Direction
from shield.toolkit import EngineName

_ROWS_PER_WHEEL_NOTCH = 3
_WATCHING_SPEED = SPEEDS[3]
_SLIDER_KEYS = "less", "more", "lower delta", "higher delta", "threshold"


def lesson(source: str, engine: EngineName) -> Opener:
    """Load and prepare a lesson, and return a function that opens its screen.

    This is the slow part of opening a lesson, so it may run on a thread. Notices for the lesson's
    author go to standard error.

    Args:
        source: The path of a file, or the name or number of a built-in lesson.
        engine: The engine that computes the risks on the board.

    Raises:
        InvalidInput: There is no such lesson, or it has a mistake.
    """
    loaded = load_lesson(source)
    prepared_steps = prepare_steps(loaded)
    for notice in notices_of(loaded, prepared_steps):
        print(notice, file=sys.stderr)
    return partial(LessonScreen, loaded, prepared_steps, engine)


def lesson_help() -> Help:
    """Return the help page of the lessons."""
    return Help(
        "A lesson goes to its next step only when you ask. Its risks are computed as you watch.\n\n"
        "You can try any way yourself, even a blocked one. If that way can end in a crash, you "
        f"see the likeliest crash. Run the way {RUNS} times to see how often it really crashes."
        "\n\nSome steps have sliders. Drag one, or press the keys that are shown at its ends.",
        (
            ("Space", "go to the next step or lesson; also Enter or Page Down"),
            ("Backsp.", "undo your changes, or go back a step; also Page Up"),
            ("Arrows", "answer or try a way; or click on its corridor"),
            (keys.cap("restart"), f"run that way {RUNS} times"),
            (keys.cap("save"), "pause, or go on"),
            ("Tab", "show a way's likeliest crash; or point at its corridor"),
            (keys.cap("program"), "read the whole program, where a step shows a part"),
            ("F11", "full screen"),
            ("Esc", "close a try or a crash; otherwise leave the lesson"),
        ),
    )


class LessonScreen(ButtonScreen):
    """Shows a lesson's steps. A step is a title page, a board, or two learners side by side.

    Args:
        lesson: The lesson.
        prepared_steps: The result of `prepare_steps` for that lesson.
        engine: The engine that computes the risks on the board.
    """

    meanings: ClassVar[Mapping[keys.Command, str]] = {
        "pause": "next",  # Space
        "confirm": "next",  # Enter
        "page down": "next",
        "step forward": "next",
        "undo": "previous",  # Backspace
        "page up": "previous",
        "step back": "previous",
        "restart": "run",  # R
        "save": "pause",  # P saves in a game. Here it pauses, because Space is taken.
    }

    def __init__(
        self, lesson: Lesson, prepared_steps: list[PreparedStep | None], engine: EngineName
    ) -> None:
        self.scene: LessonScene | TitleScene | LearningScene | None = None
        self._lesson = lesson
        self._prepared_steps = prepared_steps
        self._engine = engine
        self._board = BoardStep(engine)
        self._next_lesson = lesson.following()
        self._race: Race | None = None
        self._paused = False
        self._enter(0, forwards=True)

    @property
    def title(self) -> str:
        """The title of the window, which names the lesson and the step."""
        return f"{self._lesson.title}, {self._position}"

    def act(self, command: str | None, event: Event) -> None:
        """Change the step, pause, or pass the event on to the board."""
        if command == "next":
            self._go_on()
        elif command == "previous":
            self._go_back()
        elif command == "pause":
            self._paused = self._is_moving and not self._paused
        elif self._prepared:
            self._act_on_the_board(command, event)

    def update(self, seconds: float) -> None:
        """Let time pass in the current step, and bring the scene up to date."""
        step, scene = self._step, self.scene
        if step.learn:
            scene = self._learning_scene(step.learn, seconds)._replace(position=self._position)
        elif self._prepared:
            scene = self._board.update(0 if self._paused else seconds)._replace(
                title=self._lesson.title, step=self._index, steps=len(self._prepared_steps)
            )
            scene.board.message = scene.board.message or self._notice
        else:
            title, caption = step.title or self._lesson.title, captions.filled(step.caption, {})
            scene = TitleScene(title, caption, self._notice)
        self.scene = scene._replace(buttons=self._buttons(), lit=self.lit_button)

    def draw(self, surface: Surface) -> None:
        """Draw the current step, and remember where the mouse can click."""
        if isinstance(self.scene, LessonScene):
            areas = draw_lesson(surface, self.scene)
            self._board.pointer.targets = areas.corridors
            self._board.sliders.tracks = areas.slider_tracks
            self.button_areas = areas.buttons
        elif isinstance(self.scene, TitleScene):
            self.button_areas = draw_title(surface, self.scene)
        elif self.scene:
            self.button_areas = draw_learning(surface, self.scene)[1]

    def help(self) -> Help:
        """Return the help page of the lessons."""
        return lesson_help()

    def repeats(self, event: Event) -> bool:
        """Let a held key go on scrolling a program or moving a slider."""
        scrolls = self._arrows_scroll and keys.direction_of(event) is not None
        return scrolls or keys.command_of(event) in _SLIDER_KEYS

    def close_innermost(self) -> bool:
        """Stop showing a way that the reader tried, or else unselect the corridor.

        Return False if there was neither.
        """
        if self._prepared and self._board.shows_a_try:
            self._board.end_try()
            self._paused = False
            return True
        if self._has_selection:
            self._board.pointer.select(None)
            return True
        return False

    def lose_focus(self) -> None:
        """End a drag, because the release of the mouse button may never arrive."""
        if self._prepared:
            self._board.sliders.end_drag()

    def close(self) -> None:
        """Stop the worker processes."""
        self._board.close()
        if self._race:
            self._race.close()

    @property
    def _position(self) -> str:
        return f"step {self._index + 1} of {len(self._prepared_steps)}"

    @property
    def _step(self) -> LessonStep:
        return self._lesson.steps[self._index]

    @property
    def _prepared(self) -> PreparedStep | None:
        return self._prepared_steps[self._index]

    @property
    def _arrows_scroll(self) -> bool:
        return bool(self._prepared and self._prepared.listing and self._prepared.listing.can_scroll)

    @property
    def _has_selection(self) -> bool:
        """True if the reader has selected a corridor, and its explanation is on the screen."""
        if not (self._prepared and isinstance(self.scene, LessonScene)) or self._board.asking:
            return False
        return self._board.pointer.has_selection_on(self.scene.board)

    @property
    def _is_moving(self) -> bool:
        if self._step.learn:
            return bool(self._race and self._race.games_to_go)
        return bool(self._prepared) and self._board.is_moving

    def _buttons(self) -> tuple[Button, ...]:
        prepared, board = self._prepared, self._board
        has_something_open = (prepared and board.shows_a_try) or self._has_selection
        buttons = [
            Button("Backsp.", "back", "previous"),
            Button("Space", self._what_space_does(), "next"),
            HELP,
            LEAVE._replace(does="close") if has_something_open else LEAVE,
        ]
        if self._arrows_scroll:
            buttons.append(Button("Arrows", "scroll"))
        elif prepared and prepared.tasks:
            buttons.append(Button("Arrows", "answer" if board.asking else "try a way"))
        if self._is_moving:
            buttons.append(Button(keys.cap("save"), "go on" if self._paused else "pause", "pause"))
        elif prepared and prepared.listing:
            buttons.append(Button(keys.cap("program"), "all the code", "program"))
        elif prepared and board.task_to_run:
            does = f"{board.task_to_run} \u00d7{RUNS}"
            buttons.append(Button(keys.cap("restart"), does, "run"))
        return tuple(buttons)

    def _what_space_does(self) -> str:
        if self._prepared and self._board.asking:
            return "reveal"
        if self._index + 1 < len(self._prepared_steps):
            return "next"
        return "next lesson" if self._next_lesson else "finish"

    def _act_on_the_board(self, command: str | None, event: Event) -> None:
        board = self._board
        way = keys.direction_of(event) if event.type == pygame.KEYDOWN else None
        clicked = corridor_at(board.pointer.targets, event.pos) if is_click(event) else None
        if not board.asking and board.sliders.handle(command, event, self.mouse):
            return
        if command == "program":
            self._open_the_program()
        elif command == "run":
            self._paused = False
            board.run()
        elif command == "why" and isinstance(self.scene, LessonScene):
            board.pointer.select_next(self.scene.board)
        elif event.type == pygame.MOUSEWHEEL:
            board.scroll(-_ROWS_PER_WHEEL_NOTCH * event.y)
        elif way and self._arrows_scroll:
            board.scroll(_ROWS_PER_WHEEL_NOTCH * OFFSET[way][1])
        elif way:
            self._choose(way)
        elif clicked:
            self._choose(clicked[1])
        else:
            board.pointer.handle(event)

    def _open_the_program(self) -> None:
        if isinstance(self.scene, LessonScene) and self.scene.listing:
            listing = self.scene.listing
            origin = "This is the whole program for the moment on the lesson's board."
            self.opens = ProgramScreen(listing.program, origin, listing.first_line)

    def _choose(self, task: Direction) -> None:
        self._paused = False
        self._board.choose(task)

    def _go_on(self) -> None:
        """Reveal the answer to a question, or else go to the next step or the next lesson."""
        if self._prepared and self._board.asking:
            self._board.asking = False
        elif self._index + 1 < len(self._prepared_steps):
            self._enter(self._index + 1, forwards=True)
        else:
            self.left = True
            if self._next_lesson:
                self.opens = LoadingScreen(partial(lesson, str(self._next_lesson), self._engine))

    def _go_back(self) -> None:
        """Undo the reader's changes, or else return to the question, or else go back one step."""
        if self._prepared and self._board.has_been_changed:
            self._enter(self._index, forwards=False)
        elif self._step.ask and not self._board.asking:
            self._enter(self._index, forwards=True)
        elif self._index:
            self._enter(self._index - 1, forwards=False)

    def _enter(self, index: int, forwards: bool) -> None:
        """Show a step.

        With `forwards`, the step's moves are played and its question is asked. Without it, the step
        is shown as it ends. Training cannot be undone, so the learners start again if the step
        needs an earlier stage of it, or another kind of shield.
        """
        self._index, self._paused = index, False
        self._notice = font_notice(self._lesson, self._step)
        if self._prepared:
            self._board.enter(self._prepared, forwards)
        elif self._race and self._step.learn:
            race, learn = self._race, self._step.learn
            is_past_the_stage = race.shield_taken and learn.stage != "alone"
            has_other_learner = learn.informed != race.contest.informed
            if is_past_the_stage or has_other_learner or learn.stage == "watch":
                race.restart(replace(race.contest, informed=learn.informed))

    def _learning_scene(self, learn: Learn, seconds: float) -> LearningScene:
        """Run the learners towards the step's stage, and return their scene.

        A step names a stage and not a duration, so its result does not depend on the reader's pace.
        """
        if self._race is None:
            setup = set_up(Options(adversary="hungry"))
            self._race = Race(Contest(setup, informed=learn.informed))
        race = self._race
        race.speed = _WATCHING_SPEED if learn.stage == "watch" else FULL_SPEED
        race.paused = self._paused
        race.update(seconds)
        if learn.stage == "alone" and not race.games_to_go:
            race.take_the_shield_away()
        is_still_counting = race.games_to_go and race.speed == FULL_SPEED
        fill = captions.filled_so_far if is_still_counting else captions.filled
        caption = fill(self._step.caption, captions.values_of_race(race))
        return race.scene(f"{caption} {self._notice}".strip())
