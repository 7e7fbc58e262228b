"""The first time that the shield saves a new player, the game stops to show what was prevented.

A *save* here is a rescue, as by a goalkeeper. Saving files is the job of saving.py.
"""

from __future__ import annotations

from typing import NamedTuple

from game.record import Controls, PlayedRound
from game.rules import AVATAR, situation_of
from game.ui.drawing.game_scene import Card, Ghost, Scene
from game.ui.drawing.theme import ACCENT
from game.ui.playback.accounts import tell_first_save
from game.ui.playback.explainer import Explainer
from game.ui.playback.timeline import Timeline
from shield.arena import Direction

_SECONDS_BEFORE_THE_GHOST = 0.5
"""The player needs a moment to notice that the game has stopped."""
_GHOST_TILES_PER_SECOND = 4.0


class _Stop(NamedTuple):
    """Where the game is held, and what the shield is about to do there."""

    round: int
    controls: Controls
    blocked: Direction
    sentence: str
    horizon: int


class FirstSave:
    """Holds a timeline once, at the crossing at which the shield first overrules the avatar.

    The round has been played by then, but not shown. So the stop changes nothing in the game.
    """

    def __init__(self, explainer: Explainer) -> None:
        self._explainer = explainer
        self._stop: _Stop | None = None
        self._ghost_seconds = 0.0
        self.ghost_has_crashed = False

    @property
    def is_open(self) -> bool:
        """Whether the game is being held."""
        return self._stop is not None

    def watch(self, timeline: Timeline) -> None:
        """Stop this game at its first save."""

        def is_a_save(played: PlayedRound) -> bool:
            for seat, taken, blocked, verdict in played.choices:
                if seat == AVATAR and blocked and verdict and verdict.risk[blocked]:
                    sentence = tell_first_save(verdict, taken, blocked)
                    self._stop = _Stop(
                        timeline.round, timeline.controls, blocked, sentence, verdict.horizon
                    )
                    return True
            return False

        timeline.stop_once_before = is_a_save
        self._explainer.warm_up()

    def follow(self, timeline: Timeline) -> None:
        """End the stop as soon as the game goes on, or the user steps or changes a setting."""
        place = timeline.round, timeline.controls
        if self._stop and not (
            timeline.paused and place == (self._stop.round, self._stop.controls)
        ):
            self._stop = None

    def annotate(self, scene: Scene, seconds: float) -> None:
        """Add the sentence and the ghost, unless a corridor is being explained."""
        if self._stop is None or scene.selected:
            return
        paragraphs = self._stop.sentence, "Press Space to go on."
        scene.card = Card("The shield steps in", paragraphs, ACCENT, hides_stages=False)
        path = self._explainer.path_to_crash(
            AVATAR, situation_of(scene.state), self._stop.horizon, self._stop.blocked
        )
        if path:
            self._ghost_seconds += seconds
            rounds = (self._ghost_seconds - _SECONDS_BEFORE_THE_GHOST) * _GHOST_TILES_PER_SECOND
            scene.ghost = Ghost(path, min(max(rounds, 0.0), len(path.rounds)))
            self.ghost_has_crashed = rounds >= len(path.rounds)
