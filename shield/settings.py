"""A shield's settings, and the rule by which they turn risks into allowed choices.

The rule is the paper's delta rule, with a threshold added. For example, let three choices have the
risks 0.1, 0.2 and 0.4. Delta 1 allows only the first. Delta 0.5 allows twice the least risk, and so
the first two. A threshold of 0.4 allows all three, whatever delta is.

Two classes use this rule. For `Shield`, which protects an agent in corridors, a choice is a task.
For `ModelShield` in `shield.models`, which works on any MDP, a choice is an action.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, TypeVar

from shield.limits import MAX_HORIZON
from shield.values import share, whole

Choice = TypeVar("Choice")

# The engines round differently, so risks that differ by a billionth of their size count as equal.
# There is no absolute tolerance, because a risk of 1e-12 must not count as 0.
_TOLERANCE_FACTOR = 1 + 1e-9


class Settings(NamedTuple):
    """How far a shield looks ahead, and how much risk it allows.

    Attributes:
        horizon: The number of rounds, or steps, that the shield looks ahead.
        delta: A choice is allowed if delta times its risk is at most the least risk.
        threshold: A choice is also allowed if its risk is at most this.
    """

    horizon: int = 15
    delta: float = 1.0
    threshold: float = 0.0

    @classmethod
    def checked(
        cls, horizon: object, delta: object, threshold: object = 0.0, most: int = MAX_HORIZON
    ) -> Settings:
        """Return settings from a caller's values, or raise InvalidInput.

        `most` is the longest horizon that is accepted.
        """
        return cls(
            whole("horizon", horizon, 1, most), share("delta", delta), share("threshold", threshold)
        )

    def changed(self, horizon: object, delta: object, threshold: object) -> Settings:
        """Return checked settings with the given values. None keeps the present value."""
        return self.checked(
            self.horizon if horizon is None else horizon,
            self.delta if delta is None else delta,
            self.threshold if threshold is None else threshold,
        )

    def passes(self, risk: float, least: float) -> bool:
        """Return whether a choice with this risk is allowed, if the least risk is `least`."""
        passes_delta_rule = self.delta * risk <= least * _TOLERANCE_FACTOR
        return passes_delta_rule or risk <= self.threshold * _TOLERANCE_FACTOR

    def allowed(
        self, risk: Mapping[Choice, float], candidates: Iterable[Choice]
    ) -> tuple[Choice, ...]:
        """Return the allowed choices among `candidates`, given their exact risks.

        The candidates may be only some of the choices, as when `forever` has blocked the others.
        The least risk is taken among the candidates.
        """
        choices = tuple(candidates)
        least = min((risk[choice] for choice in choices), default=0.0)
        return tuple(choice for choice in choices if self.passes(risk[choice], least))

    def allowed_by_bounds(
        self,
        at_least: Mapping[Choice, float],
        at_most: Mapping[Choice, float],
        candidates: Sequence[Choice],
    ) -> tuple[Choice, ...] | None:
        """Return the allowed choices among `candidates`, given two bounds on each risk.

        The result is None if it would depend on where the risks lie between their bounds.
        """
        # This is only a shortcut for the usual case, in which all risks are 0.
        if not any(at_most.values()):
            return tuple(candidates)
        allowed = []
        for choice in candidates:
            others = [other for other in candidates if other != choice]
            # The worst case for a choice: its own risk is at its highest, and the others are at
            # their lowest. The best case is the reverse.
            best_rival_at_least = min([at_least[other] for other in others], default=1)
            if self.passes(at_most[choice], best_rival_at_least):
                allowed.append(choice)
                continue
            # There is another candidate here, because a single one has passed the test above.
            best_rival_at_most = min([at_most[other] for other in others])
            if self.passes(at_least[choice], best_rival_at_most):
                return None
        return tuple(allowed)


def safest(risk: Mapping[Choice, float], candidates: Iterable[Choice]) -> Choice:
    """Return the candidate with the least risk. Of several that tie up to rounding, the first."""
    return Settings(delta=1.0).allowed(risk, candidates)[0]
