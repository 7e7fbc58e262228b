"""The Gymnasium environment: a thin adapter around the match."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

import gymnasium
import numpy as np
from numpy.typing import NDArray

from game.learning import observation
from game.match import Match
from game.players import Decision
from game.rules import score
from game.setup import Options, set_up
from shield import InvalidInput
from shield.arena import DIRECTIONS
from shield.toolkit import EngineName

if TYPE_CHECKING:
    from game.ui.spectator import Spectator

Observation = NDArray[np.float32]
File = str | os.PathLike[str]


class ShieldedSnake(gymnasium.Env[Observation, np.int64]):
    """One step is one decision. The actions are 0 up, 1 right, 2 down and 3 left."""

    metadata = {"render_modes": ["human", "rgb_array"], "render_fps": 8}  # noqa: RUF012

    def __init__(
        self,
        *,
        map: File = "classic",
        length: int | None = None,
        horizon: int | None = None,
        delta: float | None = None,
        threshold: float | None = None,
        shield: bool = True,
        forever: bool = False,
        engine: EngineName = "numpy",
        adversary: File = "random",
        adversaries: int | None = None,
        behaviour: File | None = None,
        render_mode: str | None = None,
    ) -> None:
        if render_mode not in (None, *self.metadata["render_modes"]):
            raise InvalidInput(f"render_mode must be human or rgb_array, not {render_mode!r}")
        options = Options(
            map=os.fspath(map),
            length=length,
            horizon=horizon,
            delta=delta,
            threshold=threshold,
            shield=shield,
            forever=forever,
            engine=engine,
            avatar="random",
            adversary=os.fspath(adversary),
            adversaries=adversaries,
            behaviour=Path(behaviour) if behaviour else None,
        )
        self.render_mode = render_mode
        self.action_space = gymnasium.spaces.Discrete(len(DIRECTIONS))
        self.observation_space = gymnasium.spaces.Box(0, 1, (observation.SIZE,), np.float32)
        self._setup = set_up(options)
        self._shields = self._setup.new_shields()
        self._match: Match | None = None
        self._decision: Decision | None = None
        self._rewarded = 0
        self._spectator: Spectator | None = None

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        super().reset(seed=seed)
        self._decision, self._rewarded = None, 0
        # A game can end before the avatar's first decision; that one is no episode.
        while self._decision is None:
            self._match = self._setup.match(int(self.np_random.integers(2**62)), self._shields)
            self._match.observe = True
            self._match.record.players = ("agent", *self._match.record.players[1:])
            self._decision = self._match.play_to_decision()
        return self._look(corrected=False)

    def step(self, action: np.int64) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        if self._match is None or self._decision is None:
            raise gymnasium.error.ResetNeeded("there is no game in progress: call reset()")
        if not 0 <= int(action) < len(DIRECTIONS):
            raise InvalidInput(f"the action must be 0, 1, 2 or 3, not {action}")
        task = DIRECTIONS[int(action)]
        corrected = task not in self._decision.allowed
        self._match.play_round((self._decision, task))
        self._decision = self._match.play_to_decision()

        state = self._match.state
        reward, self._rewarded = score(state) - self._rewarded, score(state)
        truncated = state.ending is not None and state.ending.cause == "draw"
        seen, info = self._look(corrected)
        return seen, float(reward), state.ending is not None and not truncated, truncated, info

    def action_masks(self) -> NDArray[np.bool_]:
        """Which actions would be taken as they are. All, when there is nothing to decide."""
        allowed = self._decision.allowed if self._decision else DIRECTIONS
        return np.array([way in allowed for way in DIRECTIONS])

    def render(self) -> Any:
        if self.render_mode is None or self._match is None:
            return None
        if self._spectator is None:
            from game.ui.spectator import Spectator  # pygame is loaded only to draw

            self._spectator = Spectator(self._setup.options.engine, self.metadata["render_fps"])
        if self.render_mode == "rgb_array":
            return self._spectator.pixels(self._match)
        return self._spectator.show(self._match)

    def close(self) -> None:
        for shield in self._shields.values():
            shield.close()
        if self._spectator:
            self._spectator.close()
            self._spectator = None

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_spectator": None}

    def _look(self, corrected: bool) -> tuple[Observation, dict[str, Any]]:
        assert self._match
        if self.render_mode == "human":
            self.render()
        verdict = self._decision.verdict if self._decision else None
        ending = self._match.state.ending
        info = {
            "action_mask": self.action_masks().astype(np.int8),
            # What is no task has risk 1: a missing value never reads as safe.
            "risks": np.array([verdict.risk.get(w, 1.0) if verdict else 1.0 for w in DIRECTIONS]),
            "corrected": corrected,
            "horizon": verdict.horizon if verdict else 0,
            "crashed": ending is not None and ending.avatar_crashed,
            "won": ending is not None and ending.winner == 0,
        }
        return observation.observe(self._match.state, self._decision), info
