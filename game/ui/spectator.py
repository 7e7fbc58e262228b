"""Pictures of a game that somebody else drives: an environment's episode, or a replay's GIF."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pygame
from numpy.typing import NDArray
from pygame import Surface

from game.match import Match
from game.record import Controls, Record
from game.ui.drawing import wording
from game.ui.drawing.game_scene import Scene
from game.ui.drawing.game_view import draw_game
from game.ui.drawing.theme import looks_by_seat
from game.ui.os_window import FRAMES_PER_SECOND, close_window, is_open, open_window
from game.ui.playback.overlays import overlays_of, seats_with_own_shield
from shield.toolkit import AnyShield, EngineName

PICTURE_SIZE = 960, 540


def scene_of(
    record: Record, round_: int, controls: Controls, shields: Mapping[int, AnyShield], engine: str
) -> Scene:
    """Return the scene at the start of a round. This waits for the shields' verdicts."""
    looks = looks_by_seat(len(record.players))
    scene = Scene(record, round_, progress=1.0, controls=controls, looks=looks, engine=engine)
    scene.overlays = overlays_of(record, round_, controls, shields)
    scene.own_shields = seats_with_own_shield(record)
    scene.risks_in_panel = True
    scene.card = wording.result(scene) if scene.state.ending else None
    return scene


class Spectator:
    """Renders a match for the Gymnasium environment, as an array or in a window.

    Args:
        engine: The engine of the match's shields.
        speed: The tiles a second at which the window shows the moves.
    """

    def __init__(self, engine: EngineName, speed: float) -> None:
        self._engine, self._speed = engine, speed
        self._window: pygame.Window | None = None
        self._clock = pygame.time.Clock()
        self._shown_record: Record | None = None
        self._last_shown_round = 0

    def pixels(self, match: Match) -> NDArray[np.uint8]:
        """Return the picture of the match's current round, as rows of RGB pixels."""
        surface = Surface(PICTURE_SIZE)
        scene = self._scene(match, len(match.record.rounds))
        # The same seed must give the same pixels, so the panel must not show measured times.
        scene.overlays = {
            seat: each._replace(computation=None) for seat, each in scene.overlays.items()
        }
        draw_game(surface, scene)
        return np.ascontiguousarray(pygame.surfarray.array3d(surface).swapaxes(0, 1))

    def show(self, match: Match) -> None:
        """Animate, in a window, the rounds that were played since the last call."""
        if self._window is None or not is_open(self._window):
            self._window = open_window()
        record, played = match.record, len(match.record.rounds)
        first = self._last_shown_round + 1 if self._shown_record is record else 0
        frames = max(1, round(FRAMES_PER_SECOND / self._speed))
        for round_ in range(first, played + 1):
            scene = self._scene(match, round_)
            for frame in range(1, frames + 1):
                scene.progress = frame / frames
                pygame.event.get()
                draw_game(self._window.get_surface(), scene)
                self._window.flip()
                self._clock.tick(FRAMES_PER_SECOND)
        self._shown_record, self._last_shown_round = record, played

    def close(self) -> None:
        """Close the window, if one was opened."""
        if self._window:
            close_window(self._window)

    def _scene(self, match: Match, round_: int) -> Scene:
        return scene_of(match.record, round_, match.controls, match.shields, self._engine)
