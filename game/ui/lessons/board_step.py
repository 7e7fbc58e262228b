"""Runs a lesson's step on the board: its moves, its question, its risks, and the reader's tries."""

from __future__ import annotations

from game.rules import AVATAR, situation_of
from game.ui.drawing.game_scene import Overlay, Scene
from game.ui.drawing.lesson_bars import RiskChart
from game.ui.drawing.lesson_figures import Figure, ModelReach
from game.ui.drawing.lesson_view import Answer, LessonScene
from game.ui.drawing.theme import looks_by_seat
from game.ui.lessons import captions
from game.ui.lessons.prepared_steps import PreparedStep
from game.ui.lessons.risk_chart import chart_of, limit_of, short_number
from game.ui.lessons.sliders import Sliders
from game.ui.lessons.tries import Runs, Try, crash_words, has_ended, playback_of
from game.ui.playback.explainer import Explainer, PolledWorker
from game.ui.playback.overlays import overlays_of
from game.ui.playback.pointer import Pointer
from game.ui.playback.timeline import Timeline
from game.ui.playback.zoom import Zoom
from shield import ShieldError, Verdict
from shield.arena import Direction
from shield.toolkit import BackgroundShield, EngineName, InProcess, WaitingShield


class BoardStep:
    """The step that is on the board, and what the reader has done in it.

    One object serves all steps of a lesson, so that its shields keep the models that they have
    solved. Call `enter` before anything else.

    Args:
        engine: The engine that computes the risks.

    Attributes:
        pointer: The corridor that the reader has selected or is pointing at.
        sliders: The settings that the reader may move in this step.
        asking: True while the step's question is shown and the risks are hidden.
    """

    def __init__(self, engine: EngineName) -> None:
        self.pointer = Pointer()
        self._engine = engine
        self._shields: dict[bool, BackgroundShield] = {}  # The key says whether Forever is on.
        self._explainer = Explainer()
        self._worker = PolledWorker()

    def enter(self, prepared: PreparedStep, forwards: bool) -> None:
        """Show a step.

        Args:
            prepared: The step.
            forwards: If True, the step's moves are played and its question is asked. If False,
                the step is shown as it ends.
        """
        self.asking = forwards and prepared.step.ask is not None
        self.sliders = Sliders(prepared.step.adjust, prepared.controls.settings)
        self.pointer.select(None)
        self._as_written = prepared  # This keeps the settings from the lesson's file.
        self._prepared = prepared  # This gets the settings from the reader's sliders.
        self._listing = prepared.listing
        self._figure = prepared.figure
        self._chart = RiskChart((), None, "", ())
        self._answer: Answer | None = None
        self._caption_values = prepared.values()
        # The caption and the chart describe the position after the step's moves. The facts in the
        # panel follow the newest verdict, also while those moves are being played.
        self._final_verdict: Verdict | None = None
        self._newest_verdict: Verdict | None = None
        self._series_started = 0
        self._try_or_runs = self._automatic_runs()
        self._zoom = Zoom(prepared.record.start.arena, may_follow=True).size
        first_round = prepared.first_round if forwards else len(prepared.record.rounds)
        self._timeline = playback_of(prepared.record, first_round)
        self._explainer.shows_whereabouts = prepared.step.whereabouts

        forever = prepared.record.forever
        if forever not in self._shields:
            self._shields[forever] = BackgroundShield(self._engine, forever=forever)
        self._shields[forever].retry()  # A computation that failed earlier gets another chance.

    @property
    def is_moving(self) -> bool:
        """True while the step's moves, a try or a series of runs is being played."""
        trying = self._try_or_runs is not None and self._try_or_runs.is_moving and not self.asking
        return trying or not has_ended(self._timeline)

    @property
    def shows_a_try(self) -> bool:
        """True while a try or a series of runs that the reader started is on the screen."""
        if isinstance(self._try_or_runs, Runs):
            return self._try_or_runs.series > 0  # Series 0 is started by the step itself.
        return self._try_or_runs is not None

    @property
    def has_been_changed(self) -> bool:
        """True if the reader has tried a way or moved a slider."""
        return self.shows_a_try or self.sliders.settings != self._as_written.controls.settings

    @property
    def task_to_run(self) -> Direction | None:
        """The way that `run` would take, or None if there is none to run.

        This is the first that exists of: the way tried last, the selected way, the way that the
        step explains, and the riskiest way.
        """
        if self.asking or self._listing or not self._final_verdict:
            return None
        step, risk = self._prepared.step, self._final_verdict.risk
        tried = self._try_or_runs.task if self._try_or_runs else None
        _seat, selected = self.pointer.selected or (None, None)
        return tried or selected or step.why or step.tree or max(risk, key=risk.__getitem__)

    def choose(self, task: Direction) -> None:
        """Take a way as the answer to the step's question, or without a question, try that way."""
        if task not in self._prepared.tasks:
            return
        self._timeline.jump_to(len(self._prepared.record.rounds))
        if not self.asking:
            self._try_or_runs = Try(self._prepared, task)
            return
        self.asking = False
        self.pointer.select((AVATAR, task))
        if self._prepared.step.answer:
            self._answer = Answer(task, is_correct=task == self._prepared.step.answer)

    def run(self) -> None:
        """Start a series of runs of `task_to_run`. Each series has new seeds."""
        task = self.task_to_run
        if task:
            self._series_started += 1
            self._try_or_runs = Runs(self._prepared, task, self._series_started)

    def end_try(self) -> None:
        """Take the reader's try off the screen. The sliders stay where they are."""
        self._try_or_runs = self._automatic_runs()

    def scroll(self, rows: int) -> None:
        """Scroll the program down by some rows, or up if `rows` is negative."""
        if self._listing:
            self._listing = self._listing.scrolled(rows)

    def update(self, seconds: float) -> LessonScene:
        """Let time pass, and return what the step now shows."""
        self._follow_the_sliders()
        self._timeline.tick(seconds)
        board = self._board_of(self._timeline)
        figure: Figure | None = None
        try:
            self._ask_the_shield(board)
            self._advance_the_worker(seconds)
            if self.asking:
                _hide_the_risks(board)
            elif self._final_verdict:
                self._explain(board, self._final_verdict)
                figure = (
                    self._try_or_runs.run_count
                    if self._try_or_runs
                    else self._figure_for_the_horizon()
                )
            if self._try_or_runs and self._try_or_runs.timeline:
                board = self._board_of(self._try_or_runs.timeline)
                board.message = self._try_or_runs.words
        except ShieldError as error:
            board.message = f"No answer: {error}."
        return self._scene(board, figure)

    def close(self) -> None:
        """Stop the worker processes."""
        for shield in self._shields.values():
            shield.close()
        self._explainer.close()
        self._worker.close()

    def _automatic_runs(self) -> Try | Runs | None:
        """Return the runs that the step starts by itself with its key `run`, if it has that key."""
        task = self._prepared.step.run
        return Runs(self._prepared, task, series=0) if task else None

    def _follow_the_sliders(self) -> None:
        """Switch to the reader's settings.

        The caption always describes the settings that the lesson gave. So the switch waits until
        the verdict for those settings has filled in the caption.
        """
        # Every verdict supplies the value "allowed", and nothing else does.
        caption_is_filled_in = "allowed" in self._caption_values
        if caption_is_filled_in and self.sliders.settings != self._prepared.controls.settings:
            controls = self._prepared.controls._replace(settings=self.sliders.settings)
            self._prepared = self._prepared._replace(controls=controls)
            self._final_verdict = None
            self.end_try()

    def _board_of(self, timeline: Timeline) -> Scene:
        controls = self._prepared.controls
        if "shield" not in self._prepared.shown:
            # With no seat shielded, the board shows neither the shield's outline nor its crosses.
            controls = controls._replace(shielded=frozenset())
        return Scene(
            timeline.record,
            timeline.round,
            timeline.progress,
            controls,
            looks_by_seat(len(timeline.state.agents)),
            self._engine,
            fractions=True,
            zoom=self._zoom,
        )

    def _ask_the_shield(self, board: Scene) -> None:
        """Put the risks on the board, and keep the verdict once the step's moves have ended."""
        shields = {AVATAR: self._shields[board.record.forever]}
        board.overlays = overlays_of(
            board.record, board.round, board.controls, shields, watched=[AVATAR]
        )
        verdict, settings = board.verdict, board.controls.settings
        self._newest_verdict = verdict or self._newest_verdict
        if verdict and self._timeline.at_end and not self._final_verdict:
            self._final_verdict = verdict
            self._chart = chart_of(verdict, settings)
            values = captions.values_of_verdict(verdict)
            values["limit"] = short_number(limit_of(verdict, settings))
            # Values that the caption already has are kept, so a slider does not change it.
            self._caption_values = values | self._caption_values

    def _advance_the_worker(self, seconds: float) -> None:
        """Poll the worker process, which does one job at a time.

        Counting the states for the step's figure comes first. A try or a series of runs waits.
        """
        if isinstance(self._figure, ModelReach) and self._figure.states is None:
            # The count needs a new model. The shield on the board may answer from an earlier one,
            # which covered other tiles than the figure shows.
            states = self._worker.poll(_states_of_a_new_model, self._engine, self._as_written)
            self._caption_values["states"] = (
                captions.NOT_YET_KNOWN if states is None else f"{states:,}"
            )
            self._figure = self._figure._replace(states=states)
        elif self._try_or_runs and self._final_verdict and not self.asking:
            self._try_or_runs.update(seconds, self._final_verdict, self._worker)

    def _horizon_is_unchanged(self) -> bool:
        return (
            self._prepared.controls.settings.horizon == self._as_written.controls.settings.horizon
        )

    def _figure_for_the_horizon(self) -> Figure | None:
        """Return the step's figure, unless the reader has left the horizon that it is for."""
        return self._figure if self._horizon_is_unchanged() else None

    def _explain(self, board: Scene, verdict: Verdict) -> None:
        """Draw the likeliest crash of the way that the reader or the step points at.

        This runs even while a try hides the board, because the caption may wait for `{chances}`.
        """
        if not self._try_or_runs and "risks" in self._prepared.shown:
            self.pointer.mark(board)
        pointed, why = board.selected, self._prepared.step.why
        board.selected = pointed or ((AVATAR, why) if why else None)
        self._explainer.annotate(board)
        # The explainer may have written a message. The panel shows one only for a way that the
        # reader points at, and only in a step without a figure.
        if not pointed or self._figure:
            board.message = ""
        elif board.explanation:
            _seat, task = pointed
            board.message = crash_words(board.explanation.chances, verdict, task)
        if board.explanation and board.selected == (AVATAR, why) and self._horizon_is_unchanged():
            self._caption_values["chances"] = captions.product_of(board.explanation.chances)

    def _scene(self, board: Scene, figure: Figure | None) -> LessonScene:
        step = self._prepared.step
        if "risks" not in self._prepared.shown:
            board.overlays = {}
        words = step.ask if self.asking and step.ask else step.caption
        shows_the_end = board.record is self._prepared.record and has_ended(self._timeline)
        return LessonScene(
            board=board,
            caption=captions.filled(words, self._caption_values),
            shown=self._prepared.shown,
            last_verdict=self._newest_verdict,
            answer=self._answer,
            marks=step.marks if shows_the_end and not board.message else (),
            listing=self._listing,
            chart=self._current_chart() if step.has_bars else None,
            figure=figure,
        )

    def _current_chart(self) -> RiskChart:
        """Return the chart. While new risks are computed, the old bars stay, without a limit."""
        sliders = self.sliders.shown()
        if self.asking:
            return RiskChart((), None, "", sliders)
        if not self._final_verdict:
            return RiskChart(self._chart.bars, None, "Computing the risks\u2026", sliders)
        return self._chart._replace(sliders=sliders)


def _hide_the_risks(board: Scene) -> None:
    board.unknown_risk = "?"
    board.overlays = {seat: Overlay(each.situation, None) for seat, each in board.overlays.items()}


def _states_of_a_new_model(engine: EngineName, prepared: PreparedStep) -> int:
    """Count the states of a model of the step's moment, without ever lowering the horizon."""
    shield = WaitingShield(engine, lower_horizon=False, runner=InProcess())
    return shield.ask(situation_of(prepared.state), prepared.controls.settings).states
