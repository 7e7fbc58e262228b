"""Runs a function once for each way in which its random choices can fall.

Take a step that tosses a coin, and rolls a die only after tails. The first run takes the first
option of every choice, so it sees heads. It notes that tails is still to be tried. The second run
takes tails and then a 1, and notes the other five faces. After seven runs, nothing is left to try.

The list of options that a run must take is its *script*. The probability of a run is the product of
the probabilities of the options that it took.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable, Sequence
from contextvars import ContextVar
from typing import NamedTuple, NoReturn, TypeVar

from shield.errors import UnusableModel
from shield.models.simulator.locations import calling_line

Result = TypeVar("Result")

MAX_WAYS = 10_000
"""The most ways in which one step may fall. Each costs a call of `step`."""

SMALLEST_PROBABILITY = math.ulp(0.0)
"""Stands for a probability that is too small for a float, since 0 would mean "impossible"."""

NOT_REPEATABLE = (
    "step did something else when it was run again from the same state. It depends on something "
    "that is not among the environment's attributes, such as the time, a cached object or another "
    "library's generator. Keep all that step depends on in attributes, and draw from "
    "self.np_random"
)


class _Choice(NamedTuple):
    taken: int
    option_count: int


class _Stop(BaseException):
    """Ends a run that was refused. The environment's `except Exception` does not catch it."""


class _Run:
    """One call of the function. It follows its script, and then takes each first option."""

    def __init__(self, script: list[_Choice], ways_until_limit: int) -> None:
        self.choices = script
        self.choices_made = 0
        self.probability = 1.0
        self.ways_until_limit = ways_until_limit
        self.refusal: str | None = None

    def choose(self, option_count: int) -> int:
        if self.choices_made == len(self.choices):
            self.ways_until_limit -= option_count - 1
            if self.ways_until_limit < 0:
                refuse_too_many_ways()
            self.choices.append(_Choice(0, option_count))
        choice = self.choices[self.choices_made]
        if choice.option_count != option_count:
            refuse(NOT_REPEATABLE)
        self.choices_made += 1
        return choice.taken


_current_run: ContextVar[_Run | None] = ContextVar("current_run", default=None)


def every_way(function: Callable[[], Result]) -> list[tuple[float, Result]]:
    """Call a function once for each way in which its choices can fall.

    Returns:
        The probability and the result of each call.

    Raises:
        UnusableModel: The function called `refuse`, or it has more than MAX_WAYS ways.
    """
    results = []
    ways_until_limit = MAX_WAYS - 1
    # Each entry stands for a script: an earlier run's choices up to a position, and a new choice
    # there. The oldest entry goes first, because a short script reveals the most further ways. So
    # a step with too many ways is refused after few runs.
    untried: deque[tuple[list[_Choice], int, _Choice]] = deque()
    script: list[_Choice] = []
    while True:
        script_length = len(script)
        run = _Run(script, ways_until_limit)
        result = _perform(run, function)
        results.append((max(run.probability, SMALLEST_PROBABILITY), result))
        ways_until_limit = run.ways_until_limit
        for position in range(script_length, len(run.choices)):
            option_count = run.choices[position].option_count
            for option in range(1, option_count):
                untried.append((run.choices, position, _Choice(option, option_count)))
        if not untried:
            return results
        earlier_choices, position, new_choice = untried.popleft()
        script = [*earlier_choices[:position], new_choice]


def _perform(run: _Run, function: Callable[[], Result]) -> Result:
    """Call the function for one run. Raise its refusal, even if the function caught that."""
    previous_run = _current_run.get()
    try:
        _current_run.set(run)
        result = function()
    except (_Stop, Exception):
        if run.refusal is None:
            raise
    finally:
        _current_run.set(previous_run)
    if run.refusal is not None:
        raise UnusableModel(run.refusal)
    if run.choices_made < len(run.choices):
        raise UnusableModel(NOT_REPEATABLE)
    return result


def choose_evenly(option_count: int) -> int:
    """Return this run's choice among equally likely options, numbered from 0."""
    run = _run_that_draws()
    if option_count == 1:
        return 0
    taken = run.choose(option_count)
    run.probability /= option_count
    return taken


def choose_by_weight(weights: Sequence[float]) -> int:
    """Return the index of this run's choice. An option of weight 0 is never chosen."""
    run = _run_that_draws()
    possible = [index for index, weight in enumerate(weights) if weight > 0]
    if len(possible) == 1:
        return possible[0]
    taken = possible[run.choose(len(possible))]
    run.probability *= weights[taken] / math.fsum(weights)
    return taken


def choose_first_of_two(first_weight: float, second_weight: float) -> bool:
    """Say whether this run takes the first of two options. Both weights must be above 0."""
    run = _run_that_draws()
    takes_first = run.choose(2) == 0
    run.probability *= (first_weight if takes_first else second_weight) / (
        first_weight + second_weight
    )
    return takes_first


def choose_distinct(option_count: int, how_many: int) -> list[int]:
    """Return this run's choice of different options, in order. All orders are equally likely."""
    if how_many > 0 and option_count > MAX_WAYS:
        refuse_too_many_ways()
    remaining = list(range(option_count)) if how_many > 0 else []
    return [remaining.pop(choose_evenly(len(remaining))) for _ in range(how_many)]


def _run_that_draws() -> _Run:
    run = _current_run.get()
    if run is None:
        refuse(
            "a random draw was made on a copy of the environment, outside the call of step. A rule "
            "must not draw, and step must not draw in another thread"
        )
    return run


def is_running() -> bool:
    """Say whether this thread is inside a run."""
    return _current_run.get() is not None


def was_refused() -> bool:
    """Say whether the current run was refused. It can still go on after a bare `except:`."""
    run = _current_run.get()
    return run is not None and run.refusal is not None


def refuse(reason: str) -> NoReturn:
    """Refuse the environment, and name the line of its code that is running.

    Inside a run, the refusal is also recorded, so that it stands if the environment catches it.
    """
    message = f"{reason} (at {calling_line()})"
    run = _current_run.get()
    if run is None:
        raise UnusableModel(message)
    if run.refusal is None:
        run.refusal = message
    raise _Stop


def refuse_too_many_ways() -> NoReturn:
    """Refuse a step that has more than MAX_WAYS ways."""
    refuse(
        f"the random draws of one step can fall in more than {MAX_WAYS:,} ways, which is too many "
        "to list. If a loop draws until a value fits, draw once among the values that fit. "
        "Otherwise give the shield a model as a function"
    )
