"""The exact risks within a horizon, by a depth-first search that explores as little as it can.

Value iteration (finite_horizon.py) needs every state within the horizon. That is wasteful where
states are costly to make and seldom come again, as with a Simulator of a video game. This search
uses the fact that no risk is below 0: as soon as one action of a state has risk 0, the state's
other actions do not matter, and are never tried.

The search follows the definition of a risk:

    risk(state, action, steps) = the sum of probability * least_risk(successor, steps - 1)
    least_risk(state, steps)   = 1 if the state is unsafe,
                                 0 if no step or no action is left,
                                 and otherwise the least risk(state, action, steps) of its actions
"""

from __future__ import annotations

from collections.abc import Generator, Hashable
from dataclasses import dataclass, field
from typing import Any

from shield.errors import ModelTooLarge
from shield.models.algorithms import SMALLEST_RISK
from shield.models.decision import Decision
from shield.models.environment.product import Product
from shield.models.explorer import exploring_progress
from shield.models.finite_horizon import Answer
from shield.models.limits import MEMORY_LIMIT_TEXT, MemoryGuard, MemoryMeter, SizeLimits
from shield.settings import Settings
from shield.turns import Turns


@dataclass(slots=True)
class _Node:
    """What the search remembers about one state."""

    state: Hashable
    is_unsafe: bool
    actions: tuple[Hashable, ...] | None = None
    outcomes: dict[Hashable, list[tuple[float, int]]] = field(default_factory=dict)
    """For each action that has been tried: the probability and the number of each successor."""
    safe_steps: int = 0
    """The least risk is known to be 0 for this many steps, and therefore also for fewer."""
    safe_action: Hashable = None
    """The action that showed this. It is tried first when more steps are asked for."""
    least_risks: dict[int, float] = field(default_factory=dict)
    """The least risks above 0 that are known, by the steps left."""


Search = Generator[tuple[_Node, int, Hashable], float, float]
"""A part of the search. It yields a node, the steps left and the action that led there. It is sent
that node's least risk, and finally returns its own result. Generators take the place of recursive
calls, which would overflow Python's stack at a long horizon."""


class DepthFirstSolver:
    """The HorizonSolver for a Simulator. A copied or unpickled solver remembers nothing.

    A *question* is one call of `answer`. The solver remembers the states and risks that it has
    found for later questions, until they exceed a limit. Then it forgets them all.
    """

    def __init__(self, product: Product, limits: SizeLimits) -> None:
        self._product, self._limits, self._turns = product, limits, Turns()
        self._start_afresh(MemoryMeter())

    def __reduce__(self) -> tuple[object, ...]:
        return DepthFirstSolver, (self._product, self._limits)

    def answer(self, state: Hashable, settings: Settings) -> Answer:
        """Return the risks of a state's actions, and the actions that the settings allow."""
        answer = self._answers.get((state, settings))
        if answer is not None:
            return answer
        with self._turns.mine():
            self._forget_if_over_limit()
            self._begin_question()
            try:
                with exploring_progress(self._nodes), self._memory.measuring():
                    risks = self._risks(self._node_of(state), settings.horizon)
            except MemoryError:
                raise _too_large(MEMORY_LIMIT_TEXT) from None
            allowed = settings.allowed(risks, candidates=risks.keys())
            decision = Decision(risks, allowed, settings.horizon)
            answer = self._answers[state, settings] = Answer(decision, len(self._nodes))
        return answer

    def look_up_step(self, state: Any, action: Hashable, successor: Hashable) -> bool | None:
        """Say whether the successor is unsafe, or return None if the action cannot lead there."""
        number = self._numbers.get(state)
        outcomes = None if number is None else self._nodes[number].outcomes.get(action)
        if outcomes is None:
            # The verdict for a state has usually stored the outcomes of all its actions. They are
            # missing if the state is unsafe, as the search tries no action there, or if the solver
            # has forgotten the state since.
            with self._turns.mine():
                self._begin_question()
                node = self._node_of(state)
                if action not in self._actions(node):
                    return None
                outcomes = self._outcomes(node, action)
        successor_number = self._numbers.get(successor)
        for _, number in outcomes:
            if number == successor_number:
                return self._nodes[number].is_unsafe
        return None

    # The search.

    def _risks(self, node: _Node, horizon: int) -> dict[Any, float]:
        """Return the risk of each action of a state."""
        if node.is_unsafe:
            return dict.fromkeys(self._actions(node), 1.0)
        actions = self._actions(node)
        return {action: self._run(self._risk(node, action, horizon)) for action in actions}

    def _run(self, search: Search) -> float:
        """Run a search to its end, with a list in place of Python's call stack."""
        stack, result = [search], None
        while True:
            try:
                node, steps, last_action = stack[-1].send(result)  # type: ignore[arg-type]
            except StopIteration as finished:
                stack.pop()
                if not stack:
                    return float(finished.value)
                result = finished.value
            else:
                stack.append(self._least_risk(node, steps, last_action))
                result = None

    def _risk(self, node: _Node, action: Hashable, steps: int) -> Search:
        """Compute the risk of one action."""
        weighted_sum = total_probability = 0.0
        for probability, number in self._outcomes(node, action):
            successor = self._nodes[number]
            risk = _known_least_risk(successor, steps - 1)
            if risk is None:
                risk = yield successor, steps - 1, action
            if risk > 0:  # A tiny term must not round to 0, which would read as safe.
                weighted_sum += max(probability * risk, SMALLEST_RISK)
            total_probability += probability
        # The probabilities may not sum to exactly 1, but a certain risk must be exactly 1.
        return weighted_sum / total_probability

    def _least_risk(self, node: _Node, steps: int, last_action: Hashable) -> Search:
        """Compute and remember the least risk of a safe state."""
        actions = self._actions(node)
        # The order of the actions changes only the cost. In a new state the last action is
        # repeated first, which saves an eighth of the simulated steps on Breakout and CartPole.
        first = node.safe_action if node.safe_steps else last_action
        if first in actions:
            actions = (first, *(action for action in actions if action != first))
        least = 1.0 if actions else 0.0
        for action in actions:
            least = min(least, (yield from self._risk(node, action, steps)))
            if least == 0:
                node.safe_action = action
                break
        if least == 0:
            node.safe_steps = max(node.safe_steps, steps)
        else:
            node.least_risks[steps] = least
            self._count_entries(1)
        return least

    # Exploring and forgetting.

    def _node_of(self, state: Hashable) -> _Node:
        return self._nodes[self._number_of(state)]

    def _number_of(self, state: Hashable) -> int:
        number = self._numbers.get(state)
        if number is None:
            if len(self._nodes) - self._nodes_before_question >= self._limits.states:
                raise _too_large(f"{self._limits.states:,} states")
            self._memory_guard.count_state()
            self._nodes.append(_Node(state, self._product.is_unsafe(state)))
            number = self._numbers[state] = len(self._nodes) - 1
        return number

    def _actions(self, node: _Node) -> tuple[Hashable, ...]:
        if node.actions is None:
            node.actions = tuple(self._product.actions(node.state))
        return node.actions

    def _outcomes(self, node: _Node, action: Hashable) -> list[tuple[float, int]]:
        outcomes = node.outcomes.get(action)
        if outcomes is None:
            outcomes = node.outcomes[action] = [
                (probability, self._number_of(successor))
                for probability, successor in self._product.outcomes(node.state, action)
            ]
            self._count_entries(len(outcomes))
        return outcomes

    def _count_entries(self, count: int) -> None:
        """Count remembered outcomes and risks. The limit on transitions covers both."""
        self._entries += count
        if self._entries - self._entries_before_question > self._limits.transitions:
            raise _too_large(f"{self._limits.transitions:,} transitions")

    def _begin_question(self) -> None:
        """The limits apply to what one question adds, whatever was remembered before it."""
        self._nodes_before_question = len(self._nodes)
        self._entries_before_question = self._entries
        self._memory_guard = MemoryGuard()

    def _forget_if_over_limit(self) -> None:
        states = max(len(self._nodes), len(self._answers))
        # Unlike value iteration, this search keeps no table that grows with the horizon.
        exceeded = self._limits.exceeded_by(states, transitions=self._entries, horizon=1)
        if exceeded or self._memory.is_over_limit(states):
            self._start_afresh(self._memory.after_forgetting(states))

    def _start_afresh(self, memory: MemoryMeter) -> None:
        self._memory = memory
        self._entries = 0  # the number of remembered outcomes and risks
        self._answers: dict[tuple[Hashable, Settings], Answer] = {}
        self._numbers: dict[Hashable, int] = {}
        self._nodes: list[_Node] = []


def _known_least_risk(node: _Node, steps: int) -> float | None:
    """Return a state's least risk if no search is needed for it."""
    if node.is_unsafe:
        return 1.0
    return 0.0 if steps <= node.safe_steps else node.least_risks.get(steps)


def _too_large(limit: str) -> ModelTooLarge:
    """Make the error for an exceeded limit. The search does not learn which horizon would fit."""
    return ModelTooLarge(
        f"the future within the horizon exceeds the limit of {limit}; a shorter horizon may fit"
    )
