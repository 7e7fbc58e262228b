"""Storm checks a PRISM program, and its values are read back. This runs in the worker process."""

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
from shield.engines.storm.prism_program import PROPERTY, UPPER, Numbering, agent_name, render
from shield.situation import Situation, possible_rounds
from shield.submdp.forecast import Bounds, Forecast, forecast_of, mark_won
from shield.submdp.layer import Values
from shield.submdp.unfolding import SubMdp

Bodies = tuple[Agent | None, ...]


def solve(mdp: SubMdp, text: str | None = None) -> Forecast:
    model, states, (result,) = _check(mdp.situation, text or render(mdp), [PROPERTY])
    return forecast_of(mdp, _risks(mdp, states, result), model.nr_states)


def solve_bounded(mdp: BoundedMdp, text: str | None = None) -> Forecast:
    near, tasks = mdp.situation.among(mdp.near), mdp.decision.tasks
    model, states, results = _check(near, text or render(mdp), [PROPERTY, UPPER])
    starts = list(states.of_tasks(0, (near.avatar, *near.adversaries), tasks))
    at_least, at_most = (
        {
            task: math.nan if state is None else min(result.get_value(state), 1.0)
            for task, state in zip(tasks, starts, strict=True)
        }
        for result in results
    )
    return Forecast(mdp.situation, mdp.horizon, Bounds(at_least, at_most), model.nr_states)


def _check(situation: Situation, text: str, formulas: list[str]) -> tuple[Any, _States, list[Any]]:
    program = parse_text(text)
    properties = [stormpy.parse_property(formula, program) for formula in formulas]
    options = stormpy.BuilderOptions(properties)
    builder = developer.make_explicit_model_builder[float](program, options)
    model, environment = builder.build(), _exact_on_acyclic_models()
    results = [stormpy.model_checking(model, each, environment=environment) for each in properties]
    return model, _States(situation, program, builder.export_explicit_state_lookup()), results


def parse_text(text: str) -> Any:
    with nameless_file() as file:
        file.write(text)
        file.seek(0)
        return stormpy.parse_prism_program(f"/dev/fd/{file.fileno()}", simplify=False)


def nameless_file() -> IO[str]:
    """Storm parses only from a file. One without a name is not left behind by a kill."""
    if sys.platform == "linux" and hasattr(os, "memfd_create"):
        return open(os.memfd_create("program"), "w+", encoding="utf-8")
    return tempfile.TemporaryFile("w+", encoding="utf-8")


def _exact_on_acyclic_models() -> Any:
    """Time only runs forwards, so topological order needs one pass and no stopping criterion."""
    environment = stormpy.Environment()
    environment.solver().min_max().method = stormpy.environments.MinMaxMethod.TOPOLOGICAL
    return environment


class _States:
    """Finds a moment among Storm's states. Asking it to keep all valuations would cost more."""

    def __init__(self, start: Situation, program: Any, lookup: Any) -> None:
        self._numbering = Numbering(start.arena)
        self._lengths = [len(a.body) if a else 1 for a in (start.avatar, *start.adversaries)]
        self._manager = program.expression_manager
        self._lookup = lookup
        self._known: dict[tuple[int, Agent | None, int], dict[Any, Any]] = {}

    def of_tasks(
        self, round_: int, bodies: Bodies, tasks: Sequence[Direction]
    ) -> Iterator[int | None]:
        valuation = self._assign({"time": round_})
        valuation[self._manager.get_variable("bumped")] = self._manager.boolean(False)
        for index, agent in enumerate(bodies):
            valuation |= self._agent(index, agent, round_)
        for task in tasks:
            yield self._lookup.lookup(
                valuation | self._assign({"task": DIRECTIONS.index(task) + 1})
            )

    def _agent(self, index: int, agent: Agent | None, round_: int) -> dict[Any, Any]:
        if (key := (index, agent, round_)) not in self._known:
            name = agent_name(index)
            tiles = self._numbering.body(agent, self._lengths[index])
            values = {f"{name}{part}": tile for part, tile in enumerate(tiles)}
            values[f"{name}_heading"] = self._numbering.heading(agent, round_)
            self._known[key] = self._assign(values)
        return self._known[key]

    def _assign(self, values: dict[str, int]) -> dict[Any, Any]:
        manager = self._manager
        return {manager.get_variable(name): manager.integer(n) for name, n in values.items()}


def _risks(mdp: SubMdp, states: _States, result: Any) -> Iterator[Values]:
    tasks = mdp.decision.tasks
    for round_, reached in zip(range(mdp.decision.rounds + 1), _reachable(mdp), strict=False):
        indices = [layer.indices() for layer in mdp.layers[round_][1:]]
        risks = np.full([len(tasks), *map(len, indices)], np.nan)
        for situation, bodies in reached.items():
            at = [index[each] for index, each in zip(indices, situation.adversaries, strict=True)]
            for row, state in enumerate(states.of_tasks(round_, bodies, tasks)):
                if state is not None:
                    risks[(row, *at)] = result.get_value(state)
        mark_won(risks)
        yield risks


def _reachable(mdp: SubMdp) -> Iterator[dict[Situation, Bodies]]:
    """Each round's moments, with the bodies as the program holds them.

    The program clears an adversary's tiles a round after it has left the board.
    """
    start, arena = mdp.situation, mdp.situation.arena
    reached: dict[Situation, Bodies] = {start: (start.avatar, *start.adversaries)}
    while True:
        yield reached
        before, reached = reached, {}
        for situation in before:
            agents = (situation.avatar, *situation.adversaries)
            for _, moves, after in possible_rounds(situation, ways(arena, situation.avatar)[0]):
                if after is not None and not after.won:
                    reached[after] = tuple(
                        moved(arena, agent, way) if agent and way else None
                        for agent, way in zip(agents, moves, strict=True)
                    )
