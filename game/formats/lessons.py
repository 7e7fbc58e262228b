"""Reads lesson files. A lesson is a list of steps, each with a caption and something to show.

docs/teaching.md describes every key. A file of version 1 is rewritten as it is read, so that it
keeps its meaning.
"""

from __future__ import annotations

import os
import re
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Literal, NamedTuple

from pydantic import Discriminator, Field, Tag, TypeAdapter

from game.data import LESSONS, SCENARIOS
from game.formats.documents import Document, read_with_version
from game.formats.located import located
from game.formats.scenarios import (
    Scenario,
    ScenarioDocument,
    built_in_scenarios,
    load_scenario,
    scenario_from_document,
)
from game.players.person import Person
from game.players.scripted import SCRIPTED
from shield import InvalidInput
from shield.arena import Direction
from shield.limits import MAX_HORIZON

MAX_STEPS = 100

_NAMED_PLAYERS = *SCRIPTED, "trained", Person.name
_LOOKS_LIKE_A_NAME = re.compile(r"[\w-]{1,80}")
_VALUE_OF_VERSION_1 = re.compile(
    r"(\{(?:up|right|down|left|allowed|blocked|horizon|delta|threshold|states|rounds?|chances"
    r"|games|trials|(?:un)?shielded crashes(?: alone)?)\})"
)

# Each of these two keys takes two types of value. A `Discriminator` picks the type first, so that
# pydantic reports the error for that type only, and not one error for each type.
_Moment = Annotated[
    Annotated[str, Tag("file")] | Annotated[ScenarioDocument, Tag("moment")],
    Discriminator(lambda value: "moment" if isinstance(value, dict) else "file"),
]
_ProgramLines = Annotated[
    Annotated[str, Tag("text")]
    | Annotated[
        list[Annotated[str, Field(min_length=1)]], Field(min_length=1, max_length=20), Tag("texts")
    ],
    Discriminator(lambda value: "texts" if isinstance(value, list) else "text"),
]
_Words = Annotated[str, Field(min_length=1, max_length=1000)]
_Title = Annotated[str, Field(min_length=1, max_length=80)]


SettingName = Literal["horizon", "delta", "threshold"]
Showable = Literal["risks", "shield", "legend", "horizon", "delta", "model"]
"""The things that a lesson can hide until it has explained them."""


class Mark(Document):
    """A ring, an arrow or a label with which a step points at a tile."""

    tile: tuple[int, int]
    text: Annotated[str, Field(max_length=40)] = ""
    side: Direction | None = None
    arrow: Direction | None = None


class Play(Document):
    """Rounds that computer players play. Each player is a name or the path of an agent's file."""

    rounds: Annotated[int, Field(ge=1, le=500)]
    avatar: str = "random"
    adversary: str = "random"
    seed: int = 0


class Learn(Document):
    """A step that shows two learners, of which one trains with a shield and one without.

    Attributes:
        stage: "watch" shows their first games slowly, "train" finishes the training at full speed,
            and "alone" then tests them without a shield.
        informed: True if the shield gives its learner a penalty for each way that it blocks.
    """

    stage: Literal["watch", "train", "alone"]
    informed: bool = False


class LessonStep(Document):
    """One step of a lesson, as its file gives it. docs/teaching.md has the details of each key.

    Attributes:
        caption: The step's text.
        ask: A question that comes before the caption.
        answer: The direction that answers the question correctly.
        title: A heading, which makes the step a page without a board.
        scenario: A new position. Without one, the step continues from the last board.
        horizon: A new horizon for the shield.
        delta: A new delta for the shield.
        threshold: A new threshold for the shield.
        forever: Switches the shield's setting Forever on or off.
        moves: Rounds to play, written as in a replay.
        play: Rounds for computer players, after the `moves`.
        why: The direction whose likeliest crash is drawn on the board.
        tree: The direction whose risk is drawn as a tree of the adversaries' choices.
        run: The direction that is played many times, to count its crashes.
        reach: True to tint the tiles that the shield's model covers.
        whereabouts: True to shade the tiles where the adversaries may go.
        program: Texts that pick the lines of the PRISM program to show.
        try_rounds: How many rounds beyond the crossing a reader's try looks for a crash.
        learn: Shows two learners in place of the board.
        show: The optional things to show, from this step until the next one with this key.
        bars: True to draw the risks as bars.
        adjust: The settings that get a slider.
        marks: What the step points at on the board.
    """

    caption: _Words
    ask: _Words | None = None
    answer: Direction | None = None
    title: _Title | None = None
    scenario: _Moment | None = None
    horizon: int | None = None
    delta: float | None = None
    threshold: float | None = None
    forever: bool | None = None
    moves: Annotated[list[str], Field(max_length=500)] = []  # noqa: RUF012
    play: Play | None = None
    why: Direction | None = None
    tree: Direction | None = None
    run: Direction | None = None
    reach: bool = False
    whereabouts: bool = False
    program: _ProgramLines | None = None
    try_rounds: Annotated[int, Field(ge=1, le=MAX_HORIZON)] | None = None
    learn: Learn | None = None
    show: Annotated[list[Showable], Field(max_length=20)] | None = None
    bars: bool = False
    adjust: Annotated[list[SettingName], Field(max_length=3)] = []  # noqa: RUF012
    marks: Annotated[list[Mark], Field(max_length=100)] = []  # noqa: RUF012

    @property
    def has_bars(self) -> bool:
        """True if the step draws the risks as bars. Sliders always come with bars."""
        return self.bars or bool(self.adjust)


class _LessonDocument(Document):
    title: _Title
    about: Annotated[str, Field(max_length=200)] = ""
    apples: bool = False
    steps: Annotated[list[LessonStep], Field(min_length=1)]


class Lesson(NamedTuple):
    """A lesson that has been read from a file.

    Attributes:
        path: The lesson's file.
        title: The lesson's title.
        about: A line that describes the lesson in the list of lessons.
        apples: True if the boards keep the apples of their scenarios.
        steps: The steps, in order.
        version: The version of the file's format.
        outdated: For a file of version 1, the places that a later version would read differently.
            Each is the index of a step and a notice.
    """

    path: Path
    title: str
    about: str
    apples: bool
    steps: list[LessonStep]
    version: int
    outdated: list[tuple[int, str]]

    def scenario(self, source: str | ScenarioDocument) -> Scenario:
        """Load a step's scenario. A relative path starts from the lesson's folder."""
        if not isinstance(source, str):
            return scenario_from_document(source, self.path.parent)
        built_in, beside = built_in_scenarios(), self.path.parent / source
        if source in built_in:
            # A file of this name in the working folder has nothing to do with the lesson.
            return load_scenario(SCENARIOS / f"{source}.json")
        if _LOOKS_LIKE_A_NAME.fullmatch(source) and not beside.is_file():
            names = ", ".join(built_in)
            raise InvalidInput(f"{source}: no such file, and the built-in scenarios are {names}")
        return load_scenario(beside)

    def following(self) -> Path | None:
        """Return the file of the next built-in lesson, or None if no lesson follows this one."""
        paths = [path.resolve() for path in built_in_lessons().values()]
        next_after = dict(pairwise(paths))
        return next_after.get(self.path.resolve())

    def player(self, name: str) -> str:
        """Return a player's name unchanged, or the absolute path of an agent's file."""
        beside = (self.path.parent / name).absolute()
        is_a_name = name in _NAMED_PLAYERS or (name.isidentifier() and not os.path.isfile(beside))
        return name if is_a_name else str(beside)


def built_in_lessons() -> dict[str, Path]:
    """Return the file of each built-in lesson by its name, in the order of their numbers."""
    return {re.sub(r"^\d+-", "", path.stem): path for path in sorted(LESSONS.glob("*.json"))}


def load_lesson(source: str) -> Lesson:
    """Read a lesson.

    Args:
        source: The path of a file, or the name or number of a built-in lesson.

    Returns:
        The lesson. Its scenarios and moves are checked only when its steps are prepared.

    Raises:
        InvalidInput: There is no such lesson, or its file is not valid.
    """
    path, known = Path(source), built_in_lessons()
    by_number = {str(number): each for number, each in enumerate(known.values(), start=1)}
    with located(source):
        if _LOOKS_LIKE_A_NAME.fullmatch(source) and not path.is_file():
            built_in = (known | by_number).get(source.lower())
            if built_in is None:
                raise InvalidInput(f"no such file, and the built-in lessons are {', '.join(known)}")
            path = built_in
        document, version = _read(path)
    lesson = Lesson(
        path, document.title, document.about, document.apples, document.steps, version, []
    )
    if version == 1:
        for index, step in enumerate(lesson.steps):
            differences = [*_upgrade_caption(step), *_upgrade_agent_paths(step, lesson)]
            lesson.outdated.extend((index, words) for words in differences)
    return lesson


def _read(path: Path) -> tuple[_LessonDocument, int]:
    """Parse a lesson's file, and return its content and its version."""
    try:
        document, version = read_with_version(path, "lesson", TypeAdapter(_LessonDocument))
    except InvalidInput as error:
        # The error counts steps from 0, but the window counts them from 1.
        words = re.sub(r"^steps\[(\d+)]\W+", lambda at: f"step {int(at[1]) + 1}: ", str(error))
        raise InvalidInput(words) from None
    steps = len(document.steps)
    if steps > MAX_STEPS:
        raise InvalidInput(
            f"a lesson has at most {MAX_STEPS} steps, and this one has {steps:,}; split it"
        )
    return document, version


def _upgrade_caption(step: LessonStep) -> list[str]:
    """Rewrite a caption of version 1 in today's syntax, and return a notice if it changed.

    Today a double brace stands for one brace. Version 1 showed every brace that was not part of a
    value such as {left}, so those braces are doubled here.
    """
    parts = _VALUE_OF_VERSION_1.split(step.caption)
    between_values = parts[::2]
    has_double_brace = "{{" in step.caption or "}}" in step.caption
    # Version 1 refused a caption with an unknown word in braces. So the author of such a caption
    # meant today's syntax and only left out the version, and the caption is not rewritten.
    was_refused = any(re.search(r"\{[^{}]*}", part) for part in between_values)
    if was_refused or not has_double_brace:
        return []
    parts[::2] = [re.sub(r"[{}]", r"\g<0>\g<0>", part) for part in between_values]
    step.caption = "".join(parts)
    return ["caption: a double brace stays double"]


def _upgrade_agent_paths(step: LessonStep, lesson: Lesson) -> list[str]:
    """Make a step of version 1 keep its agents' files, and return a notice for each such file.

    Version 1 looked for an agent's file in the working folder, and not in the lesson's folder.
    """
    if not step.play:
        return []
    notices = []
    for role in "avatar", "adversary":
        name = getattr(step.play, role)
        if name in _NAMED_PLAYERS or not os.path.isfile(name):
            continue
        if os.path.realpath(name) != os.path.realpath(lesson.player(name)):
            setattr(step.play, role, str(Path(name).absolute()))
            notices.append(f"play: {name} is from the working folder, not the lesson's")
    return notices
