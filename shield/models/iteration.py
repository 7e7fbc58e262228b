"""A near future as flat arrays, and the value iteration that gives its risks."""

from __future__ import annotations

import sys
from array import array
from collections.abc import Sequence

import numpy as np

_LEAST_RISK = sys.float_info.min


class Future:
    """States are numbered breadth first from the present one, and get their actions in turn."""

    def __init__(self) -> None:
        self.states_within = [1]
        """How many states lie within 0, 1, 2, ... steps."""
        self._action_counts, self._outcome_counts = array("q"), array("q")
        self._probabilities, self._successors = array("d"), array("q")

    @property
    def transitions(self) -> int:
        return len(self._successors)

    def add(
        self, outcome_counts: Sequence[int], probabilities: Sequence[float], successors: list[int]
    ) -> None:
        self._action_counts.append(len(outcome_counts))
        self._outcome_counts.extend(outcome_counts)
        self._probabilities.extend(probabilities)
        self._successors.extend(successors)

    def add_end(self) -> None:
        """The next state stays as safe or unsafe as it is."""
        self.add((1,), (1.0,), [len(self._action_counts)])

    def risks(self, unsafe: Sequence[bool], horizon: int) -> list[float]:
        """Of the present state's actions."""
        first_action = np.cumsum(np.r_[0, self._action_counts])
        first_outcome = np.cumsum(np.r_[0, self._outcome_counts])
        probabilities, successors = np.asarray(self._probabilities), np.asarray(self._successors)
        risk = np.array(unsafe, float)

        def of_actions(states: int) -> np.ndarray:
            actions = first_action[states]
            outcomes = first_outcome[actions]
            after = risk[successors[:outcomes]]
            # A risk too small for a float is rounded up, so that 0 still means safe.
            shares = np.maximum(probabilities[:outcomes] * after, _LEAST_RISK * (after > 0))
            return np.minimum(np.add.reduceat(shares, first_outcome[:actions]), 1)

        for step in range(horizon - 1, 0, -1):
            states = self.states_within[min(step, len(self.states_within) - 1)]
            earlier = np.minimum.reduceat(of_actions(states), first_action[:states])
            if np.array_equal(earlier, risk[:states]):
                break  # no further step would change anything
            risk[:states] = earlier
        return list(map(float, of_actions(1)))
