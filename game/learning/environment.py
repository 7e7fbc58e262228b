"""The Gymnasium environment: a thin adapter around the match."""

from __future__ import annotations

import contextlib
import os
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeGuard

import gymnasium
import numpy as np
from numpy.typing import NDArray

from game.formats.maps import assumptions_of
from game.learning import observation
from game.match import Match
from game.players import Decision
from game.rules import AVATAR, score, situation_of
from game.setup import Options, set_up
from shield import Behaviour, InvalidInput, ModelTooLarge
from shield.arena import DIRECTIONS, text_rows
from shield.step_info import Advice
from shield.toolkit import (
    EngineName,
    WaitingShield,
    as_behaviour,
    behaviour_warnings,
    usable_engine,
)
from shield.values import action_number, flag, one_of, shown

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
        map: File | Iterable[Any] = "classic",
        walls: str | None = None,
        length: int | None = None,
        horizon: int | None = None,
        delta: float | None = None,
        threshold: float | None = None,
        shield: bool = True,
        forever: bool = False,
        engine: EngineName = "numpy",
        adversary: File = "random",
        adversaries: int | None = None,
        behaviour: File | Behaviour | Mapping[Any, Any] | None = None,
        render_mode: str | None = None,
    ) -> None:
        options = Options(
            map=os.fspath(map) if _is_file(map) else text_rows(map),
            walls=walls,
            length=length,
            horizon=horizon,
            delta=delta,
            threshold=threshold,
            shield=flag("shield", shield),
            forever=flag("forever", forever),
            engine=usable_engine(engine),
            avatar="random",
            adversary=_adversary_option(adversary),
            adversaries=adversaries,
            behaviour=_behaviour_option(behaviour),
        )
        if render_mode is not None:
            self.render_mode = one_of("render_mode", render_mode, self.metadata["render_modes"])
        self.action_space = gymnasium.spaces.Discrete(len(DIRECTIONS))
        self.observation_space = gymnasium.spaces.Box(0, 1, (observation.SIZE,), np.float32)
        self._setup = set_up(options)
        arena, behaviours = self._setup.arena, self._setup.behaviours
        for warning in *assumptions_of(arena), *behaviour_warnings(arena, behaviours):
            warnings.warn(warning, stacklevel=2)
        self._shields: dict[int, WaitingShield] = {}
        self._seeded_from: np.random.Generator | None = None
        self._match: Match | None = None
        self._decision: Decision | None = None
        self._advice = _advice_at(None)
        self._score_so_far = 0
        self._spectator: Spectator | None = None

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        super().reset(seed=seed)
        self._decision, self._score_so_far = None, 0
        self._shields = self._shields or self._setup.new_shields()
        # A game can end before the avatar's first decision; that one is no episode.
        while self._decision is None:
            self._match = self._setup.match(self._draw_game_number(), self._shields)
            self._match.observe = True
            self._match.record.players = ("agent", *self._match.record.players[1:])
            self._decision = self._match.play_to_decision()
        return self._observe()

    def step(self, action: np.int64) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        if self._match is None or self._decision is None:
            raise gymnasium.error.ResetNeeded("there is no game in progress: call reset()")
        task = DIRECTIONS[action_number(action, 0, len(DIRECTIONS) - 1)]
        if self.np_random is not self._seeded_from:
            # A copy that was given a generator of its own must not foresee the original's future.
            self._match.record.seed = str(self._draw_game_number())
        corrected = task not in self._decision.allowed
        self._match.play_round((self._decision, task))
        taken = self._match.record.rounds[-1].choices[0].taken
        self._decision = self._match.play_to_decision()

        state = self._match.state
        before, self._score_so_far = self._score_so_far, score(state)
        truncated = state.ending is not None and state.ending.cause == "draw"
        seen, info = self._observe(DIRECTIONS.index(taken), corrected)
        return (
            seen,
            float(self._score_so_far - before),
            state.ending is not None and not truncated,
            truncated,
            info,
        )

    def action_masks(self) -> NDArray[np.bool_]:
        """Which actions would be taken as they are. All, once a game is won or lost."""
        return self._advice.mask()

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
        self._shields, self._match, self._decision = {}, None, None
        self._advice = _advice_at(None)
        if self._spectator:
            self._spectator.close()
            self._spectator = None

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_spectator": None}

    def _draw_game_number(self) -> int:
        self._seeded_from = self.np_random
        return int(self.np_random.integers(2**62))

    def _observe(
        self, executed: int | None = None, corrected: bool = False
    ) -> tuple[Observation, dict[str, Any]]:
        assert self._match
        if self.render_mode == "human":
            self.render()
        state = self._match.state
        ending = state.ending
        # Learners bootstrap from a draw, so it shows the decision that was ahead.
        drawn = ending is not None and ending.cause == "draw"
        ahead = _decision_ahead_with_verdict(self._match) if drawn else self._decision
        self._advice = _advice_at(ahead)
        info = self._advice.info(executed, corrected)
        info["crashed"] = ending is not None and ending.avatar_crashed
        info["won"] = ending is not None and ending.winner == AVATAR
        return observation.observe(state, ahead), info


def _decision_ahead_with_verdict(match: Match) -> Decision:
    """With its verdict, unless the decision is too far off for any model."""
    with contextlib.suppress(ModelTooLarge):
        verdict = match.shields[AVATAR].ask(situation_of(match.state), match.controls.settings)
        return match.decision_ahead()._replace(verdict=verdict)
    return match.decision_ahead()


def _advice_at(decision: Decision | None) -> Advice:
    """Without a verdict all risks are 1, and so none is blocked for being the greater."""
    if decision and (verdict := decision.verdict):
        return Advice(DIRECTIONS, decision.allowed, verdict.risk, verdict.horizon)
    return Advice(DIRECTIONS, decision.tasks if decision else DIRECTIONS, {}, 0)


def _is_file(value: object) -> TypeGuard[File]:
    return isinstance(value, str | os.PathLike) and isinstance(os.fspath(value), str)


def _adversary_option(value: object) -> str:
    if not _is_file(value):
        raise InvalidInput(f"adversary must be a player's name or a file, not {shown(value)}")
    return os.fspath(value)


def _behaviour_option(behaviour: object) -> Path | Behaviour | None:
    if _is_file(behaviour):
        return Path(behaviour) if behaviour else None
    return as_behaviour(behaviour)
