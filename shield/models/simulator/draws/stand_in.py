"""What the stand-ins for all kinds of random generator have in common."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable
from decimal import Context, Decimal, localcontext
from typing import Any, ClassVar, NoReturn

from shield.models.simulator.draws.branching import (
    MAX_WAYS,
    SMALLEST_PROBABILITY,
    choose_by_weight,
    refuse,
    refuse_too_many_ways,
    was_refused,
)


class StandIn:
    """Takes the place of a random generator in a copy. It refuses each method that it lacks."""

    shared_spare: ClassVar[Any]
    """A real generator of the same kind, which no environment owns."""

    was_used = False
    """Whether a step has drawn from this stand-in."""

    @property
    def spare(self) -> Any:
        """The real generator that checks a draw's arguments. Asking for it counts as a draw."""
        self.was_used = True
        return self.shared_spare

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """Make `isinstance` answer as it does for the real generator."""
        return type(self.shared_spare)

    def __getattr__(self, name: str) -> Any:
        real = getattr(self.shared_spare, name)  # raises AttributeError as a real generator would

        def refuse_call(*arguments: Any, **options: Any) -> Any:
            if was_refused():
                return real(*arguments, **options)  # see `listed_draw`
            return self.refuse_draw(f"{name}()")

        return refuse_call if callable(real) else self.refuse_draw(name)

    def __reduce_ex__(self, protocol: object) -> NoReturn:
        refuse("step copies a random generator, so its draws would not be independent")

    def refuse_draw(self, call: str) -> NoReturn:
        """Refuse the environment, because it makes a call whose outcomes cannot be listed."""
        refuse(
            f"the shield cannot list the outcomes of {type(self.spare).__name__}.{call}. It can "
            "list whole numbers, choice, shuffle, permutation, binomial, and a uniform number that "
            "is only compared. Use one of these, or give the shield a model as a function"
        )


def listed_draw(method: Callable[..., Any]) -> Callable[..., Any]:
    """Make a stand-in's method follow the argument rules of the real method with the same name.

    The call first goes to the spare generator, which raises the library's own error if an argument
    is wrong. The decorated method then gets the spare's result as its parameter `example`, and
    returns a value of the same type and shape.
    """
    name = method.__name__
    known_options = frozenset(inspect.signature(method).parameters)

    @functools.wraps(method)
    def draw(self: StandIn, *arguments: Any, **options: Any) -> Any:
        example = getattr(self.spare, name)(*arguments, **options)
        if was_refused():
            # The environment caught the refusal. Real draws let a loop that retries come to an end.
            return example
        for option in options:
            if option not in known_options:
                self.refuse_draw(f"{name}({option}=...)")
        return method(self, example, *arguments, **options)

    return draw


def choose_binomial(trials: int, probability: float) -> int:
    """Return this run's choice of the number of successes in independent trials."""
    if probability in (0, 1):
        return trials if probability == 1 else 0
    if trials >= MAX_WAYS:
        refuse_too_many_ways()
    return choose_by_weight(_binomial_probabilities(trials, probability))


@functools.lru_cache(maxsize=32)
def _binomial_probabilities(trials: int, probability: float) -> list[float]:
    # The first term can be far too small for a float, so the terms are decimals.
    with localcontext(Context(prec=40)):
        success = Decimal(probability)
        terms = [(1 - success) ** trials]
        for count in range(trials):
            terms.append(terms[-1] * (trials - count) / (count + 1) * success / (1 - success))
    return [max(float(term), SMALLEST_PROBABILITY) for term in terms]
