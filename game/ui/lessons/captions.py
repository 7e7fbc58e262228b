"""The numbers in a caption, such as {left}. They come from the shield, never from the file."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence

from game.learning.contest import Outcome
from game.ui.drawing.game_scene import Scene
from game.ui.drawing.risk_colours import fraction, risk_text
from game.ui.drawing.wording import counted
from game.ui.playback.race import Race
from shield import InvalidInput
from shield.arena import Direction

_PLACEHOLDER = re.compile(r"\{([^{}]*)\}")
_ALWAYS = "horizon", "delta", "threshold", "round"
_WITH_A_VERDICT = "allowed", "blocked", "rounds", "states"
_SIDES = "shielded", "unshielded"
LEARNING_NAMES = (
    *("games", "trials"),
    *(f"{side} {count}" for side in _SIDES for count in ("crashes", "crashes alone")),
)


def names_for(tasks: Sequence[Direction]) -> tuple[str, ...]:
    """There are no tasks once the game is over."""
    return (*tasks, *_WITH_A_VERDICT, *_ALWAYS) if tasks else _ALWAYS


def require_known(caption: str, names: Collection[str]) -> None:
    for name in _PLACEHOLDER.findall(caption):
        if name not in names:
            known = ", ".join(f"{{{each}}}" for each in names)
            raise InvalidInput(f"caption: {{{name[:30]}}} has no value in this step; use {known}")


def filled(caption: str, values: Mapping[str, object]) -> str:
    """A value that is not there yet is left open."""
    return _PLACEHOLDER.sub(lambda found: str(values.get(found[1], "\u2026")), caption)


def values_of_scene(scene: Scene, arrived: bool) -> dict[str, object]:
    """`arrived` says that the scene shows the end of the step."""
    horizon, delta, threshold = scene.controls.settings
    values: dict[str, object] = {
        "horizon": horizon,
        "delta": f"{delta:g}",
        "threshold": fraction(threshold),
        "round": len(scene.record.rounds),
    }
    if arrived and (verdict := scene.verdict):
        blocked = [task for task in verdict.risk if task not in verdict.allowed]
        values |= {task: risk_text(verdict, task, fraction) for task in verdict.risk}
        values |= {
            "allowed": " and ".join(verdict.allowed),
            "blocked": " and ".join(blocked) or "nothing",
            "horizon": verdict.horizon,
            "rounds": verdict.rounds,
            "states": f"{verdict.states:,}",
        }
    if arrived and scene.explanation:
        values["chances"] = " \u00b7 ".join(map(fraction, scene.explanation.chances)) or "1"
    return values


def values_of_race(race: Race) -> dict[str, object]:
    values: dict[str, object] = {"games": race.contest.episodes, "trials": race.contest.trials}
    for name, side in zip(_SIDES, race.sides, strict=True):
        values[f"{name} crashes"] = _crashes(side.training)
        values[f"{name} crashes alone"] = _crashes(side.alone)
    return values


def _crashes(outcomes: Sequence[Outcome]) -> str:
    return counted(sum(each.crashed for each in outcomes), "crash")
