"""What follows a game: its result, and on request the way back to its closest call or its crash."""

from __future__ import annotations

from dataclasses import replace

from game.record import Controls, Record
from game.rules import AVATAR
from game.ui.drawing import wording
from game.ui.drawing.game_scene import Card, Explanation, Scene
from game.ui.drawing.theme import ACCENT
from game.ui.playback import accounts
from game.ui.playback.closest_call import CloseCall, CrashReport, look_back
from game.ui.playback.explainer import PolledWorker
from game.ui.playback.remedies import what_would_have_helped
from game.ui.playback.timeline import Timeline
from shield import ShieldError
from shield.arena import Direction

Finding = CrashReport | CloseCall | Card
"""What looking back has found. It is a card of words if there was no close call, or an error."""


def _find(record: Record, seats: tuple[int, ...]) -> Finding:
    nothing = Card("No close call", ("No way had a risk within the horizon.",), ACCENT)
    return look_back(record, seats) or nothing


class Review:
    """Shows the result of a finished game, and holds the game at the crossing worth a second look.

    A worker does the looking back, so that no frame waits for it.

    Args:
        people: The seats that persons steer. Without any, the review is about the avatar.
    """

    def __init__(self, people: tuple[int, ...]) -> None:
        self._people, self._worker = people, PolledWorker()
        self._game: Record | None = None
        """A copy of the finished game, as playing on from an earlier round rewrites the record."""
        self._result: Card | None = None
        self._finding: Finding | None = None
        self._held_at: tuple[int, Controls] | None = None
        """The round and the controls at which the open review holds the timeline."""

    @property
    def is_open(self) -> bool:
        """Whether the user has asked to look back, and has not moved on since."""
        return self._held_at is not None

    def open(self, timeline: Timeline) -> None:
        """Start looking back. The timeline must be at the end of a game."""
        timeline.halt()
        self._held_at = timeline.round, timeline.controls

    def back_to_result(self, timeline: Timeline) -> None:
        """Close the review, and return to the end of the game."""
        timeline.jump_to(len(timeline.record.rounds))
        self._held_at = None

    def follow(self, timeline: Timeline) -> None:
        """Go to the crossing once it is found. Whatever the user changes there ends the review."""
        rounds = timeline.record.rounds
        # If the last round differs, another game has begun, or the user has played this one anew.
        if self._game and not (rounds and rounds[-1] is self._game.rounds[-1]):
            self._game = self._result = self._finding = self._held_at = None
        if not self._game and timeline.state.ending:
            self._game = replace(timeline.record, rounds=[*rounds])
        if not timeline.paused or self._held_at != (timeline.round, timeline.controls):
            self._held_at = None  # The user has gone on, stepped, or changed a setting.
        # If a person played, the search starts at once, so that the answer is ready for Tab.
        if self._game and not self._finding and (self.is_open or self._people):
            self._finding = self._look_back(self._game)
        finding = self._finding
        if self.is_open and timeline.at_end and isinstance(finding, CrashReport | CloseCall):
            timeline.jump_to(finding.crossing.round if finding.crossing else 0)
            self._held_at = timeline.round, timeline.controls

    def restore_colours(self, scene: Scene) -> None:
        """Show the risks that the crossing had in the game, whatever the settings are now."""
        finding = self._finding
        if self.is_open and isinstance(finding, CrashReport | CloseCall):
            crossing = finding.crossing
            scene.overlays = {crossing.seat: crossing.overlay} if crossing else {}
            scene.news, scene.pulses = (), ()

    def annotate(self, scene: Scene) -> None:
        """Add the result, or the account of the game unless another corridor is selected."""
        finding = self._finding
        if not self.is_open:
            if scene.state.ending:
                scene.card = self._result = self._result or wording.result(scene)
        elif finding is None or isinstance(finding, Card):
            scene.card = finding or Card("Looking back...", (), ACCENT)
        elif scene.selected and not _is_way_to_crash(scene.selected, finding):
            return
        elif isinstance(finding, CloseCall):
            _show_close_call(scene, finding)
        else:
            self._show_crash(scene, finding)

    def close(self) -> None:
        """Stop the worker."""
        self._worker.close()

    def _look_back(self, game: Record) -> Finding | None:
        try:
            finding: Finding | None = self._worker.poll(_find, game, self._people or (AVATAR,))
        except ShieldError as error:
            return Card("No answer", (f"The game cannot be looked back on: {error}.",), ACCENT)
        return finding

    def _show_crash(self, scene: Scene, report: CrashReport) -> None:
        name, rival = (scene.looks[seat].name for seat in (report.moves.seat, report.rival))
        paragraphs = *accounts.tell_crash(report.facts, name, rival), self._remedies(report)
        scene.card = Card("Where it went wrong", tuple(filter(None, paragraphs)), ACCENT)
        scene.explanation, scene.message = report.moves, ""

    def _remedies(self, report: CrashReport) -> str:
        if report.trap is None:
            return ""
        try:
            remedies = self._worker.poll(what_would_have_helped, report.trap)
        except ShieldError as error:
            return f"What would have helped is not known: {error}."
        if remedies is None:
            return "Looking for what would have helped..."
        return accounts.tell_remedies(report.facts, remedies)


def _is_way_to_crash(corridor: tuple[int, Direction], finding: CrashReport | CloseCall) -> bool:
    """Tell whether the corridor is the way that led to the crash.

    That way keeps the account of the crash. Its usual explanation might say that no crash comes.
    """
    crossing = finding.crossing if isinstance(finding, CrashReport) else None
    return crossing is not None and corridor == (crossing.seat, crossing.taken)


def _show_close_call(scene: Scene, call: CloseCall) -> None:
    at, name = call.crossing, scene.looks[call.crossing.seat].name
    paragraphs = (
        accounts.tell_close_call(name, at.verdict, at.taken, at.blocked, call.misled),
        accounts.explain_risk(at.verdict, call.way, call.path),
    )
    scene.card, scene.selected = Card("The closest call", paragraphs, ACCENT), (at.seat, call.way)
    if call.path:
        scene.explanation = Explanation(at.seat, at.situation, call.path.rounds, call.path.chances)
