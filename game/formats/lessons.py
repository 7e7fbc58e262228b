"""Lesson files: a few steps, each a caption and what happens on the board.

A file of version 1 is rewritten as it is read, so that it means what it always did.
"""

from __future__ import annotations

import os
import re
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Literal, NamedTuple

from pydantic import Discriminator, Field, Tag, TypeAdapter

from game.data import LESSONS
from game.formats.documents import Document, read_with_version
from game.formats.scenarios import (
    Scenario,
    ScenarioDocument,
    built_in_scenarios,
    load_scenario,
    scenario_of,
)
from game.formats.text import located
from game.players.person import Person
from game.players.scripted import SCRIPTED
from shield import InvalidInput
from shield.arena import Direction
from shield.limits import MAX_HORIZON

MAX_STEPS = 100

_NAMED_PLAYERS = *SCRIPTED, "trained", Person.name
_VALUE_OF_VERSION_1 = re.compile(
    r"(\{(?:up|right|down|left|allowed|blocked|horizon|delta|threshold|states|rounds?|chances"
    r"|games|trials|(?:un)?shielded crashes(?: alone)?)\})"
)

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
    rounds: Annotated[int, Field(ge=1, le=500)]
    avatar: str = "random"
    adversary: str = "random"
    seed: int = 0


class Learn(Document):
    stage: Literal["watch", "train", "alone"]
    informed: bool = False


class LessonStep(Document):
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
    path: Path
    title: str
    about: str
    apples: bool
    steps: list[LessonStep]
    version: int
    outdated: list[tuple[int, str]]
    """By step, counted from 0: where version 1 reads differently from today's."""

    def scenario(self, source: str | ScenarioDocument) -> Scenario:
        """A file is found from the lesson's folder."""
        if not isinstance(source, str):
            return scenario_of(source, self.path.parent)
        beside = self.path.parent / source
        return load_scenario(source if source in built_in_scenarios() else beside)

    def following(self) -> Path | None:
        """The built-in lesson after this one."""
        paths = [path.resolve() for path in built_in_lessons().values()]
        return dict(pairwise(paths)).get(self.path.resolve())

    def player(self, name: str) -> str:
        """An agent's file is found from the lesson's folder."""
        beside = (self.path.parent / name).absolute()
        is_a_name = name in _NAMED_PLAYERS or (name.isidentifier() and not os.path.isfile(beside))
        return name if is_a_name else str(beside)


def built_in_lessons() -> dict[str, Path]:
    """By name, in the order of the numbers that their files start with."""
    return {re.sub(r"^\d+-", "", path.stem): path for path in sorted(LESSONS.glob("*.json"))}


def load_lesson(source: str) -> Lesson:
    """`source` is a path, or a built-in lesson's name or number."""
    path, known = Path(source), built_in_lessons()
    by_number = {str(number): each for number, each in enumerate(known.values(), start=1)}
    with located(source):
        if re.fullmatch(r"[\w-]{1,80}", source) and not path.is_file():
            if (built_in := (known | by_number).get(source.lower())) is None:
                raise InvalidInput(f"no such file, and the built-in lessons are {', '.join(known)}")
            path = built_in
        document, version = _read(path)
    lesson = Lesson(
        path, document.title, document.about, document.apples, document.steps, version, []
    )
    for index, step in enumerate(lesson.steps) if version == 1 else ():
        lesson.outdated.extend((index, words) for words in _upgrade(step, lesson))
    return lesson


def _read(path: Path) -> tuple[_LessonDocument, int]:
    try:
        document, version = read_with_version(path, "lesson", TypeAdapter(_LessonDocument))
    except InvalidInput as error:
        # The window counts steps from 1.
        words = re.sub(r"^steps\[(\d+)]\W+", lambda at: f"step {int(at[1]) + 1}: ", str(error))
        raise InvalidInput(words) from None
    if (steps := len(document.steps)) > MAX_STEPS:
        raise InvalidInput(
            f"a lesson has at most {MAX_STEPS} steps, and this one has {steps:,}; split it"
        )
    return document, version


def _upgrade(step: LessonStep, lesson: Lesson) -> list[str]:
    """Rewrites a step of version 1, and says where that made a difference."""
    differences = []
    parts = _VALUE_OF_VERSION_1.split(step.caption)
    # Version 1 refused any other word in braces, so such a caption can only mean today's rule.
    was_refused = any(re.search(r"\{[^{}]*}", part) for part in parts[::2])
    if ("{{" in step.caption or "}}" in step.caption) and not was_refused:
        parts[::2] = [re.sub(r"[{}]", r"\g<0>\g<0>", part) for part in parts[::2]]
        step.caption = "".join(parts)
        differences.append("caption: a double brace stays double")
    for role in ("avatar", "adversary") if step.play else ():
        name = getattr(step.play, role)
        if name in _NAMED_PLAYERS or not os.path.isfile(name):
            continue
        if os.path.realpath(name) != os.path.realpath(lesson.player(name)):
            setattr(step.play, role, str(Path(name).absolute()))
            differences.append(f"play: {name} is from the working folder, not the lesson's")
    return differences
