"""Asking the shields for the verdicts that the board shows, in a game or in a replay."""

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
    """Ask the shields about the start of a round, and return what they say by seat.

    Args:
        record: The game.
        round_: The round to ask about.
        controls: Which shields are on, and their settings.
        shields: The shields, by seat.
        on_failure: Gets the error if the engine of a shield that is on fails. That seat then has no
            verdict. Without this function, the error is raised.
        watched: The seats whose risks are shown even while their shield is off.
    """
    overlays = {}
    for seat in SEATS_WITH_OVERLAY:
        enforced = seat in controls.shielded
        view = shield_view(record, round_, seat) if enforced or seat in watched else None
        if view:
            try:
                verdict = shields[seat].ask(view, controls.settings)
            except ModelTooLarge:  # The model may fit once the decision is nearer.
                verdict = None
            except EngineFailure as error:
                if on_failure is None:
                    raise
                if enforced:  # If the risks are only shown, the game can go on without them.
                    on_failure(error)
                verdict = None
            overlays[seat] = Overlay(
                view, verdict, enforced, shields[seat].computation(view, controls.settings)
            )
    return overlays


def add_verdicts_of_blocks(record: Record) -> None:
    """Compute the verdict of each choice in which a shield stepped in, and add it to the record.

    A replay's file says which ways were blocked, but the labels on the board also need their risks.
    """
    shield = WaitingShield(forever=record.forever)
    for round_, played in enumerate(record.rounds):
        choices = list(played.choices)
        for index, (seat, taken, blocked, _) in enumerate(choices):
            if blocked and seat in SEATS_WITH_OVERLAY and seat in played.controls.shielded:
                report("round", round_)  # The loading screen shows this progress.
                with contextlib.suppress(ModelTooLarge):
                    verdict = shield.ask(record.situation(round_, seat), played.controls.settings)
                    choices[index] = Choice(seat, taken, blocked, verdict)
        record.rounds[round_] = played._replace(choices=tuple(choices))


def seats_with_own_shield(record: Record) -> tuple[int, ...]:
    """Return the seats whose players bring a shield of their own."""
    return tuple(seat for seat, name in enumerate(record.players) if own_shield_of(name))


def keep_verdicts_while_gliding(scene: Scene, earlier: Scene | None) -> None:
    """Fill in a missing verdict from the round before, until the agents reach their tiles.

    In a crowd a verdict is computed anew in each round, so the colours would otherwise flicker
    grey.
    """
    if earlier is None or scene.progress >= 1:
        return
    is_the_round_before = earlier.record is scene.record and earlier.round + 1 == scene.round
    if not is_the_round_before or earlier.controls != scene.controls:
        return
    for seat, overlay in scene.overlays.items():
        old = earlier.overlays.get(seat)
        if overlay.verdict is None and old and old.verdict:
            ahead = next_decision(overlay.situation.arena, overlay.situation.avatar)
            if (ahead.tile, ahead.rounds + 1) == (old.verdict.tile, old.verdict.rounds):
                scene.overlays[seat] = old


def shield_view(record: Record, round_: int, seat: int) -> Situation | None:
    """Return the latest situation that a seat's shield can judge at the start of a round.

    The avatar moves first, so a rival's shield judges the situation after the avatar's move. The
    result is None if the seat has no next turn, or if no such situation is known yet.
    """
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
    # A rival's situation swaps the roles: `earlier.avatar` is the rival in this seat. If that rival
    # was at a crossing, the move that it chose there is filled in.
    earlier, moves = record.situation(round_ - 1, seat), record.rounds[round_ - 1].moves
    if must_decide(state.arena, earlier.avatar):
        return Situation(
            state.arena, earlier.avatar._replace(move=moves[seat]), earlier.adversaries
        )
    return earlier
