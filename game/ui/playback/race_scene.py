"""What the picture of a race shows."""

from __future__ import annotations

import math

from game.players.trained import FEATURES
from game.rules import AVATAR, situation_of
from game.ui.drawing.game_scene import Overlay, Scene
from game.ui.drawing.learning_view import LearningScene, Pupil
from game.ui.drawing.theme import looks_by_seat
from game.ui.playback.race import Race, Side


def scene_of_race(race: Race, message: str) -> LearningScene:
    contest = race.contest
    shielded = "Informed by a shield" if contest.informed else "Under a shield"
    names = (f"{shielded}, until now" if race.shield_taken else shielded), "Without a shield"
    pupils = tuple(map(_pupil, names, race.sides, [race.shield_taken] * 2))
    trained = pupils[0].trained if race.shield_taken else contest.episodes
    return LearningScene(pupils, trained + contest.trials, _status(race), race.problem or message)


def _pupil(name: str, side: Side, shield_taken: bool) -> Pupil:
    timeline, looks = side.timeline, looks_by_seat(len(side.timeline.state.agents))
    scene = Scene(timeline.record, timeline.round, timeline.progress, timeline.controls, looks, "")
    # The shield's verdict is on record for each crossing. It is shown there if it matters.
    for round_ in range(max(0, timeline.round - 1), timeline.round + 1) if side.is_showing else ():
        verdicts = (c.verdict for c in timeline.record.rounds[round_].choices if c.seat == AVATAR)
        if (verdict := next(verdicts, None)) and any(verdict.risk.values()):
            scene.overlays[AVATAR] = Overlay(situation_of(timeline.record.state(round_)), verdict)
    return Pupil(
        name,
        scene,
        {FEATURES[key].about: weight for key, weight in side.agent_on_the_board.weights.items()},
        [outcome.reward for outcome in side.training + side.alone],
        len(side.training),
        sum(outcome.crashed for outcome in side.training),
        sum(outcome.crashed for outcome in side.alone) if shield_taken else None,
    )


def _status(race: Race) -> str:
    if not race.games_to_go:
        return "finished"
    if race.paused:
        return "paused"
    return "at full speed" if race.speed == math.inf else f"{race.speed:g} tiles a second"
