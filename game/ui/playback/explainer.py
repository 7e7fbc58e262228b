"""Why a corridor is red and where the rivals may get to, each worked out in a helper process."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from game.rules import situation_of
from game.ui.drawing import wording
from game.ui.drawing.game_scene import Explanation, Scene
from game.ui.drawing.risk_colours import risk_text
from shield import ModelTooLarge, ShieldError, Situation
from shield.arena import Direction
from shield.toolkit import Background, CrashPath, Worker, be_polite, likeliest_crash, whereabouts


class Helper:
    """The worker starts with the first question."""

    def __init__(self) -> None:
        self._worker, self._background = Worker(be_polite), Background[Any]()

    def poll(self, function: Callable[..., Any], *arguments: object) -> Any:
        job = partial(self._worker.call, partial(function, *arguments))
        return self._background.poll((function, arguments), job)

    def close(self) -> None:
        self._background.close()
        self._worker.close()


def _in_a_list(situation: Situation, horizon: int, task: Direction) -> list[CrashPath | None]:
    """So that finding no path differs from having no answer yet."""
    return [likeliest_crash(situation, horizon, task)]


class Explainer:
    def __init__(self) -> None:
        self.shows_whereabouts = False
        self._paths, self._places = Helper(), Helper()
        self._last_places: dict[tuple[int, int], float] = {}

    def annotate(self, scene: Scene) -> None:
        """Add what is asked for, as soon as it is there."""
        try:
            self._add_whereabouts(scene)
            self._add_explanation(scene)
        except ModelTooLarge:
            scene.message = "The model is too large to explain. Try a shorter horizon."
        except ShieldError as error:
            scene.message = f"No explanation: {error}."

    def toggle_whereabouts(self) -> None:
        self.shows_whereabouts = not self.shows_whereabouts

    def forget(self) -> None:
        self._last_places = {}

    def close(self) -> None:
        self._paths.close()
        self._places.close()

    def _add_whereabouts(self, scene: Scene) -> None:
        if not self.shows_whereabouts or scene.state.ending:
            self.forget()
            return
        situation = situation_of(scene.state)
        places = self._places.poll(whereabouts, situation, scene.controls.settings.horizon)
        # The last shading stays for the few frames until the next is there, or it would flicker.
        scene.whereabouts = self._last_places = places or self._last_places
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
        if verdict.risk[task] == 0:
            scene.message = (
                f"No crash within {verdict.horizon} rounds this way, with the best play."
            )
            if task not in verdict.allowed:
                scene.message += " But it leaves the safe region."
        elif found := self._paths.poll(_in_a_list, situation, verdict.horizon, task):
            if path := found[0]:
                scene.explanation = Explanation(seat, situation, path.rounds, path.chances)
                scene.message = wording.crash_path(scene.explanation, scene.fractions)
                if path.probability < verdict.risk_at_least[task] * (1 - 1e-9):
                    scene.message += " Others add to the risk."
            else:
                scene.message = (
                    f"The risk is {risk_text(verdict, task)}: many rivals can get there, "
                    "but the nearest few alone cannot force a crash."
                )
