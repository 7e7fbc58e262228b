"""What a shield is asked with, and the one rule that turns risks into allowed choices."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, TypeVar

from shield.limits import MAX_HORIZON
from shield.values import share, whole

Choice = TypeVar("Choice")

# Relative only: engines round differently, but a risk of 1e-12 is not 0.
_SLACK = 1 + 1e-9


class Settings(NamedTuple):
    horizon: int = 15
    delta: float = 1.0
    threshold: float = 0.0

    @classmethod
    def checked(
        cls, horizon: object, delta: object, threshold: object = 0.0, most: int = MAX_HORIZON
    ) -> Settings:
        return cls(
            whole("horizon", horizon, 1, most), share("delta", delta), share("threshold", threshold)
        )

    def changed(self, horizon: object, delta: object, threshold: object) -> Settings:
        """With the values that are not None, checked."""
        asked = horizon, delta, threshold
        horizon, delta, threshold = (
            b if a is None else a for a, b in zip(asked, self, strict=True)
        )
        return self.checked(horizon, delta, threshold)

    def allowed(
        self, risk: Mapping[Choice, float], candidates: Iterable[Choice]
    ) -> tuple[Choice, ...]:
        choices = tuple(candidates)
        least = min((risk[choice] for choice in choices), default=0.0)
        return tuple(choice for choice in choices if self.passes(risk[choice], least))

    def allowed_by_bounds(
        self,
        at_least: Mapping[Choice, float],
        at_most: Mapping[Choice, float],
        candidates: Sequence[Choice],
    ) -> tuple[Choice, ...] | None:
        """The allowed choices, if they are the same for all risks within these bounds."""
        if not any(at_most.values()):
            return tuple(candidates)
        allowed = []
        for choice in candidates:
            others = [other for other in candidates if other != choice]
            if self.passes(at_most[choice], min(map(at_least.__getitem__, others), default=1)):
                allowed.append(choice)
            elif self.passes(at_least[choice], min(map(at_most.__getitem__, others))):
                return None
        return tuple(allowed)

    def passes(self, risk: float, least: float) -> bool:
        """The paper's delta rule, or else a risk within the threshold."""
        return self.delta * risk <= least * _SLACK or risk <= self.threshold * _SLACK


def safest(risk: Mapping[Choice, float], candidates: Iterable[Choice]) -> Choice:
    """The first of those with the least risk, so that rounding breaks no tie."""
    return Settings().allowed(risk, candidates)[0]
