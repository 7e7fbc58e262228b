"""Why a corridor is red, and where the rivals may get to. Worker processes compute both."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from game.rules import situation_of
from game.ui.drawing.game_scene import Explanation, Scene
from game.ui.playback.accounts import explain_risk
from shield import ModelTooLarge, ShieldError, Situation
from shield.arena import Direction
from shield.toolkit import (
    Background,
    CrashPath,
    Worker,
    likeliest_crash,
    lower_priority,
    whereabouts,
)


class PolledWorker:
    """Runs slow functions in a worker process, which starts with the first of them."""

    def __init__(self) -> None:
        self._worker, self._background = Worker(lower_priority), Background[Any]()

    def poll(self, function: Callable[..., Any], *arguments: object) -> Any:
        """Return the function's result for these arguments, or None while it is not there yet."""
        job = partial(self._worker.call, partial(function, *arguments))
        return self._background.poll((function, arguments), job)

    def close(self) -> None:
        """Stop the worker."""
        self._background.close()
        self._worker.close()


def _path_in_a_list(situation: Situation, horizon: int, task: Direction) -> list[CrashPath | None]:
    """Wrap the path in a list, so that finding no path differs from having no answer yet."""
    return [likeliest_crash(situation, horizon, task)]


def _do_nothing() -> None:
    """Calling this makes a worker start and import this module."""


class Explainer:
    """Adds to a scene the explanation of its selected corridor, and the rivals' whereabouts."""

    def __init__(self) -> None:
        self.shows_whereabouts = False
        self._path_worker, self._whereabouts_worker = PolledWorker(), PolledWorker()
        self._last_whereabouts: dict[tuple[int, int], float] = {}

    def annotate(self, scene: Scene) -> None:
        """Add what is asked for, as soon as it is there."""
        try:
            self._add_whereabouts(scene)
            self._add_explanation(scene)
        except ModelTooLarge:
            scene.message = "The model is too large to explain. Try a shorter horizon."
        except ShieldError as error:
            scene.message = f"No explanation: {error}."

    def path_to_crash(
        self, seat: int, situation: Situation, horizon: int, task: Direction
    ) -> Explanation | None:
        """Return the likeliest crash on a way, or None if none has been found so far."""
        try:
            found = self._path_worker.poll(_path_in_a_list, situation, horizon, task)
        except ShieldError:
            return None
        path = found[0] if found else None
        return Explanation(seat, situation, path.rounds, path.chances) if path else None

    def warm_up(self) -> None:
        """Start the worker for paths now, because one will soon be wanted without delay."""
        self._path_worker.poll(_do_nothing)

    def toggle_whereabouts(self) -> None:
        """Show or hide the shading of where the rivals may get to."""
        self.shows_whereabouts = not self.shows_whereabouts

    def forget(self) -> None:
        """Drop the last shading, because it belongs to another game."""
        self._last_whereabouts = {}

    def close(self) -> None:
        """Stop the workers."""
        self._path_worker.close()
        self._whereabouts_worker.close()

    def _add_whereabouts(self, scene: Scene) -> None:
        if not self.shows_whereabouts or scene.state.ending:
            self.forget()
            return
        situation = situation_of(scene.state)
        places = self._whereabouts_worker.poll(
            whereabouts, situation, scene.controls.settings.horizon
        )
        # The last shading stays for the few frames until the next is there, or it would flicker.
        scene.whereabouts = self._last_whereabouts = places or self._last_whereabouts
        scene.message = (
            scene.message or "The fuller a tile, the likelier a rival's head gets there."
        )

    def _add_explanation(self, scene: Scene) -> None:
        if not scene.selected:
            return
        seat, task = scene.selected
        situation, verdict = scene.overlays[seat].situation, scene.overlays[seat].verdict
        if verdict is None:
            return
        path = None
        if verdict.risk[task]:
            found = self._path_worker.poll(_path_in_a_list, situation, verdict.horizon, task)
            if found is None:
                return
            path = found[0]
        scene.message = explain_risk(verdict, task, path)
        if path:
            scene.explanation = Explanation(seat, situation, path.rounds, path.chances)
