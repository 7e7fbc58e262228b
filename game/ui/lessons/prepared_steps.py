"""A lesson played through once, so that each step can be shown in any order and always alike."""

from __future__ import annotations

import random
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple, get_args

from game.formats.json_text import short
from game.formats.lessons import Lesson, LessonStep, Play, Showable
from game.formats.replays import round_of
from game.formats.text import located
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
    step: LessonStep
    record: Record
    """From the scenario to the end of this step."""
    first_round: int
    """Where the step's own moves begin."""
    controls: Controls
    shown: frozenset[Showable]
    listing: Listing | None = None
    figure: ChanceTree | ModelReach | None = None
    offline_table: OfflineTable | None = None

    @property
    def state(self) -> State:
        return self.record.state(len(self.record.rounds))

    @property
    def tasks(self) -> tuple[Direction, ...]:
        """Of the avatar's next decision, and none once the game is over."""
        state = self.state
        return () if state.ending else next_decision(state.arena, state.agent(AVATAR)).tasks

    def copy_of_record(self) -> Record:
        return replace(self.record, rounds=[*self.record.rounds])

    def values(self) -> dict[str, object]:
        """Those for its caption that need no verdict. A verdict may lower the horizon."""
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
    """None for a step without a board. Raises InvalidInput now, not in front of a class."""
    prepared_steps: list[PreparedStep | None] = []
    last = None
    for number, step in enumerate(lesson.steps, start=1):
        with located(lesson.path), located(f"step {number}"):
            prepared = None
            if step.learn:
                _require_only(step, "learn", captions.LEARNING_NAMES)
            elif step.title or (not last and step.model_fields_set == {"caption"}):
                _require_only(step, "title", ())
            else:
                prepared = last = _prepare_board_step(lesson, step, last)
            for mistake in (
                _mistakes_tolerated_in_version_1(step, prepared) if lesson.version > 1 else ()
            ):
                raise InvalidInput(mistake)
            prepared_steps.append(prepared)
    return prepared_steps


def notices_of(lesson: Lesson, prepared_steps: list[PreparedStep | None]) -> list[str]:
    """What the author of a lesson that opens should know."""
    found = [(index, f'{words}; "version": 2 changes that') for index, words in lesson.outdated]
    for index, (step, prepared) in enumerate(zip(lesson.steps, prepared_steps, strict=True)):
        found += [(index, words) for words in _mistakes_tolerated_in_version_1(step, prepared)]
        found += [(index, words) for words in [font_notice(lesson, step)] if words]
    return [f"{lesson.path}: step {index + 1}: {words}" for index, words in sorted(found)]


def font_notice(lesson: Lesson, step: LessonStep) -> str:
    lacking = unshowable(f"{lesson.title}{step.title or ''}{step.ask or ''}{step.caption}")
    codes = ", ".join(f"U+{ord(char):04X}" for char in lacking[:3])
    more = f" and {len(lacking) - 3} more" * (len(lacking) > 3)
    return lacking and f"No font on this computer has {codes}{more}. Install one that does."


def _require_only(step: LessonStep, key: str, names: tuple[str, ...]) -> None:
    if others := step.model_fields_set - {key, "caption"}:
        raise InvalidInput(f"{min(others)}: a step with {key} has only a caption")
    with located("caption"):
        captions.require_known(step.caption, names)


def _mistakes_tolerated_in_version_1(
    step: LessonStep, prepared: PreparedStep | None
) -> Iterator[str]:
    """Mistakes that version 1 let pass, so that its files only get a notice."""
    nothing_is_marked = prepared and prepared.listing and not prepared.listing.marked
    if isinstance(step.program, str) and step.program and nothing_is_marked:
        yield f"program: {excerpts.not_found(step.program)}"
    if step.learn and step.learn.stage != "alone":
        for name in set(captions.names_in(step.caption)).intersection(captions.TEST_CRASH_NAMES):
            yield f"caption: {{{name}}} has a value only in the stage alone"


def _prepare_board_step(
    lesson: Lesson, step: LessonStep, last: PreparedStep | None
) -> PreparedStep:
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
        region_of(situation_of(record.start))
    for number, letters in enumerate(step.moves, start=1):
        with located(f"moves: round {number}"):
            record.rounds.append(round_of(prepared.state, letters, controls, {}, DRAW_AFTER))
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
    names = [*prepared.tasks, *captions.VERDICT_NAMES * bool(prepared.tasks), *prepared.values()]
    with located("ask"):
        captions.require_known(step.ask or "", names)
    with located("caption"):
        captions.require_known(step.caption, [*names, *["chances"] * bool(step.why)])
    return prepared


def _start(lesson: Lesson, step: LessonStep) -> tuple[Record, Settings]:
    assert step.scenario is not None
    scenario = lesson.scenario(step.scenario)
    seats = 1 + len(scenario.situation.adversaries)
    if not lesson.apples:
        scenario = replace(scenario, apples=(frozenset(),) * seats)
    return Record(scenario.state(random.Random(0)), ("",) * seats, False, "0"), scenario.settings


def _play(lesson: Lesson, prepared: PreparedStep, play: Play) -> None:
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
            raise InvalidInput(f"marks: {short([x, y])} is outside the map of {size} tiles")


def _figure(prepared: PreparedStep) -> ChanceTree | ModelReach | None:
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
    shield = WaitingShield("storm", forever=prepared.record.forever, computer=InProcess())
    try:
        program = shield.program(situation, prepared.controls.settings).text
    except ShieldError as error:
        program = f"// There is no program: {error}."
    if isinstance(wanted, list):
        with located("program"):
            return excerpts.excerpt(program, wanted)
    if not wanted:
        marked_line = None
    elif version < 3:
        marked_line = find_line_as_before(program, wanted, situation)
    else:
        marked_line = excerpts.find_line(program, wanted)
    return excerpts.whole_listing(program, marked_line)
