"""The Storm engine's solver: Storm checks a PRISM program, and this module reads the risks back.

Only a worker process imports this module, because Storm writes its log to standard output.
stormpy has no type annotations, so its objects are typed as Any.
"""

from __future__ import annotations

import math
import os
import sys
import tempfile
from collections.abc import Iterator, Sequence
from typing import IO, Any

import numpy as np
import stormpy
from stormpy import developer

from shield.agent import Agent, moved, ways
from shield.arena import DIRECTIONS, Direction
from shield.bounds.bounded_mdp import BoundedMdp
from shield.engines.storm.prism_program import (
    PROPERTY,
    UPPER_BOUND_PROPERTY,
    Numbering,
    agent_name,
    render,
)
from shield.situation import Situation, possible_rounds
from shield.submdp.forecast import Bounds, Forecast, forecast_of, mark_won
from shield.submdp.layer import Values
from shield.submdp.unfolding import SubMdp

Agents = tuple[Agent | None, ...]
"""The avatar, and then each adversary. None stands for an adversary that is off the board."""


def solve(mdp: SubMdp, text: str | None = None) -> Forecast:
    """Return the exact risks of the whole product. `text` is its program, if already rendered."""
    model, states, (result,) = _model_check(mdp.situation, text or render(mdp), [PROPERTY])
    return forecast_of(mdp, _risks_by_round(mdp, states, result), model.nr_states)


def solve_bounded(mdp: BoundedMdp, text: str | None = None) -> Forecast:
    """Return both bounds of a bounded model. `text` is its program, if already rendered."""
    near = mdp.situation.among(mdp.near)  # The program has variables only for these adversaries.
    tasks = mdp.decision.tasks
    # PROPERTY is the probability of a crash, which in a bounded model is the lower bound.
    model, states, (lower, upper) = _model_check(
        near, text or render(mdp), [PROPERTY, UPPER_BOUND_PROPERTY]
    )
    starts = list(states.of_tasks(0, (near.avatar, *near.adversaries), tasks))

    def by_task(result: Any) -> dict[Direction, float]:
        # A missing state gives NaN, for which the shield raises EngineFailure. The upper bound is a
        # sum of probabilities, and may exceed 1.
        return {
            task: math.nan if state is None else min(result.get_value(state), 1.0)
            for task, state in zip(tasks, starts, strict=True)
        }

    bounds = Bounds(at_least=by_task(lower), at_most=by_task(upper))
    return Forecast(mdp.situation, mdp.horizon, bounds, model.nr_states)


def _model_check(
    start: Situation, text: str, formulas: list[str]
) -> tuple[Any, _StateFinder, list[Any]]:
    """Build a program's model and check each formula in all of its states.

    Returns the model, a finder for its states, and one result for each formula.
    """
    program = parse_text(text)
    properties = [stormpy.parse_property(formula, program) for formula in formulas]
    options = stormpy.BuilderOptions(properties)
    builder = developer.make_explicit_model_builder[float](program, options)
    model = builder.build()
    environment = _topological_solver()
    results = [stormpy.model_checking(model, each, environment=environment) for each in properties]
    return model, _StateFinder(start, program, builder.export_explicit_state_lookup()), results


def parse_text(text: str) -> Any:
    """Return Storm's parse of a PRISM program that is given as text."""
    with nameless_file() as file:
        file.write(text)
        file.seek(0)
        return stormpy.parse_prism_program(f"/dev/fd/{file.fileno()}", simplify=False)


def nameless_file() -> IO[str]:
    """Open a temporary file that has no name, so that a killed worker leaves nothing behind.

    A file is needed because Storm cannot parse a string.
    """
    if sys.platform == "linux" and hasattr(os, "memfd_create"):
        return open(os.memfd_create("program"), "w+", encoding="utf-8")
    return tempfile.TemporaryFile("w+", encoding="utf-8")


def _topological_solver() -> Any:
    """Return the settings with which Storm solves the states in topological order.

    Every transition increases the program's timer, so the model has no cycles. One pass in that
    order is then exact, whereas Storm's default stops value iteration at some precision.
    """
    environment = stormpy.Environment()
    environment.solver().min_max().method = stormpy.environments.MinMaxMethod.TOPOLOGICAL
    return environment


class _StateFinder:
    """Finds the number that Storm gave a state, from the values of the program's variables.

    Storm could instead keep the variables' values for all states, but that makes building the
    model much slower, and only the few states up to the decision are needed.
    """

    def __init__(self, start: Situation, program: Any, lookup: Any) -> None:
        self._numbering = Numbering(start.arena)
        agents = start.avatar, *start.adversaries
        self._lengths = [len(agent.body) if agent else 1 for agent in agents]
        self._manager = program.expression_manager
        self._lookup = lookup
        self._agent_valuations: dict[tuple[int, Agent | None, int], dict[Any, Any]] = {}

    def of_tasks(
        self, round_: int, agents: Agents, tasks: Sequence[Direction]
    ) -> Iterator[int | None]:
        """Yield for each task the state in which the avatar must take it.

        The result is None for a task if Storm has not built that state.
        """
        valuation = self._valuation({"time": round_})
        # The program sets `bumped` when the avatar runs into a body.
        valuation[self._manager.get_variable("bumped")] = self._manager.boolean(False)
        for index, agent in enumerate(agents):
            valuation |= self._agent_valuation(index, agent, round_)
        for task in tasks:
            task_number = DIRECTIONS.index(task) + 1  # In the program, 0 means no task.
            yield self._lookup.lookup(valuation | self._valuation({"task": task_number}))

    def _agent_valuation(self, index: int, agent: Agent | None, round_: int) -> dict[Any, Any]:
        """Return the values of one agent's variables: its tiles and its heading.

        The round is needed because in round 0 every heading has the special value START.
        """
        key = index, agent, round_
        if key not in self._agent_valuations:
            name = agent_name(index)
            tiles = self._numbering.body(agent, self._lengths[index])
            values = {f"{name}{part}": tile for part, tile in enumerate(tiles)}
            values[f"{name}_heading"] = self._numbering.heading(agent, round_)
            self._agent_valuations[key] = self._valuation(values)
        return self._agent_valuations[key]

    def _valuation(self, values: dict[str, int]) -> dict[Any, Any]:
        """Convert names and integers to Storm's variables and expressions."""
        manager = self._manager
        return {
            manager.get_variable(name): manager.integer(value) for name, value in values.items()
        }


def _risks_by_round(mdp: SubMdp, states: _StateFinder, result: Any) -> Iterator[Values]:
    """Yield the risks of each round up to the decision, as an array [task, adversary 1, ...].

    Storm builds only the states that the start leads to. All other entries stay NaN.
    """
    tasks = mdp.decision.tasks
    rounds = range(mdp.decision.rounds + 1)
    for round_, reached in zip(rounds, _reachable_situations(mdp), strict=False):
        indices = [layer.indices() for layer in mdp.layers[round_][1:]]
        risks = np.full([len(tasks), *map(len, indices)], np.nan)
        for situation, agents in reached.items():
            position = [
                index_of[adversary]
                for index_of, adversary in zip(indices, situation.adversaries, strict=True)
            ]
            for row, state in enumerate(states.of_tasks(round_, agents, tasks)):
                if state is not None:
                    risks[(row, *position)] = result.get_value(state)
        mark_won(risks)
        yield risks


def _reachable_situations(mdp: SubMdp) -> Iterator[dict[Situation, Agents]]:
    """Yield for each round the situations that it can start with, while the avatar has no choice.

    Each situation comes with its agents as the program holds them. The two differ for an adversary
    that has just left the board: it is None in the situation, but the program clears its tiles
    only one round later.
    """
    start, arena = mdp.situation, mdp.situation.arena
    reached: dict[Situation, Agents] = {start: (start.avatar, *start.adversaries)}
    while True:
        yield reached
        previous, reached = reached, {}
        for situation in previous:
            agents = (situation.avatar, *situation.adversaries)
            for _, moves, after in possible_rounds(situation, ways(arena, situation.avatar)[0]):
                if after is not None and not after.won:
                    reached[after] = tuple(
                        moved(arena, agent, way) if agent and way else None
                        for agent, way in zip(agents, moves, strict=True)
                    )
