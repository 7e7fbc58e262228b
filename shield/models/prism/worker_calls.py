"""The calls that a PRISM model makes to its worker process, and the errors that they give.

Only the worker may load Storm. Storm can crash or stall on a bad program, and must not take the
user's process with it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TypeVar

from shield.engines import storm_problem
from shield.errors import EngineFailure, InvalidInput
from shield.models.prism.ball import Ball
from shield.models.prism.user_input import PrismInput, State, Variable
from shield.worker.supervisor import Worker

Result = TypeVar("Result")


def call(worker: Worker, function: Callable[[], Result]) -> Result:
    """Run a function in the worker. If Storm is missing, the error says how to get it."""
    try:
        worker.start()
        return worker.call(function)
    except EngineFailure:
        problem = storm_problem()
        if problem:
            raise EngineFailure(f"{problem}, or write the model as a Python function") from None
        raise


def call_that_parses(worker: Worker, function: Callable[[], Result]) -> Result:
    """Run a function that reads the program. If Storm dies of that, the program is to blame.

    After any error the worker is closed, as the caller gets no object that could close it.
    """
    try:
        return call(worker, function)
    except BaseException as error:
        worker.close()
        if isinstance(error, EngineFailure) and "MemoryError" in str(error):
            raise InvalidInput("the program is too large for Storm's memory") from None
        if isinstance(error, EngineFailure) and str(error).endswith("it died"):
            raise InvalidInput(
                "Storm dies when it reads this program. Known causes are very deep nesting, a "
                "division such as 1/0, and renaming a module in which an integer variable has no "
                "range"
            ) from None
        raise


@contextmanager
def errors_about(path: str) -> Iterator[None]:
    """Put the name of the file in front of the message of any InvalidInput."""
    try:
        yield
    except InvalidInput as error:
        error.args = (f"{path}: {error}",)
        raise


# The functions below run in the worker. Each is given the whole program, as the worker may have
# been replaced by a new one. A worker that has seen the program does not parse it again.


def read_variables(prism_input: PrismInput) -> tuple[Variable, ...]:
    """Parse the program, and return its variables."""
    from shield.models.prism.program import parsed_program

    return parsed_program(prism_input).variables


def prepare_builder(prism_input: PrismInput, unsafe: str) -> None:
    """Check the `unsafe` condition, and get Storm ready to build."""
    from shield.models.prism.building import builder_of

    builder_of(prism_input, unsafe)


def build_ball(
    prism_input: PrismInput, unsafe: str, centre: State, state_count: int
) -> Ball | None:
    """Build the states around the centre. None means that they do not fit into the memory."""
    from shield.models.prism.building import builder_of

    with suppress(MemoryError):
        return builder_of(prism_input, unsafe).ball(centre, state_count)
    return None


def raise_fault(prism_input: PrismInput, unsafe: str, state: State) -> None:
    """Raise the error that says why this state is faulty."""
    from shield.models.prism.building import builder_of

    raise builder_of(prism_input, unsafe).fault(state)
