"""The reader's own try: what comes of a task, with the worst luck that is likely."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from game import rules
from game.formats.replays import round_of
from game.match import DRAW_AFTER, Match
from game.players.scripted import SCRIPTED
from game.record import Record
from game.rules import AVATAR, State
from game.ui.drawing.risk_colours import fraction, risk_text
from game.ui.drawing.wording import counted
from game.ui.lessons.course import Stage
from shield.agent import ways
from shield.arena import Direction
from shield.toolkit import WaitingShield, likeliest_crash


class Trial(NamedTuple):
    record: Record
    words: str


def try_task(stage: Stage, task: Direction) -> Trial:
    """No shield stops the reader. After the task the avatar does its best."""
    record, situation = (
        replace(stage.record, rounds=[*stage.record.rounds]),
        rules.situation_of(stage.state),
    )
    verdict = WaitingShield(forever=record.forever).ask(situation, stage.controls.settings)
    rounds = stage.step.try_rounds or verdict.horizon
    judged = "allows" if task in verdict.allowed else "would block"
    words = (
        f"You go {task}, with risk {risk_text(verdict, task, fraction)}, which the shield {judged}."
    )
    unshielded = stage.controls._replace(shielded=frozenset())
    match = Match(record, [SCRIPTED["random"]] * len(record.players), {}, unshielded)
    if not (path := likeliest_crash(situation, rounds, task)):
        match.draw_after = match.state.round + verdict.rounds + rounds
        match.play_best_after(task, situation.behaviours)
        safe = f"No crash comes within {counted(rounds, 'round')}."
        return Trial(record, f"{words} {_ending(match.state) or safe}")
    for moves in path.rounds:
        if not match.state.ending:
            letters = _letters(match.state, moves)
            record.rounds.append(round_of(match.state, letters, stage.controls, {}, DRAW_AFTER))
    luck = "is certain" if path.probability == 1 else f"has the chance {fraction(path.probability)}"
    beyond = ", beyond the horizon," * (len(path.rounds) > verdict.rounds + verdict.horizon)
    return Trial(record, f"{words} This crash{beyond} {luck}.")


def _ending(state: State) -> str:
    if not state.ending or state.ending.winner is None:  # the try has run its rounds
        return ""
    return "You win." if state.ending.winner == AVATAR else "You lose this time."


def _letters(state: State, moves: tuple[Direction | None, ...]) -> str:
    """As a replay writes a round. Whoever plays no part in the crash takes its first way."""
    letters = ""
    for seat, way in enumerate((*moves, *[None] * (len(state.agents) - len(moves)))):
        if (agent := state.agents[seat]) and not state.ending:
            way = way or ways(state.arena, agent)[0]
            state = rules.move(state, seat, way)
            letters += way[0]
        else:
            letters += "-"
    return letters
