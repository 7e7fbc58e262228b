"""The caller's side of a PRISM model: it reads the file once, and asks Storm's worker."""

from __future__ import annotations

import math
import os
import struct
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import TypeVar

import numpy as np

from shield.engines import storm_problem
from shield.errors import EngineFailure, InvalidInput
from shield.models.graph import Graph
from shield.models.prism.ball import Ball
from shield.models.prism.dialect import model_type
from shield.models.prism.source import (
    PrismInput,
    State,
    Variable,
    constants_of,
    number_type,
    read_program,
    state_of,
    state_text,
)
from shield.values import shown
from shield.worker.supervisor import Worker

Result = TypeVar("Result")


class PrismModel:
    """An MDP in the PRISM language, with values for its open constants.

    The file is read and checked at once. Changing it later has no effect.
    """

    def __init__(
        self, path: str | os.PathLike[str], constants: Mapping[str, float] | None = None
    ) -> None:
        if not isinstance(path, str | os.PathLike):
            raise InvalidInput(f"a PRISM model needs the path of a file, not {shown(path)}")
        self._path, worker = os.fsdecode(path), Worker()
        with _about(self._path):
            self._source = PrismInput(read_program(self._path), constants_of(constants))
            self._variables = _load(worker, partial(_variables, self._source))
        if model_type(self._source.text) == "pomdp":
            notice = "this POMDP is read as an MDP, as the shield is given the whole state"
            warnings.warn(f"{self._path}: {notice}", stacklevel=2)
        # The first shield takes over the worker that has parsed the program.
        self._idle_workers = [worker]


class PrismSource:
    """The graph keeps a state as its packed values."""

    def __init__(self, model: PrismModel, unsafe: str) -> None:
        self._path, self._variables = model._path, model._variables
        self.prefix = f"{self._path}: "
        # A build has a fixed cost, and a state one that grows with the commands.
        self.fewest = max(400, 250_000 // (50 + model._source.text.count("->")))
        ranges = (each.bounds or (0, 1) for each in self._variables)
        self._most_states = math.prod(high - low + 1 for low, high in ranges)
        self._packing = f"{len(self._variables)}{number_type(self._variables)}"
        self._program, self._closed = (model._source, unsafe), False
        try:
            self._worker = model._idle_workers.pop()
        except IndexError:
            self._worker = Worker()
        with _about(self._path):
            _load(self._worker, partial(_prepare, *self._program))

    def admit(self, state: object) -> bytes:
        try:
            return struct.pack(self._packing, *state_of(state, self._variables))
        except InvalidInput as error:
            raise InvalidInput(f"{self._path}: {error}") from None

    def shown(self, state: bytes) -> str:
        return state_text(struct.unpack(self._packing, state), self._variables)

    def explore(self, graph: Graph, state: bytes, most: int, steps: int | None) -> int:
        """Storm cannot stop at a depth, nor skip what is known, so it builds a whole ball."""
        if steps is None and self._is_nearly_all(graph, most):
            most = self._most_states + 1
        # With a limit of 1 it would not expand even the first state.
        if (ball := self._ask(_ball, state, max(most, 2))) is None:
            raise MemoryError
        states = [each.tobytes() for each in ball.states]
        new = [place for place, each in enumerate(states) if each not in graph.numbers]
        graph.meet([states[place] for place in new], ball.unsafe[new].tobytes())
        numbers = np.array([graph.numbers[each] for each in states])
        graph.faulty.update(numbers[ball.unsound].tolist())
        fresh = np.flatnonzero(~graph.is_expanded()[numbers[ball.expanded]])
        rows = ball.rows_of(ball.expanded[fresh])
        rows = rows._replace(states=numbers[rows.states], successors=numbers[rows.successors])
        graph.add(rows, [ball.actions[row] for row in fresh.tolist()])
        return len(ball.rows.successors)

    def _is_nearly_all(self, graph: Graph, most: int) -> bool:
        """The variables' ranges leave so few more states that a ball between would be wasted."""
        transitions = self._most_states * graph.transitions // max(len(graph.actions), 1)
        fits = graph.actions and not graph.limit.excess(self._most_states, transitions, 1)
        return bool(fits) and self._most_states <= 8 * most

    def retry(self, graph: Graph, state: bytes) -> None:
        self._ask(_raise_fault, state)

    def require_open(self) -> None:
        if self._closed:
            raise EngineFailure("the shield is closed")

    def close(self) -> None:
        self._closed = True
        self._worker.close()

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_closed": False}

    def _ask(self, function: Callable[..., Result], state: bytes, *more: object) -> Result:
        values = struct.unpack(self._packing, state)
        with _about(self._path):
            return _call(self._worker, partial(function, *self._program, values, *more))


def _call(worker: Worker, function: Callable[[], Result]) -> Result:
    try:
        worker.start()
        return worker.call(function)
    except EngineFailure:
        if problem := storm_problem():
            raise EngineFailure(f"{problem}, or write the model as a Python function") from None
        raise


@contextmanager
def _about(path: str) -> Iterator[None]:
    try:
        yield
    except InvalidInput as error:
        error.args = (f"{path}: {error}",)
        raise


def _load(worker: Worker, function: Callable[[], Result]) -> Result:
    """If it fails, the worker is closed."""
    with ExitStack() as on_error:
        on_error.callback(worker.close)
        try:
            result = _call(worker, function)
        except EngineFailure as failure:
            if "MemoryError" in str(failure):
                raise InvalidInput("the program is too large for Storm's memory") from None
            if not str(failure).endswith("it died"):
                raise
            raise InvalidInput(
                "Storm dies when it reads this, as it does of a renamed module with an integer "
                "without a range, or of very deep nesting"
            ) from None
        on_error.pop_all()
        return result


# These run in the worker, which alone may load Storm. Each brings the whole source, as the worker
# may be a new one; one that has seen the source does not parse it again.


def _variables(source: PrismInput) -> tuple[Variable, ...]:
    from shield.models.prism.program import parsed_program

    return parsed_program(source).variables


def _prepare(source: PrismInput, unsafe: str) -> None:
    from shield.models.prism.building import builder_of

    builder_of(source, unsafe)


def _ball(source: PrismInput, unsafe: str, state: State, most: int) -> Ball | None:
    """None if it does not fit into the worker's memory."""
    from shield.models.prism.building import builder_of

    with suppress(MemoryError):
        return builder_of(source, unsafe).ball(state, most)
    return None


def _raise_fault(source: PrismInput, unsafe: str, state: State) -> None:
    from shield.models.prism.building import builder_of

    raise builder_of(source, unsafe).fault(state)
