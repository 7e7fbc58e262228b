"""Lessons: a few steps, each a caption and what happens on the board."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Annotated, Literal, NamedTuple

from pydantic import Discriminator, Field, Tag, TypeAdapter

from game.data import LESSONS
from game.formats.documents import Document, read_document
from game.formats.scenarios import (
    Scenario,
    ScenarioDocument,
    built_in_scenarios,
    load_scenario,
    scenario_of,
)
from game.formats.text import located
from shield import InvalidInput
from shield.arena import Direction
from shield.limits import MAX_HORIZON

_Moment = Annotated[
    Annotated[str, Tag("file")] | Annotated[ScenarioDocument, Tag("moment")],
    Discriminator(lambda value: "moment" if isinstance(value, dict) else "file"),
]


class Play(Document):
    rounds: Annotated[int, Field(ge=1, le=500)]
    avatar: str = "random"
    adversary: str = "random"
    seed: int = 0


class Learn(Document):
    stage: Literal["watch", "train", "alone"]
    informed: bool = False


class Step(Document):
    caption: Annotated[str, Field(min_length=1, max_length=1000)]
    scenario: _Moment | None = None
    horizon: int | None = None
    delta: float | None = None
    threshold: float | None = None
    forever: bool | None = None
    moves: Annotated[list[str], Field(max_length=500)] = []  # noqa: RUF012
    play: Play | None = None
    why: Direction | None = None
    whereabouts: bool = False
    program: str | None = None
    try_rounds: Annotated[int, Field(ge=1, le=MAX_HORIZON)] | None = None
    learn: Learn | None = None


class _LessonDocument(Document):
    title: Annotated[str, Field(min_length=1, max_length=80)]
    about: Annotated[str, Field(max_length=200)] = ""
    apples: bool = False
    steps: Annotated[list[Step], Field(min_length=1, max_length=100)]


class Lesson(NamedTuple):
    path: Path
    title: str
    about: str
    apples: bool
    steps: list[Step]

    def scenario(self, source: str | ScenarioDocument) -> Scenario:
        """A file is found from the lesson's folder."""
        if not isinstance(source, str):
            return scenario_of(source, self.path.parent)
        beside = self.path.parent / source
        return load_scenario(source if source in built_in_scenarios() else beside)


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
        document = read_document(path, "lesson", TypeAdapter(_LessonDocument))
    return Lesson(path, document.title, document.about, document.apples, document.steps)
