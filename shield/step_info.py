"""The mask and the `info` that the wrapper and the game's environment both give a learner."""

from __future__ import annotations

from collections.abc import Container, Hashable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray


class Advice:
    """What a shield says about one state, by the number of the action."""

    __slots__ = "_horizon", "_mask", "_risks"

    def __init__(
        self,
        actions: Sequence[Hashable],
        allowed: Container[Hashable],
        risk: Mapping[Any, float],
        horizon: int,
    ) -> None:
        self._mask = [action in allowed for action in actions]
        # What is not on offer has risk 1: a missing value never reads as safe.
        self._risks = [risk.get(action, 1.0) for action in actions]
        self._horizon = horizon

    def mask(self) -> NDArray[np.bool_]:
        return np.array(self._mask, np.bool_)

    def info(self, executed: int | None = None, corrected: bool = False) -> dict[str, Any]:
        """Return a new `info`, with the same keys after a reset as after a step.

        `executed` is the action that led here. After a reset it is None, and `info` gives -1.
        """
        return {
            "action_mask": np.array(self._mask, np.int8),
            "risks": np.array(self._risks),
            "corrected": corrected,
            "horizon": self._horizon,
            "executed_action": -1 if executed is None else executed,
        }
