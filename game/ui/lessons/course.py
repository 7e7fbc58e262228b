"""A lesson played through once, so that each step can be shown in any order and always alike."""

from __future__ import annotations

import random
from dataclasses import replace
from typing import NamedTuple

from game.formats.lessons import Lesson, Play, Step
from game.formats.replays import round_of
from game.formats.text import located
from game.match import DRAW_AFTER, Match
from game.record import Controls, Record
from game.rules import AVATAR, State, situation_of
from game.setup import player_named
from game.ui.lessons import captions
from shield import InvalidInput
from shield.agent import next_decision
from shield.settings import Settings
from shield.toolkit import WaitingShield, region_of


class Stage(NamedTuple):
    step: Step
    record: Record
    """From the scenario to the end of this step."""
    first_round: int
    """Where the step's own moves begin."""
    controls: Controls

    @property
    def state(self) -> State:
        return self.record.state(len(self.record.rounds))


def stages_of(lesson: Lesson) -> list[Stage | None]:
    """None for a step about learning. Raises InvalidInput now, not in front of a class."""
    stages: list[Stage | None] = []
    last = None
    for index, step in enumerate(lesson.steps):
        with located(lesson.path), located(f"steps[{index}]"):
            if step.learn:
                if others := step.model_fields_set - {"learn", "caption"}:
                    raise InvalidInput(f"{min(others)}: a step with learn has only a caption")
                captions.require_known(step.caption, captions.LEARNING_NAMES)
                stages.append(None)
            else:
                stages.append(last := _stage(lesson, step, last))
                _require_answers(last)
    return stages


def _stage(lesson: Lesson, step: Step, last: Stage | None) -> Stage:
    if step.scenario is not None:
        with located("scenario"):
            record, settings = _start(lesson, step)
    elif last:
        record, settings = (
            replace(last.record, rounds=[*last.record.rounds]),
            last.controls.settings,
        )
    else:
        raise InvalidInput("scenario: missing, and no step before this one has one")
    controls = Controls(
        frozenset([AVATAR]), settings.changed(step.horizon, step.delta, step.threshold)
    )
    record.forever = record.forever if step.forever is None else step.forever
    stage = Stage(step, record, len(record.rounds), controls)
    if record.forever:
        region_of(situation_of(record.start))
    for number, letters in enumerate(step.moves):
        with located(f"moves[{number}]"):
            record.rounds.append(round_of(stage.state, letters, controls, {}, DRAW_AFTER))
    if step.play:
        with located("play"):
            _play(stage, step.play)
    return stage


def _start(lesson: Lesson, step: Step) -> tuple[Record, Settings]:
    assert step.scenario is not None
    scenario = lesson.scenario(step.scenario)
    seats = 1 + len(scenario.situation.adversaries)
    if not lesson.apples:
        scenario = replace(scenario, apples=(frozenset(),) * seats)
    return Record(scenario.state(random.Random(0)), ("",) * seats, False, "0"), scenario.settings


def _play(stage: Stage, play: Play) -> None:
    record = stage.record
    avatar, adversary = (player_named(name, people=False) for name in (play.avatar, play.adversary))
    players = [avatar, *[adversary] * (len(record.players) - 1)]
    match = Match(record, players, {AVATAR: WaitingShield(forever=record.forever)}, stage.controls)
    record.seed = str(play.seed)
    for _ in range(play.rounds):
        if not match.state.ending:
            match.play_round()


def _require_answers(stage: Stage) -> None:
    state, step = stage.state, stage.step
    tasks = () if state.ending else next_decision(state.arena, state.agent(AVATAR)).tasks
    captions.require_known(
        step.caption, [*captions.names_for(tasks), *["chances"] * bool(step.why)]
    )
    if step.why and step.why not in tasks:
        raise InvalidInput(
            f"why: expected {' or '.join(tasks) or 'a game that goes on'}, not {step.why}"
        )
    if step.program is not None and state.ending:
        raise InvalidInput("program: the game is over, so there is no model")
