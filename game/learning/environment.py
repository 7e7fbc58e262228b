"""The Gymnasium environment `game:ShieldedSnake-v0`. docs/environment.md is its manual."""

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
    """Two-player Snake, in which the learning agent steers the green snake under a shield.

    Create it with `gymnasium.make("game:ShieldedSnake-v0", ...)`. One step is one decision at a
    crossing. The actions are 0 up, 1 right, 2 down and 3 left. The shield replaces a blocked action
    by the safest one. An observation is 26 floats from 0 to 1; docs/environment.md lists them.

    Args:
        map: The name of a built-in map, the path of a map's file, rows of text, or an occupancy
            grid.
        walls: The characters that are wall in the map, or "0" for a grid in which 0 is wall.
        length: The number of tiles of each snake. Length 1 makes them robots, which may turn back.
            The default is 10, unless a built-in map sets another.
        horizon: The rounds that the shield looks past the decision. The default is 15.
        delta: An action is allowed if `delta` times its risk is at most the lowest risk. So 0
            allows every action, and the default 1 allows only the safest.
        threshold: An action whose risk is at most this is allowed too. The default is 0.
        shield: Whether the shield blocks actions. `info` gives the risks in either case.
        forever: Whether to block also the actions that leave the safe region. The snake then never
            crashes. This works against one adversary only.
        engine: "numpy" or "storm". Both give the same risks, and numpy is much faster.
        adversary: The opponent: "random", "greedy", "hungry", "careful", "hunter", "trained", or
            the path of a trained agent.
        adversaries: The number of opponents. The default is 1, unless a built-in map sets another.
        behaviour: How a random opponent chooses, which is also the shield's model of any opponent.
            It is a `Behaviour`, a dict of weights by tile and direction, or a file's path. The
            default is uniform.
        render_mode: "human" for a window, "rgb_array" for pictures from `render`, or None.

    Raises:
        InvalidInput: An argument or a file is wrong, or the snakes do not fit on the map.
        EngineFailure: The engine is "storm", and Storm cannot run on this machine.
    """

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
            avatar="random",  # This player never chooses, because `step` supplies every task.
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
        """The generator from which the current game's random choices were seeded."""
        self._match: Match | None = None
        self._decision: Decision | None = None
        self._advice = _advice_at(None)
        self._score_so_far = 0
        self._spectator: Spectator | None = None

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """Start a new game, and play it up to the avatar's first decision.

        Args:
            seed: Fixes this game and all later ones, given the same actions.
            options: Not used.

        Returns:
            The observation and the `info`. The keys of `info` are the same as after `step`, and
            `executed_action` is -1.
        """
        super().reset(seed=seed)
        self._decision, self._score_so_far = None, 0
        self._shields = self._shields or self._setup.new_shields()
        # A game that ends before the avatar's first decision would have no step, so it is skipped.
        while self._decision is None:
            self._match = self._setup.match(self._draw_game_number(), self._shields)
            self._match.observe = True
            self._match.record.players = ("agent", *self._match.record.players[1:])
            self._decision = self._match.play_to_decision()
        return self._observe()

    def step(self, action: np.int64) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        """Take one decision, and play on until the next decision or the end of the game.

        Args:
            action: 0 for up, 1 for right, 2 for down or 3 for left. A blocked or impossible action
                is replaced by the safest one, or with `shield=False` by the first open one.

        Returns:
            The observation, the reward, `terminated`, `truncated` and `info`. The reward is +10 for
            each apple, +50 for a win and -50 for a crash. A win or a loss terminates the episode,
            and a draw truncates it. `info` has these keys:

            - `action_mask`: 1 for each action that would not be replaced, otherwise 0.
            - `risks`: the crash risk of each action. An impossible action has risk 1.
            - `executed_action`: the action that was really taken.
            - `corrected`: whether that differs from `action`.
            - `horizon`: the horizon behind the risks. In a crowd it may be lower than asked for.
            - `won` and `crashed`: whether the game has just ended in that way.

        Raises:
            InvalidInput: The action is not a number from 0 to 3.
            gymnasium.error.ResetNeeded: The episode is over, or has not begun.
        """
        if self._match is None or self._decision is None:
            raise gymnasium.error.ResetNeeded("there is no game in progress: call reset()")
        task = DIRECTIONS[action_number(action, 0, len(DIRECTIONS) - 1)]
        if self.np_random is not self._seeded_from:
            # The caller has replaced the generator, as a tree search does in each copy of the
            # environment. From here on, the copy must make other random choices than the original.
            self._match.record.seed = str(self._draw_game_number())
        corrected = task not in self._decision.allowed
        self._match.play_round((self._decision, task))
        taken = self._match.record.rounds[-1].choices[0].taken
        self._decision = self._match.play_to_decision()

        state = self._match.state
        reward = score(state) - self._score_so_far
        self._score_so_far += reward
        truncated = state.ending is not None and state.ending.cause == "draw"
        terminated = state.ending is not None and not truncated
        seen, info = self._observe(DIRECTIONS.index(taken), corrected)
        return seen, float(reward), terminated, truncated, info

    def action_masks(self) -> NDArray[np.bool_]:
        """Return four booleans that say which actions `step` would not replace.

        At least one is true. Once the game is won or lost, all are true. On an environment from
        `gymnasium.make`, call it as `env.unwrapped.action_masks()`.
        """
        return self._advice.mask()

    def render(self) -> Any:
        """Draw the game.

        Returns:
            With `render_mode="rgb_array"`, a picture of shape (540, 960, 3). Otherwise None.
        """
        if self.render_mode is None or self._match is None:
            return None
        if self._spectator is None:
            from game.ui.spectator import Spectator  # This loads pygame, so it comes late.

            self._spectator = Spectator(self._setup.options.engine, self.metadata["render_fps"])
        if self.render_mode == "rgb_array":
            return self._spectator.pixels(self._match)
        return self._spectator.show(self._match)

    def close(self) -> None:
        """Close the window and stop Storm's process, if there are any. `reset` still works."""
        for shield in self._shields.values():
            shield.close()
        self._shields, self._match, self._decision = {}, None, None
        self._advice = _advice_at(None)
        if self._spectator:
            self._spectator.close()
            self._spectator = None

    def __getstate__(self) -> dict[str, Any]:
        """Leave the window out of a copy or a pickle. A copy opens its own when it renders."""
        return self.__dict__ | {"_spectator": None}

    def _draw_game_number(self) -> int:
        self._seeded_from = self.np_random
        return int(self.np_random.integers(2**62))

    def _observe(
        self, executed: int | None = None, corrected: bool = False
    ) -> tuple[Observation, dict[str, Any]]:
        """Return the observation and the `info` for the present state, and update the mask."""
        assert self._match
        if self.render_mode == "human":
            self.render()
        state = self._match.state
        ending = state.ending
        # A learner estimates the value of a truncated episode's last observation. So after a draw,
        # the observation shows the decision that would have come next.
        drawn = ending is not None and ending.cause == "draw"
        ahead = _decision_ahead_with_verdict(self._match) if drawn else self._decision
        self._advice = _advice_at(ahead)
        info = self._advice.info(executed, corrected)
        info["crashed"] = ending is not None and ending.avatar_crashed
        info["won"] = ending is not None and ending.winner == AVATAR
        return observation.observe(state, ahead), info


def _decision_ahead_with_verdict(match: Match) -> Decision:
    """Return the avatar's next decision. It lacks a verdict if no model reaches that far."""
    with contextlib.suppress(ModelTooLarge):
        verdict = match.shields[AVATAR].ask(situation_of(match.state), match.controls.settings)
        return match.decision_ahead()._replace(verdict=verdict)
    return match.decision_ahead()


def _advice_at(decision: Decision | None) -> Advice:
    """Return the mask and the risks at a decision.

    Without a verdict no risk is known, and `Advice` reports an unknown risk as 1. No action is then
    riskier than another, so none is blocked.
    """
    if decision and decision.verdict:
        verdict = decision.verdict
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
