"""The screen of a running game: keys and clicks go in, and a scene comes out."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable
from functools import partial

import pygame
from pygame import Surface
from pygame.event import Event

from game.formats.output import WriteFailure
from game.record import Controls
from game.rules import AVATAR
from game.ui.drawing import wording
from game.ui.drawing.dialogs import Dialog, Help, draw_dialog
from game.ui.drawing.game_scene import Scene
from game.ui.drawing.game_view import draw_game
from game.ui.drawing.theme import BACKGROUND, Look, looks_by_seat
from game.ui.input import keys
from game.ui.input.steering import Steering
from game.ui.playback.explainer import Explainer
from game.ui.playback.first_save import FirstSave
from game.ui.playback.game_sources import NewGames, RecordedGame
from game.ui.playback.overlays import (
    SEATS_WITH_OVERLAY,
    keep_verdicts_while_gliding,
    overlays_of,
    seats_with_own_shield,
)
from game.ui.playback.pointer import Pointer, is_click
from game.ui.playback.recalculation import Recalculations
from game.ui.playback.review import Review
from game.ui.playback.saving import Saver
from game.ui.playback.timeline import Timeline
from game.ui.playback.work_log import log_progress
from game.ui.playback.zoom import Zoom
from game.ui.screens.dialog_screens import HelpScreen, preparing
from game.ui.screens.game_help import add_buttons, game_help
from game.ui.screens.program_opening import viewer_for
from game.ui.screens.screen import Screen
from shield import EngineFailure
from shield.toolkit import BackgroundShield, Worker

_NOTICE_SECONDS = 8.0
_RESULT_SECONDS, _RESULT_ROUNDS = 4.0, 48
"""When only computers play, a result stays for this many seconds before the next game starts.
At a high speed it stays only for the time that this many rounds would take."""


class GameScreen(Screen):
    """Plays one game after another, or shows a replay.

    Args:
        games: Where the games come from.
        looks: The looks of the first two seats.
        notice: Words to show for the first few seconds.
        worker: A worker that is already running, for the avatar's shield.
    """

    def __init__(
        self,
        games: NewGames | RecordedGame,
        looks: tuple[Look, Look],
        notice: str = "",
        worker: Worker | None = None,
    ) -> None:
        self.timeline: Timeline | None = None
        self.scene: Scene | Dialog | None = None
        self.shields = {
            seat: BackgroundShield(
                games.engine,
                forever=games.forever,
                worker=worker if seat == AVATAR else None,
                on_progress=partial(log_progress, looks[seat].name),
            )
            for seat in SEATS_WITH_OVERLAY
        }
        self._games, self._looks, self._game_number = games, looks, 0
        self._steering, self._pointer = Steering(games.players), Pointer()
        self._explainer, self._saver = Explainer(), Saver(games.forever)
        self._review = Review(self._steering.seats)
        self._first_save = FirstSave(self._explainer)
        self._zoom = Zoom(games.arena, may_follow=len(self._steering.seats) < 2)
        self._shows_risks = True
        self._winners: dict[int, int | None] = {}
        self._last_controls: Controls | None = None
        self._recalculations = Recalculations()
        self._wants_program = False
        self._scene_of_last_round: Scene | None = None
        self._notice, self._notice_left = notice, _NOTICE_SECONDS
        self._engine_error = ""
        self._idle_seconds = 0.0
        """The seconds spent waiting for a game to be prepared, or since the game ended."""

    @property
    def title(self) -> str:
        scene = self._game_scene
        if not scene:
            return "preparing"
        doing = "game over" if scene.state.ending else scene.status or "playing"
        return f"replay, {doing}" if scene.is_replay else doing

    @property
    def _game_scene(self) -> Scene | None:
        """The current scene, or None while a game is being prepared."""
        return self.scene if isinstance(self.scene, Scene) else None

    def handle(self, event: Event) -> None:
        timeline, selected_before = self.timeline, self._pointer.selected
        command = self._pointer.handle(event)
        if event.type == pygame.MOUSEWHEEL:
            self._zoom.step(event.y)
        elif event.type == pygame.KEYUP:
            self._steering.release(event)
        elif event.type == pygame.KEYDOWN:
            command = keys.command_of(event)
            if timeline and self._first_save.is_open:
                command = command or self._key_at_first_save()
            elif timeline and self._steering.press(event, timeline.state) and not timeline.at_end:
                # After stepping back, a new turn replaces the rounds that had followed.
                timeline.forget_future()
        if timeline is None:
            clicked = bool(self.scene) and is_click(event)
            self.left |= clicked or command == "back"
        elif command:
            action = self._commands(timeline).get(command)
            if action:
                action()
        if timeline and self._pointer.selected not in (None, selected_before):
            timeline.halt()  # The user has just selected a corridor, and needs time to read.

    def update(self, seconds: float) -> None:
        self._notice_left -= seconds
        self._idle_seconds += seconds
        for report in self._saver.reports():
            self._show_and_print(report)
        timeline = self.timeline = self.timeline or self._start_game()
        if timeline is None:
            self.scene = preparing(self._idle_seconds)
            return
        if not self._awaits_first_colours():
            self._let_time_pass(timeline, seconds)
        if timeline.match and timeline.state.ending:  # A replay has no match.
            self._winners[self._game_number] = timeline.state.ending.winner
        self._review.follow(timeline)
        self._first_save.follow(timeline)
        scene = self.scene = self._scene(timeline, seconds)
        if self._wants_program:
            self._open_program_when_ready(scene)
        if not timeline.at_end:
            self._idle_seconds = 0.0
            return
        self._save_replay(timeline)
        # Computers start their next game by themselves.
        watching = timeline.match and not (timeline.paused or self._steering.seats)
        if watching and self._idle_seconds > min(_RESULT_SECONDS, _RESULT_ROUNDS / timeline.speed):
            self._restart(timeline)

    def draw(self, surface: Surface) -> None:
        if isinstance(self.scene, Scene):
            self._pointer.targets, self._pointer.buttons = draw_game(surface, self.scene)
        else:
            surface.fill(BACKGROUND)
            if self.scene:
                draw_dialog(surface, self.scene)

    def help(self) -> Help:
        return game_help()

    def lose_focus(self) -> None:
        self._steering.release_all()
        if self.timeline and self._steering.seats and not self.timeline.at_end:
            self.timeline.halt()

    def close(self) -> None:
        if self.timeline:
            self._save_replay(self.timeline)
        for part in (
            *self.shields.values(),
            self._explainer,
            self._review,
            self._saver,
            self._games,
        ):
            part.close()
        for report in self._saver.reports():
            self._show_and_print(report)

    def _let_time_pass(self, timeline: Timeline, seconds: float) -> None:
        try:
            for round_ in timeline.tick(seconds):
                self._steering.note(timeline.record.rounds[round_])
        except EngineFailure as error:
            self._halt_on_error(timeline, error)

    def _awaits_first_colours(self) -> bool:
        """Tell whether the countdown must wait, because the first risks are on their way."""
        scene = self._game_scene
        if scene is None:
            return True
        return scene.round == 0 and any(overlay.is_pending for overlay in scene.overlays.values())

    def _ask_for_program(self, timeline: Timeline) -> None:
        if not timeline.state.ending:
            timeline.halt()
        self._wants_program = True

    def _open_program_when_ready(self, scene: Scene) -> None:
        """Open the viewer once the snakes have stopped and the corridors have their colours."""
        seat = scene.selected[0] if scene.selected else min(scene.overlays, default=AVATAR)
        overlay = scene.overlays.get(seat)
        if scene.progress < 1 or (overlay and overlay.is_pending):
            return
        self._wants_program = False
        if overlay and overlay.verdict:
            self.opens = viewer_for(scene, seat, self._games.engine)
        else:
            self._show_notice("No corridor has a colour now, so there is no program to read.")

    def _commands(self, timeline: Timeline) -> dict[str, Callable[[], None]]:
        """Return what each command does at this moment."""

        def change(how: Callable[..., Controls], *by: float) -> Callable[[], None]:
            return partial(self._change_controls, timeline, how(timeline.controls, *by))

        restart, pause = partial(self._restart, timeline), partial(self._toggle_pause, timeline)
        commands: dict[str, Callable[[], None]] = {
            "first shield": change(Controls.with_shield_toggled, 0),
            "second shield": change(Controls.with_shield_toggled, 1),
            "less": change(Controls.with_horizon_changed, -1),
            "more": change(Controls.with_horizon_changed, 1),
            "lower delta": change(Controls.with_delta_changed, -0.1),
            "higher delta": change(Controls.with_delta_changed, 0.1),
            "threshold": change(Controls.with_next_threshold),
            "colours": self._toggle_risks,
            "pause": pause,
            "confirm": restart if timeline.at_end else timeline.go,
            "restart": restart,
            "undo": self._steering.forget_turns,
            "step back": partial(self._step_back, timeline),
            "step forward": timeline.step_forward,
            "why": partial(self._pointer.select_next, self._game_scene),
            "whereabouts": self._explainer.toggle_whereabouts,
            "help": lambda: setattr(self, "opens", HelpScreen(self.help())),
            "back": partial(self._close_innermost, timeline),
            "zoom": self._zoom.cycle,
            "program": partial(self._ask_for_program, timeline),
            "save": lambda: self._saver.save(timeline.state, timeline.controls.settings),
        }
        if timeline.state.ending:
            commands["why"] = partial(self._open_review, timeline)
        if self._review.is_open:
            commands["confirm"] = restart
        if self._first_save.is_open:
            commands["confirm"] = commands["pause"] = partial(self._end_first_save, timeline)
        return commands

    def _key_at_first_save(self) -> keys.Command | None:
        """Return the command for a key that has none, while `FirstSave` holds the game.

        Once the ghost has crashed, any key goes on. Before that, the player may still be steering.
        """
        return "confirm" if self._first_save.ghost_has_crashed else None

    def _end_first_save(self, timeline: Timeline) -> None:
        self._pointer.select(None)
        timeline.resume()

    def _open_review(self, timeline: Timeline) -> None:
        self._pointer.select(None)
        self._review.open(timeline)

    def _close_innermost(self, timeline: Timeline) -> None:
        """Close one thing for Esc. The game itself is left only when nothing lies on top of it."""
        if self._pointer.has_selection_on(self._game_scene):
            self._pointer.select(None)
        elif self._review.is_open:
            self._review.back_to_result(timeline)
        elif self._first_save.is_open:
            self._end_first_save(timeline)
        elif self._explainer.shows_whereabouts and not timeline.state.ending:
            self._explainer.toggle_whereabouts()
        else:
            self.left = True

    def _start_game(self) -> Timeline | None:
        timeline = self._games.timeline_of(self._game_number, self.shields)
        if timeline and timeline.match and self._last_controls:
            timeline.controls = self._last_controls
        if timeline and self._games.is_first_ever(self._game_number):
            self._first_save.watch(timeline)
        return timeline

    def _restart(self, timeline: Timeline) -> None:
        self._save_replay(timeline)
        self._last_controls = timeline.controls
        self._game_number += 1
        self.timeline = self.scene = None
        self._wants_program = False
        self._idle_seconds = 0.0
        self._pointer.select(None)
        self._steering.forget_turns()
        self._explainer.forget()
        self._clear_engine_error()

    def _change_controls(self, timeline: Timeline, controls: Controls) -> None:
        timeline.controls = controls
        self._clear_engine_error()

    def _toggle_risks(self) -> None:
        self._shows_risks = not self._shows_risks

    def _toggle_pause(self, timeline: Timeline) -> None:
        timeline.toggle_pause()
        if not timeline.paused:
            self._wants_program = False
            self._pointer.select(None)
            self._clear_engine_error()

    def _step_back(self, timeline: Timeline) -> None:
        timeline.step_back()
        self._steering.forget_turns()

    def _scene(self, timeline: Timeline, seconds: float) -> Scene:
        """Collect everything that the next picture shows."""
        record, round_, people = timeline.record, timeline.round, self._steering.seats
        rival_is_a_person = 1 in people
        looks = looks_by_seat(len(timeline.state.agents), *self._looks, rival_is_a_person)
        scene = Scene(
            record, round_, timeline.progress, timeline.controls, looks, self._games.engine
        )
        self._add_overlays(scene, timeline)
        self._recalculations.annotate(scene, seconds)
        scene.risks_in_panel = True
        scene.steering_keys = self._steering.keys_of_two()
        scene.notice = self._notice if self._notice_left > 0 else ""
        scene.wishes, scene.people = self._steering.wishes(timeline.state), people
        scene.own_shields = seats_with_own_shield(record)
        scene.is_replay, scene.zoom = timeline.match is None, self._zoom.size
        scene.paused = timeline.paused and not timeline.state.ending
        if timeline.paused:
            scene.status = f"paused, round {round_}"
        elif people and timeline.countdown_seconds > 0:
            scene.countdown = math.ceil(timeline.countdown_seconds)
            scene.card = wording.goal(scene)
        elif timeline.waiting and any(o.verdict is None for o in scene.overlays.values()):
            scene.status = "waiting"
        scene.winners = (*self._winners.values(),)
        add_buttons(scene, self._review.is_open)
        self._review.restore_colours(scene)
        self._pointer.mark(scene)
        self._explainer.annotate(scene)
        self._review.annotate(scene)
        self._first_save.annotate(scene, seconds)
        scene.message = self._engine_error or scene.message
        return scene

    def _add_overlays(self, scene: Scene, timeline: Timeline) -> None:
        """Add the risks to the scene.

        A shield that is on is asked even while the risks are hidden. Its verdict is then ready
        when the agent reaches the crossing.
        """
        watched = (AVATAR, *self._steering.seats) if self._shows_risks else ()
        on_failure = partial(self._halt_on_error, timeline)
        scene.overlays = overlays_of(
            scene.record, scene.round, scene.controls, self.shields, on_failure, watched
        )
        if self._game_scene and self._game_scene.round != scene.round:
            self._scene_of_last_round = self._game_scene
        keep_verdicts_while_gliding(scene, self._scene_of_last_round)
        if not self._shows_risks:
            scene.overlays = {}

    def _halt_on_error(self, timeline: Timeline, error: EngineFailure) -> None:
        timeline.halt()
        self._engine_error = f"Paused: {error}. Space tries again."

    def _clear_engine_error(self) -> None:
        if self._engine_error:
            self._engine_error = ""
            for shield in self.shields.values():
                shield.retry()

    def _save_replay(self, timeline: Timeline) -> None:
        try:
            self._show_and_print(self._games.save_replay(timeline.record))
        except WriteFailure as error:
            self._show_and_print(str(error))

    def _show_and_print(self, notice: str | None) -> None:
        """Show a notice, and print it too, because the window may be about to close."""
        if notice:
            self._show_notice(notice)
            print(notice, file=sys.stderr)

    def _show_notice(self, notice: str) -> None:
        self._notice, self._notice_left = notice, _NOTICE_SECONDS
