"""Plays a lesson through once when it is opened, and checks each step.

Afterwards the steps can be shown in any order, and always look the same. A mistake in the lesson
is reported when it is opened, and not in the middle of a class.
"""

from __future__ import annotations

import random
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple, get_args

from game.formats.json_text import shown_json
from game.formats.lessons import Lesson, LessonStep, Play, Showable
from game.formats.located import located
from game.formats.replays import replay_round
from game.match import DRAW_AFTER, Match
from game.record import Controls, Record
from game.rules import AVATAR, State, situation_of
from game.setup import player_named
from game.ui.drawing.fonts import unshowable
from game.ui.drawing.lesson_figures import RUNS, ChanceTree, ModelReach
from game.ui.drawing.listing import Listing
from game.ui.drawing.risk_colours import fraction
from game.ui.lessons import captions, excerpts
from game.ui.lessons.figures import OfflineTable, offline_table_of, reach_of, tree_of
from game.ui.lessons.older_comments import find_line_as_before
from shield import InvalidInput, ShieldError
from shield.agent import next_decision
from shield.arena import Direction
from shield.settings import Settings
from shield.toolkit import InProcess, WaitingShield, region_of


class PreparedStep(NamedTuple):
    """A step with a board, after its moves have been played.

    Attributes:
        step: The step as the lesson's file gives it.
        record: The game from the latest scenario to the end of this step.
        first_round: The round of `record` in which this step's own moves begin.
        controls: The shield's settings in this step.
        shown: The optional things that the step shows.
        listing: The lines of the PRISM program that the step shows, if any.
        figure: The step's tree or reach, if it has one.
        offline_table: The size of an offline shield's table, if the caption mentions it.
    """

    step: LessonStep
    record: Record
    first_round: int
    controls: Controls
    shown: frozenset[Showable]
    listing: Listing | None = None
    figure: ChanceTree | ModelReach | None = None
    offline_table: OfflineTable | None = None

    @property
    def state(self) -> State:
        """The state of the game at the end of the step."""
        return self.record.state(len(self.record.rounds))

    @property
    def tasks(self) -> tuple[Direction, ...]:
        """The ways at the avatar's next crossing. There are none once the game is over."""
        state = self.state
        return () if state.ending else next_decision(state.arena, state.agent(AVATAR)).tasks

    def copy_of_record(self) -> Record:
        """Return a record to which rounds can be added without changing this step."""
        return replace(self.record, rounds=[*self.record.rounds])

    def values(self) -> dict[str, object]:
        """Return the caption values that are known without asking the shield.

        While the game goes on, the horizon is not one of them, because the shield may lower it.
        """
        horizon, delta, threshold = self.controls.settings
        values: dict[str, object] = {"delta": f"{delta:g}", "threshold": fraction(threshold)}
        values |= {"round": len(self.record.rounds), "runs": RUNS}
        if not self.tasks:
            values["horizon"] = horizon
        if isinstance(self.figure, ModelReach):
            values["tiles in reach"] = f"{len(self.figure.tiles):,}"
            values["tiles"] = f"{self.figure.all_tiles:,}"
        if self.offline_table:
            values |= {name: f"{count:,}" for name, count in self.offline_table._asdict().items()}
        return values


def prepare_steps(lesson: Lesson) -> list[PreparedStep | None]:
    """Play and check every step of a lesson.

    Returns:
        One entry for each step. It is None for a step without a board.

    Raises:
        InvalidInput: A step has a mistake. The message names the file, the step and the key.
    """
    prepared_steps: list[PreparedStep | None] = []
    last = None
    for number, step in enumerate(lesson.steps, start=1):
        with located(lesson.path), located(f"step {number}"):
            prepared = None
            is_opening_caption = not last and step.model_fields_set == {"caption"}
            if step.learn:
                _require_only(step, "learn", captions.LEARNING_NAMES)
            elif step.title or is_opening_caption:
                _require_only(step, "title", ())
            else:
                prepared = last = _prepare_board_step(lesson, step, last)
            mistakes = list(_mistakes_tolerated_in_version_1(step, prepared))
            if mistakes and lesson.version > 1:
                raise InvalidInput(mistakes[0])
            prepared_steps.append(prepared)
    return prepared_steps


def notices_of(lesson: Lesson, prepared_steps: list[PreparedStep | None]) -> list[str]:
    """Return warnings for the author of a lesson that opens: outdated keys and missing fonts."""
    found = [
        (index, f'{words}. To change that, write "version": 2') for index, words in lesson.outdated
    ]
    for index, (step, prepared) in enumerate(zip(lesson.steps, prepared_steps, strict=True)):
        found += [(index, words) for words in _mistakes_tolerated_in_version_1(step, prepared)]
        about_fonts = font_notice(lesson, step)
        if about_fonts:
            found.append((index, about_fonts))
    return [f"{lesson.path}: step {index + 1}: {words}" for index, words in sorted(found)]


def font_notice(lesson: Lesson, step: LessonStep) -> str:
    """Return a warning if no font has some character of a step, and otherwise ""."""
    lacking = unshowable(f"{lesson.title}{step.title or ''}{step.ask or ''}{step.caption}")
    if not lacking:
        return ""
    codes = ", ".join(f"U+{ord(char):04X}" for char in lacking[:3])
    more = f" and {len(lacking) - 3} more" if len(lacking) > 3 else ""
    return f"No font on this computer has {codes}{more}. Install one that does."


def _require_only(step: LessonStep, key: str, placeholders: tuple[str, ...]) -> None:
    """Check that a step has only `key` and a caption, which uses only these placeholders."""
    others = step.model_fields_set - {key, "caption"}
    if others:
        raise InvalidInput(f"{min(others)}: a step with {key} has only a caption")
    with located("caption"):
        captions.require_known(step.caption, placeholders)


def _mistakes_tolerated_in_version_1(
    step: LessonStep, prepared: PreparedStep | None
) -> Iterator[str]:
    """Yield the mistakes that are errors today, but only get a notice in a file of version 1."""
    nothing_is_marked = prepared and prepared.listing and not prepared.listing.marked
    if isinstance(step.program, str) and step.program and nothing_is_marked:
        yield f"program: {excerpts.not_found(step.program)}"
    if step.learn and step.learn.stage != "alone":
        for name in set(captions.names_in(step.caption)).intersection(captions.TEST_CRASH_NAMES):
            yield f"caption: {{{name}}} has a value only in a step whose stage is 'alone'"


def _prepare_board_step(
    lesson: Lesson, step: LessonStep, last: PreparedStep | None
) -> PreparedStep:
    """Play a step, from its own scenario or else from the end of the last step with a board."""
    if step.scenario is not None:
        with located("scenario"):
            record, settings = _start(lesson, step)
    elif last:
        record, settings = last.copy_of_record(), last.controls.settings
    else:
        raise InvalidInput("scenario: missing, and no step before this one has one")
    controls = Controls(
        frozenset([AVATAR]), settings.changed(step.horizon, step.delta, step.threshold)
    )
    record.forever = record.forever if step.forever is None else step.forever
    shown = last.shown if last else frozenset(get_args(Showable))
    if step.show is not None:
        shown = frozenset(step.show)
    prepared = PreparedStep(step, record, len(record.rounds), controls, shown)
    if record.forever:
        # The result is not needed. The call raises if Forever cannot be used in this scenario.
        region_of(situation_of(record.start))
    # `prepared` shares this record, so `prepared.state` advances with each round that is added.
    for number, letters in enumerate(step.moves, start=1):
        with located(f"moves: round {number}"):
            played = replay_round(
                prepared.state, letters, controls, blocked={}, draw_after=DRAW_AFTER
            )
            record.rounds.append(played)
    if step.play:
        with located("play"):
            _play(lesson, prepared, step.play)
    _require_tasks(prepared)
    _require_keys_that_fit_together(prepared)
    _require_marks_on_the_board(prepared)
    prepared = prepared._replace(
        listing=_listing(prepared, lesson.version),
        figure=_figure(prepared),
        offline_table=_offline_table(prepared),
    )
    _require_known_placeholders(prepared)
    return prepared


def _require_known_placeholders(prepared: PreparedStep) -> None:
    step = prepared.step
    verdict_names = captions.VERDICT_NAMES if prepared.tasks else ()
    names = [*prepared.tasks, *verdict_names, *prepared.values()]
    with located("ask"):
        captions.require_known(step.ask or "", names)
    if step.why:
        names.append("chances")
    with located("caption"):
        captions.require_known(step.caption, names)


def _start(lesson: Lesson, step: LessonStep) -> tuple[Record, Settings]:
    """Return an empty record of the step's scenario, and the scenario's settings."""
    assert step.scenario is not None
    scenario = lesson.scenario(step.scenario)
    seats = 1 + len(scenario.situation.adversaries)
    if not lesson.apples:
        scenario = replace(scenario, apples=(frozenset(),) * seats)
    start = scenario.state(random.Random(0))
    return Record(start, players=("",) * seats, forever=False, seed="0"), scenario.settings


def _play(lesson: Lesson, prepared: PreparedStep, play: Play) -> None:
    """Let computer players add rounds to the step's record."""
    record = prepared.record
    avatar, adversary = (
        player_named(lesson.player(name), people=False) for name in (play.avatar, play.adversary)
    )
    players = [avatar, *[adversary] * (len(record.players) - 1)]
    match = Match(
        record, players, {AVATAR: WaitingShield(forever=record.forever)}, prepared.controls
    )
    record.seed = str(play.seed)
    for _ in range(play.rounds):
        if not match.state.ending:
            match.play_round()


def _require_tasks(prepared: PreparedStep) -> None:
    """Check that the ways that a step names exist, and that the game goes on if it must."""
    step, tasks = prepared.step, prepared.tasks
    named_tasks = {"why": step.why, "tree": step.tree, "run": step.run, "answer": step.answer}
    for key, task in named_tasks.items():
        if task and task not in tasks:
            expected = " or ".join(tasks) or "a game that goes on"
            raise InvalidInput(f"{key}: expected {expected}, not {task}")
    needs_a_model = {
        "program": step.program is not None,
        "reach": step.reach,
        "bars": step.bars,
        "adjust": bool(step.adjust),
    }
    for key, wanted in needs_a_model.items():
        if wanted and not tasks:
            raise InvalidInput(f"{key}: the game is over, so there is no model")


def _require_keys_that_fit_together(prepared: PreparedStep) -> None:
    step = prepared.step
    asked = step.tree, step.run, step.reach, step.program is not None
    if sum(map(bool, asked)) > 1:
        raise InvalidInput("there is room for only one of tree, run, reach and program")
    if step.has_bars and step.program is not None:
        raise InvalidInput("there is no room for both a program and the bars or sliders")
    if step.answer and not step.ask:
        raise InvalidInput("answer: the step has no question; add one with ask")
    if step.why and "risks" not in prepared.shown:
        raise InvalidInput('why: the risks are hidden; add "risks" to show')


def _require_marks_on_the_board(prepared: PreparedStep) -> None:
    arena = prepared.state.arena
    for mark in prepared.step.marks:
        x, y = mark.tile
        if not (0 <= x < arena.width and 0 <= y < arena.height):
            size = f"{arena.width} by {arena.height}"
            raise InvalidInput(f"marks: {shown_json([x, y])} is outside the map of {size} tiles")


def _figure(prepared: PreparedStep) -> ChanceTree | ModelReach | None:
    """Compute the step's tree or reach, if it asks for one."""
    step, horizon = prepared.step, prepared.controls.settings.horizon
    if step.tree:
        with located("tree"):
            return ChanceTree(step.tree, tree_of(situation_of(prepared.state), horizon, step.tree))
    with located("reach"):
        return reach_of(situation_of(prepared.state), horizon) if step.reach else None


def _offline_table(prepared: PreparedStep) -> OfflineTable | None:
    """Count the offline table's entries, but only if the step's words mention them."""
    names = {*captions.names_in(prepared.step.caption), *captions.names_in(prepared.step.ask or "")}
    if not prepared.tasks or names.isdisjoint(OfflineTable._fields):
        return None
    with located("caption"):
        return offline_table_of(situation_of(prepared.state))


def _listing(prepared: PreparedStep, version: int) -> Listing | None:
    """Write the PRISM program of the step's moment, and pick the lines that the step asks for."""
    wanted = prepared.step.program
    if wanted is None:
        return None
    situation = situation_of(prepared.state)
    shield = WaitingShield("storm", forever=prepared.record.forever, runner=InProcess())
    try:
        program = shield.program(situation, prepared.controls.settings).text
    except ShieldError as error:
        program = f"// There is no program: {error}."
    if isinstance(wanted, list):
        with located("program"):
            return excerpts.excerpt(program, wanted)
    if not wanted:
        marked_line = None
    elif version < 3:  # Such a lesson may point at a comment that has been reworded since.
        marked_line = find_line_as_before(program, wanted, situation)
    else:
        marked_line = excerpts.find_line(program, wanted)
    return excerpts.whole_listing(program, marked_line)
