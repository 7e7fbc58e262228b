"""The mask and the `info` that the wrapper and the game's environment both give a learner."""

from __future__ import annotations

from collections.abc import Container, Hashable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray


class Advice:
    """What a shield says about one state, as arrays with one entry for each action."""

    __slots__ = "_horizon", "_mask", "_risks"

    def __init__(
        self,
        actions: Sequence[Hashable],
        allowed: Container[Hashable],
        risk: Mapping[Any, float],
        horizon: int,
    ) -> None:
        """`actions` has the name of each action of the action space, in order."""
        self._mask = np.array([action in allowed for action in actions], np.int8)
        # An action that is not on offer has risk 1, so that a missing value never reads as safe.
        self._risks = np.array([risk.get(action, 1.0) for action in actions], np.float64)
        self._horizon = horizon

    def mask(self) -> NDArray[np.bool_]:
        """Return a new array that is True for each allowed action."""
        return self._mask.astype(np.bool_)

    def info(self, executed: int | None = None, corrected: bool = False) -> dict[str, Any]:
        """Return a new `info`, with the same keys after a reset as after a step.

        `executed` is the action that led here. After a reset it is None, and `info` gives -1.
        """
        return self.added_to({}, -1 if executed is None else executed, corrected)

    def added_to(self, inner: dict[str, Any], executed: int, corrected: bool) -> dict[str, Any]:
        """Return a copy of an inner environment's `info`, with the shield's keys added."""
        info = dict(inner)
        info["action_mask"] = self._mask.copy()
        info["risks"] = self._risks.copy()
        info["corrected"] = corrected
        info["horizon"] = self._horizon
        info["executed_action"] = executed
        return info
