"""A Python function as the model: its states are found breadth first, and remembered."""

from __future__ import annotations

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass

import psutil

from shield.models.expansion import (
    Expansion,
    ModelFunction,
    Rule,
    TooManyOutcomes,
    expand,
    hashable,
    is_unsafe,
)
from shield.models.iteration import Future
from shield.models.risks import MAX_BYTES, OUT_OF_MEMORY, FutureLimit, Risks, too_large
from shield.values import plain

_STATES_BETWEEN_WEIGHINGS = 256


@dataclass(slots=True, eq=False)
class _Node:
    state: Hashable
    unsafe: bool
    expansion: Expansion | None = None
    successors: tuple[_Node, ...] = ()


class _Memory:
    """The states met so far. They may be of any size, so the process's growth is weighed too."""

    def __init__(self) -> None:
        self.nodes: dict[Hashable, _Node] = {}
        self.transitions = self.bytes = 0

    def release(self) -> None:
        """Cycles would keep the nodes until the collector's next full pass."""
        for node in self.nodes.values():
            node.successors = ()


class FunctionChecker:
    def __init__(self, model: ModelFunction, unsafe: Rule, limit: FutureLimit) -> None:
        self._model, self._unsafe, self._limit = model, unsafe, limit
        self._memory, self._most_bytes = _Memory(), 0

    def admit(self, state: object) -> Hashable:
        return hashable(plain(state))

    def risks(self, state: Hashable, horizon: int) -> Risks:
        future, before = Future(), _resident_bytes()
        self._most_bytes = before + MAX_BYTES
        try:
            with suppress(MemoryError):
                return self._solve(future, self._node(state), horizon)
            self._forget()
            raise too_large(horizon, OUT_OF_MEMORY, min(len(future.states_within), horizon) - 1)
        finally:
            del future  # its arrays are not remembered, so they are not to be weighed
            memory = self._memory
            memory.bytes += max(0, _resident_bytes() - before)
            full = self._limit.excess(len(memory.nodes), memory.transitions, 1)
            if full or memory.bytes > MAX_BYTES / 2:
                self._forget()

    def close(self) -> None:
        """There is nothing to stop."""

    def _forget(self) -> None:
        self._memory.release()
        self._memory = _Memory()

    def __reduce__(self) -> tuple[object, ...]:
        return FunctionChecker, (self._model, self._unsafe, self._limit)

    def _solve(self, future: Future, start: _Node, horizon: int) -> Risks:
        try:
            actions = self._expansion(start).actions
            if start.unsafe or not actions:
                return Risks(dict.fromkeys(actions, 1.0), 1)
            nodes = self._explore(future, start, horizon)
        except TooManyOutcomes:
            excess = f"{self._limit.transitions:,} transitions"
            raise too_large(horizon, excess, len(future.states_within) - 1) from None
        risks = future.risks([node.unsafe for node in nodes], horizon)
        return Risks(dict(zip(actions, risks, strict=True)), len(nodes))

    def _explore(self, future: Future, start: _Node, horizon: int) -> list[_Node]:
        nodes, numbers, done = [start], {start: 0}, 0
        most_states, most_transitions = self._limit.states, self._limit.transitions
        for steps in range(1, horizon + 1):
            for node in nodes[done:]:
                if node.unsafe or not (expansion := self._expansion(node)).actions:
                    future.add_end()
                    continue
                for after in node.successors:
                    if after not in numbers:
                        numbers[after] = len(nodes)
                        nodes.append(after)
                successors = [numbers[after] for after in node.successors]
                future.add(expansion.outcome_counts, expansion.probabilities, successors)
                if len(nodes) > most_states or future.transitions > most_transitions:
                    break
            if excess := self._limit.excess(len(nodes), future.transitions, steps):
                raise too_large(horizon, excess, steps - 1)
            done = future.states_within[-1]
            future.states_within.append(len(nodes))
        return nodes

    def _node(self, state: Hashable) -> _Node:
        nodes = self._memory.nodes
        try:
            node = nodes.get(state)
        except TypeError:
            node = nodes.get(hashable(state))
        if node is None:
            node = nodes[state] = _Node(state, is_unsafe(self._unsafe, state))
            if not len(nodes) % _STATES_BETWEEN_WEIGHINGS and _resident_bytes() > self._most_bytes:
                raise MemoryError
        return node

    def _expansion(self, node: _Node) -> Expansion:
        if node.expansion is None:
            expansion, successors = expand(self._model, node.state, self._limit.transitions)
            node.successors = tuple(map(self._node, successors))
            node.expansion = expansion
            self._memory.transitions += len(successors)
        return node.expansion


def _resident_bytes() -> int:
    return psutil.Process().memory_info().rss
