"""Noticing that a rival's decision has changed a risk, and telling the player."""

from __future__ import annotations

import logging
from typing import NamedTuple

from game.record import Record
from game.rules import AVATAR
from game.ui.drawing.game_scene import Overlay, Pulse, Scene
from game.ui.drawing.risk_colours import risk_colour, risk_text
from game.ui.drawing.wording import listed
from shield import Verdict
from shield.arena import Direction, direction_between
from shield.settings import Settings

_log = logging.getLogger(__name__)

_PULSE_SECONDS = 1.0
_ROUNDS_TO_SHOW = 24
"""The words stay for four seconds at the default speed, which is about the time to read them."""


class _ShownRisks(NamedTuple):
    """The risks that the board showed for one seat in one round."""

    round: int
    settings: Settings
    overlay: Overlay
    verdict: Verdict


class _Change(NamedTuple):
    """A change of one seat's risks while that seat heads for the same crossing."""

    round: int
    crossing_round: int
    """The round in which the seat reaches the crossing."""
    tasks: tuple[Direction, ...]
    what_happened: str
    was_looked_up: bool
    """If this is false, the new risks needed a new model, as they do in each round in a crowd."""
    noticed_at: float

    def sentences(self, round_: int) -> tuple[str, str]:
        """Tell the change as of this round, when its crossing may already lie behind."""
        how = (
            "read from the model already solved" if self.was_looked_up else "computed from scratch"
        )
        if round_ > self.crossing_round:
            return self.what_happened, f"That was at an earlier crossing. The risks were {how}."
        return self.what_happened, f"The new risks were {how}."


class Recalculations:
    """Compares the risks of each scene with those of the scene before."""

    def __init__(self) -> None:
        self._record: Record | None = None
        self._last_shown: dict[int, _ShownRisks] = {}
        self._changes: dict[int, _Change] = {}
        self._clock = 0.0

    def annotate(self, scene: Scene, seconds: float) -> None:
        """Add the news and the pulses to a scene that comes `seconds` after the last one."""
        self._clock += seconds
        if scene.record is not self._record:
            self._record, self._last_shown, self._changes = scene.record, {}, {}
        self._changes = {
            seat: change
            for seat, change in self._changes.items()
            if 0 <= scene.round - change.round <= _ROUNDS_TO_SHOW
            and self._last_shown[seat].settings == scene.controls.settings
        }
        for seat, overlay in scene.overlays.items():
            if overlay.verdict:
                now = _ShownRisks(scene.round, scene.controls.settings, overlay, overlay.verdict)
                self._look_for_change(scene, seat, now)

        shown = {seat: change for seat, change in self._changes.items() if seat in scene.overlays}
        latest = max(shown.values(), key=lambda change: change.round, default=None)
        scene.news = latest.sentences(scene.round) if latest else ()
        scene.pulses = tuple(
            Pulse(seat, change.tasks, (self._clock - change.noticed_at) / _PULSE_SECONDS)
            for seat, change in shown.items()
            if self._clock - change.noticed_at < _PULSE_SECONDS
            and scene.round <= change.crossing_round
        )

    def _look_for_change(self, scene: Scene, seat: int, now: _ShownRisks) -> None:
        before = self._last_shown.get(seat)
        if before and before.verdict is now.verdict:
            return  # The board still shows the old risks while it waits for new ones.
        self._last_shown[seat] = now
        if before is None or before.round >= now.round or before.settings != now.settings:
            return
        decisions = [
            (round_, choice.seat, choice.taken)
            for round_ in range(before.round, now.round)
            for choice in scene.record.rounds[round_].choices
        ]
        if any(decider == seat for _, decider, _ in decisions):
            return  # The seat has passed its crossing, so these risks are of another one.
        if seat != AVATAR:  # Rivals cannot collide, so only the avatar's choices affect this seat.
            decisions = [(at, decider, way) for at, decider, way in decisions if decider == AVATAR]
        tasks = _changed_tasks(before.verdict, now.verdict)
        work = now.overlay.computation
        was_looked_up = work is not None and work is before.overlay.computation
        if not was_looked_up:
            # In a crowd some risk moves a little in every round. Only a new colour is news there.
            tasks = tuple(
                task
                for task in tasks
                if risk_colour(before.verdict.risk[task]) != risk_colour(now.verdict.risk[task])
            )
        if decisions and tasks:
            owner = scene.looks[seat].name
            effect = _effect(before.verdict, now.verdict, tasks)
            change = self._changes[seat] = _Change(
                round=now.round,
                crossing_round=now.round + now.verdict.rounds,
                tasks=tasks,
                what_happened=f"{_cause(scene, decisions)}. {owner}'s risk changed {effect}.",
                was_looked_up=was_looked_up,
                noticed_at=self._clock,
            )
            _log.info("%s: %s %s", owner, *change.sentences(now.round))


def _changed_tasks(before: Verdict, after: Verdict) -> tuple[Direction, ...]:
    """Return the tasks whose risk has visibly changed. Tighter bounds alone do not count."""
    if (before.tile, before.horizon) != (after.tile, after.horizon):
        return ()

    def has_changed(task: Direction) -> bool:
        rose = after.risk_at_least[task] > before.risk[task]
        fell = after.risk[task] < before.risk_at_least[task]
        return (rose or fell) and risk_text(before, task) != risk_text(after, task)

    return tuple(filter(has_changed, after.risk))


def _cause(scene: Scene, decisions: list[tuple[int, int, Direction]]) -> str:
    """Name who decided what. Each decision is a round, a seat and the way that was taken."""
    deciders = {seat for _, seat, _ in decisions}
    if len(deciders) > 1:
        return f"{len(deciders)} rivals chose their ways"
    round_, seat, way = decisions[-1]
    look = scene.looks[seat]
    name = look.name if scene.looks.count(look) == 1 else "A rival"
    body = scene.record.state(round_).agent(seat).body
    straight_on = len(body) > 1 and way == direction_between(body[1], body[0])
    return f"{name} went straight on" if straight_on else f"{name} went {way}"


def _effect(before: Verdict, after: Verdict, tasks: tuple[Direction, ...]) -> str:
    """Return words such as "from 50% to 100% for going left, and from 50% to 0% for going up"."""
    tasks_by_change: dict[str, list[str]] = {}
    for task in sorted(tasks, key=lambda task: -after.risk[task]):
        change = f"from {risk_text(before, task)} to {risk_text(after, task)}"
        tasks_by_change.setdefault(change, []).append(task)
    parts = [f"{change} for going {listed(ways)}" for change, ways in tasks_by_change.items()]
    if len(parts) > 1:
        parts[-1] = f"and {parts[-1]}"
    return ", ".join(parts)
