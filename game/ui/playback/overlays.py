"""The verdicts that the board shows: at the start of a round, and on a replay's blocked ways."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Collection, Mapping

from game import rules
from game.players.scripted import own_shield_of
from game.record import Choice, Controls, Record
from game.rules import AVATAR
from game.ui.drawing.game_scene import Overlay, Scene
from shield import EngineFailure, ModelTooLarge
from shield.agent import must_decide, next_decision, ways
from shield.situation import Situation
from shield.toolkit import AnyShield, WaitingShield, report

SEATS_WITH_OVERLAY = (0, 1)


def overlays_of(
    record: Record,
    round_: int,
    controls: Controls,
    shields: Mapping[int, AnyShield],
    on_failure: Callable[[EngineFailure], None] | None = None,
    watched: Collection[int] = (),
) -> dict[int, Overlay]:
    """For the seats that are shielded, and for those whose risks are `watched` all the same.

    A failure is raised, unless `on_failure` takes it; then that seat has no verdict.
    """
    overlays = {}
    for seat in SEATS_WITH_OVERLAY:
        enforced = seat in controls.shielded
        view = shield_view(record, round_, seat) if enforced or seat in watched else None
        if view:
            try:
                verdict = shields[seat].ask(view, controls.settings)
            except ModelTooLarge:  # still too far from the decision
                verdict = None
            except EngineFailure as error:
                if on_failure is None:
                    raise
                if enforced:  # a game goes on without risks that are only shown
                    on_failure(error)
                verdict = None
            overlays[seat] = Overlay(
                view, verdict, enforced, shields[seat].computation(view, controls.settings)
            )
    return overlays


def add_verdicts_of_blocks(record: Record) -> None:
    """A replay's file says which ways were blocked, but not their risks, which the labels show."""
    shield = WaitingShield(forever=record.forever)
    for round_, played in enumerate(record.rounds):
        choices = list(played.choices)
        for index, (seat, taken, blocked, _) in enumerate(choices):
            if blocked and seat in SEATS_WITH_OVERLAY and seat in played.controls.shielded:
                report("round", round_)
                with contextlib.suppress(ModelTooLarge):
                    verdict = shield.ask(record.situation(round_, seat), played.controls.settings)
                    choices[index] = Choice(seat, taken, blocked, verdict)
        record.rounds[round_] = played._replace(choices=tuple(choices))


def seats_with_own_shield(record: Record) -> tuple[int, ...]:
    return tuple(seat for seat, name in enumerate(record.players) if own_shield_of(name))


def keep_verdicts_while_gliding(scene: Scene, earlier: Scene | None) -> None:
    """While the agents glide out of a round, its verdict stays until the next one is there.

    A bounded verdict is computed anew in each round, so the colours would flicker grey.
    """
    gliding_from = earlier and (earlier.round + 1, earlier.controls) == (
        scene.round,
        scene.controls,
    )
    if not (earlier and gliding_from and earlier.record is scene.record and scene.progress < 1):
        return
    for seat, overlay in scene.overlays.items():
        old = earlier.overlays.get(seat)
        if overlay.verdict is None and old and old.verdict:
            ahead = next_decision(overlay.situation.arena, overlay.situation.avatar)
            if (ahead.tile, ahead.rounds + 1) == (old.verdict.tile, old.verdict.rounds):
                scene.overlays[seat] = old


def shield_view(record: Record, round_: int, seat: int) -> Situation | None:
    """The latest moment that a seat's shield can judge, at the start of a round."""
    state = record.state(round_)
    if state.ending or state.agents[seat] is None:
        return None
    if seat == AVATAR:
        return rules.situation_of(state)
    possible = ways(state.arena, state.agent(AVATAR))
    if not must_decide(state.arena, state.agent(AVATAR)):
        state = rules.move(state, AVATAR, possible[0])
        return None if state.ending else rules.situation_of(state, seat)
    if round_ == 0:
        return None
    # The avatar's choice is not known yet, so this is the seat's turn in the round before.
    earlier, moves = record.situation(round_ - 1, seat), record.rounds[round_ - 1].moves
    if must_decide(state.arena, earlier.avatar):
        return Situation(
            state.arena, earlier.avatar._replace(move=moves[seat]), earlier.adversaries
        )
    return earlier
