"""The screen of a running game: keys go in, a scene comes out."""

from __future__ import annotations

import sys
from collections.abc import Callable
from functools import partial

import pygame
from pygame import Rect, Surface
from pygame.event import Event

from game.formats.output import WriteFailure
from game.record import Controls
from game.ui.drawing.corridors import Corridor, corridors_of
from game.ui.drawing.game_scene import Scene
from game.ui.drawing.game_view import draw_game
from game.ui.drawing.pen import Pen
from game.ui.drawing.theme import BACKGROUND, MUTED, Look, looks_by_seat
from game.ui.input import keys
from game.ui.input.steering import Steering
from game.ui.playback.explainer import Explainer
from game.ui.playback.game_sources import Dealer, Projector
from game.ui.playback.overlays import SEATS_WITH_OVERLAY, overlays_of
from game.ui.playback.saving import save_moment
from game.ui.playback.timeline import Timeline
from shield import EngineFailure, Verdict
from shield.arena import Direction
from shield.limits import MAX_HORIZON
from shield.settings import Settings
from shield.toolkit import BackgroundShield

_NOTICE_SECONDS, _RESULT_SECONDS, _RESULT_ROUNDS = 6.0, 4.0, 48


class GameScreen:
    def __init__(
        self, games: Dealer | Projector, looks: tuple[Look, Look], notice: str = ""
    ) -> None:
        self.left = False
        self.timeline: Timeline | None = None
        self.scene: Scene | None = None
        self.shields = {
            seat: BackgroundShield(games.engine, forever=games.forever)
            for seat in games.shielded_seats.union(SEATS_WITH_OVERLAY)
        }
        self._games, self._looks, self._number = games, looks, 0
        self._steering, self._explainer = Steering(games.players), Explainer()
        self._last_controls: Controls | None = None
        self._last_verdict: Verdict | None = None
        self._selected: tuple[int, Direction] | None = None
        self._mouse: tuple[int, int] | None = None
        self._targets: list[tuple[Rect, Corridor]] = []
        self._notice, self._notice_left = notice, _NOTICE_SECONDS
        self._fault = ""
        self._over_for = 0.0

    @property
    def title(self) -> str:
        if self.scene is None:
            return "preparing"
        return "game over" if self.scene.state.ending else self.scene.status or "playing"

    def handle(self, event: Event) -> None:
        if event.type == pygame.MOUSEMOTION:
            self._mouse = event.pos
        elif event.type == pygame.WINDOWLEAVE:
            self._mouse = None
        elif event.type == pygame.MOUSEBUTTONDOWN and event.button == pygame.BUTTON_LEFT:
            self._select(self._corridor_at(event.pos))
        elif event.type == pygame.KEYUP:
            self._steering.release(event.key)
        elif event.type == pygame.KEYDOWN:
            if event.key == pygame.K_ESCAPE:
                self.left = True
            elif self.timeline and self._steering.press(event.key, self.timeline.state):
                self.timeline.forget_future()
            elif self.timeline and (command := keys.command_of(event)):
                self._commands(self.timeline)[command]()

    def update(self, seconds: float) -> None:
        self._notice_left -= seconds
        timeline = self.timeline = self.timeline or self._deal()
        if timeline is None:
            return
        try:
            for round_ in timeline.tick(seconds):
                self._steering.note(timeline.record.rounds[round_])
        except EngineFailure as error:
            self._halt(timeline, error)
        self.scene = self._scene(timeline)
        self._over_for = self._over_for + seconds if timeline.at_end else 0.0
        if timeline.at_end:
            self._keep(timeline)
            if self._next_game_is_due(timeline):
                self._restart(timeline)

    def draw(self, surface: Surface) -> None:
        if self.scene:
            self._targets = draw_game(surface, self.scene)
        else:
            surface.fill(BACKGROUND)
            Pen(surface, surface.get_rect().center).text("Preparing...", 0, 0, 32, MUTED, "center")

    def close(self) -> None:
        if self.timeline:
            self._keep(self.timeline)
        for part in (*self.shields.values(), self._explainer, self._games):
            part.close()

    def _commands(self, timeline: Timeline) -> dict[keys.Command, Callable[[], None]]:
        return {
            "first shield": partial(self._toggle_shield, timeline, 0),
            "second shield": partial(self._toggle_shield, timeline, 1),
            "pause": partial(self._toggle_pause, timeline),
            "restart": partial(self._restart, timeline),
            "step back": partial(self._step_back, timeline),
            "step forward": timeline.step_forward,
            "shorter horizon": partial(self._adjust, timeline, -1, 0),
            "longer horizon": partial(self._adjust, timeline, 1, 0),
            "lower delta": partial(self._adjust, timeline, 0, -0.1),
            "higher delta": partial(self._adjust, timeline, 0, 0.1),
            "why": self._select_next,
            "whereabouts": self._explainer.toggle_whereabouts,
            "save": lambda: self._report(partial(save_moment, timeline.state, timeline.controls)),
        }

    def _deal(self) -> Timeline | None:
        timeline = self._games.deal(self._number, self.shields)
        if timeline and timeline.match and self._last_controls:
            timeline.controls = self._last_controls
        return timeline

    def _restart(self, timeline: Timeline) -> None:
        self._keep(timeline)
        self._last_controls, self.timeline, self._number = timeline.controls, None, self._number + 1
        self.scene = self._selected = self._last_verdict = None
        self._steering.forget_taps()
        self._explainer.forget()
        self._clear_fault()

    def _toggle_shield(self, timeline: Timeline, seat: int) -> None:
        timeline.controls = timeline.controls._replace(shielded=timeline.controls.shielded ^ {seat})
        self._clear_fault()

    def _toggle_pause(self, timeline: Timeline) -> None:
        timeline.toggle_pause()
        if not timeline.paused:
            self._selected = None
            self._clear_fault()

    def _step_back(self, timeline: Timeline) -> None:
        timeline.step_back()
        self._steering.forget_taps()

    def _adjust(self, timeline: Timeline, rounds: int, share: float) -> None:
        horizon, delta, threshold = timeline.controls.settings
        horizon = min(max(horizon + rounds, 1), MAX_HORIZON)
        delta = min(max(round(delta + share, 9), 0.0), 1.0)
        timeline.controls = timeline.controls._replace(settings=Settings(horizon, delta, threshold))

    def _select_next(self) -> None:
        """Riskiest first, and after the last one none."""
        lit = corridors_of(self.scene) if self.scene else []
        order = [(c.seat, c.task) for c in sorted(lit, key=lambda c: (c.seat, -(c.risk or 0)))]
        following = order[order.index(self._selected) + 1 :] if self._selected in order else order
        self._select(next(iter(following), None))

    def _select(self, corridor: tuple[int, Direction] | None) -> None:
        self._selected, self._mouse = corridor, None
        if corridor and self.timeline:
            self.timeline.halt()

    def _corridor_at(self, point: tuple[int, int] | None) -> tuple[int, Direction] | None:
        under = (c for area, c in self._targets if point and area.collidepoint(point))
        return next(((corridor.seat, corridor.task) for corridor in under), None)

    def _scene(self, timeline: Timeline) -> Scene:
        looks = looks_by_seat(len(timeline.state.agents), *self._looks)
        record, controls = timeline.record, timeline.controls
        scene = Scene(
            record, timeline.round, timeline.progress, controls, looks, self._games.engine
        )
        halt = partial(self._halt, timeline)
        scene.overlays = overlays_of(record, timeline.round, controls, self.shields, halt)
        scene.last_verdict = self._last_verdict = scene.verdict or self._last_verdict
        scene.wishes = self._steering.wishes(timeline.state)
        pointed = self._corridor_at(self._mouse) or self._selected
        if pointed in [(corridor.seat, corridor.task) for corridor in corridors_of(scene)]:
            scene.selected = pointed
        self._explainer.annotate(scene)
        scene.message = self._fault or (self._notice_left > 0 and self._notice) or scene.message
        scene.status = f"paused, round {timeline.round}" if timeline.paused else ""
        if (
            timeline.waiting
            and not timeline.paused
            and any(o.verdict is None for o in scene.overlays.values())
        ):
            scene.status = "waiting"
        scene.keys = self._steering.hints(looks) + keys.HINTS
        scene.next_step = "R plays again, Esc goes back"
        return scene

    def _next_game_is_due(self, timeline: Timeline) -> bool:
        """Computers play on by themselves. The faster they go, the shorter a result stays."""
        watching = timeline.match is not None and not (timeline.paused or self._steering.has_people)
        return watching and self._over_for > min(_RESULT_SECONDS, _RESULT_ROUNDS / timeline.speed)

    def _halt(self, timeline: Timeline, error: EngineFailure) -> None:
        timeline.halt()
        self._fault = f"Paused: {error}. Space tries again."

    def _clear_fault(self) -> None:
        if self._fault:
            self._fault = ""
            for shield in self.shields.values():
                shield.retry()

    def _keep(self, timeline: Timeline) -> None:
        self._report(partial(self._games.keep, timeline.record))

    def _report(self, write: Callable[[], str | None]) -> None:
        try:
            notice = write()
        except WriteFailure as error:
            notice = str(error)
        if notice:
            self._notice, self._notice_left = notice, _NOTICE_SECONDS
            print(notice, file=sys.stderr)
