"""Drawing the adversaries' moves of a round, one after the other."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol

from shield.errors import InvalidInput
from shield.values import as_float, shown


class Chance(Protocol):
    """A `random.Random` or a numpy `Generator`."""

    def random(self) -> float: ...


class Lottery:
    """All draws come from one random number, by narrowing its interval.

    A seed so picks the round that it would pick from the list of all rounds.
    """

    _DRAWS_PER_NUMBER = 8  # each uses up some of the number's 53 bits

    def __init__(self, rng: Chance) -> None:
        self._rng, self._draws = rng, 0
        self._point = self._number()

    def draw(self, chances: Sequence[float]) -> int:
        """The index of the chance that comes true."""
        if self._draws == self._DRAWS_PER_NUMBER:
            self._point, self._draws = self._number(), 0
        self._draws += 1
        index = 0
        while index + 1 < len(chances) and self._point >= chances[index]:
            self._point -= chances[index]
            index += 1
        self._point /= chances[index]
        return index

    def _number(self) -> float:
        usable = callable(getattr(self._rng, "random", None)) and not isinstance(self._rng, type)
        number = as_float(self._rng.random()) if usable else None
        if number is None or not 0 <= number < 1:
            what = "rng must be a random.Random or a numpy Generator"
            raise InvalidInput(f"{what}, not {shown(self._rng)}")
        return number
