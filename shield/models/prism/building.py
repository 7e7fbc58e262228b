"""In the worker: Storm builds the states around one state, and they leave as arrays."""

from __future__ import annotations

import resource
import tarfile
from collections import Counter
from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np
import stormpy
from numpy.typing import NDArray
from stormpy import developer
from stormpy.developer import storage
from stormpy.developer.storage import Expression

from shield.engines.storm.solver import nameless_file
from shield.errors import InvalidInput
from shield.models.graph import MAX_BYTES, Actions, Rows
from shield.models.prism.arithmetic import negated
from shield.models.prism.ball import Ball
from shield.models.prism.program import Program, parsed_program, storm_errors
from shield.models.prism.soundness import Soundness
from shield.models.prism.source import PrismInput, State, number_type
from shield.models.prism.unsafe import unsafe_expression


class Builder:
    def __init__(self, program: Program, unsafe: Any) -> None:
        self._program, self._soundness = program, Soundness(program)
        # Storm labels states with a condition's text. A bare `unexplored` would hide its own label.
        self._unsafe = program.all_of([unsafe, program.manager.boolean(True)])
        # Storm's first build is its slowest, and may refuse the program.
        self._build(
            tuple(v.bounds[0] if v.bounds else 0 for v in program.variables), 1, self._unsafe
        )

    def ball(self, start: State, most: int) -> Ball:
        model = self._build(start, most, self._unsafe)
        unsafe = _states_with(model, self._unsafe)
        if starts_unsafe := unsafe[0]:
            # Storm lists no action there, unless it is told that this one state is safe.
            others = Expression.And(self._unsafe, negated(self._program.is_at(start)))
            model = self._build(start, 2, others)
            unsafe = _states_with(model, others)
        unsound = ~_states_with(model, self._soundness.condition)
        # Storm gives each of these a loop, which would read as safe.
        expanded = np.flatnonzero(~(unsafe | unsound | _states_with(model, "unexplored")))
        unsafe[0] = starts_unsafe
        rows, origins = _rows(model)
        actions = self._actions(model, rows, origins, expanded)
        return Ball(self._states(model, start), unsafe, unsound, rows, expanded, actions)

    def fault(self, state: State) -> InvalidInput:
        return self._soundness.fault(state)

    def _build(self, start: State, most: int, unsafe: Any) -> Any:
        """Breadth first, up to a number of states. The run ends where it is unsafe or not sound."""
        program = self._program
        goes_on, ends = program.stand_in("sound"), program.stand_in("unsafe")
        until = stormpy.parse_property(f"Pmin=? [{goes_on.name} U {ends.name}]", program.storm)
        formula = until.get_raw_formula().substitute(
            {goes_on: self._soundness.condition, ends: unsafe}
        )
        options = stormpy.BuilderOptions([formula], program.storm)
        options.set_build_choice_origins().set_build_state_valuations()
        exploration = developer.ExplicitModelBuilderOptions[float]()
        exploration.exploration_state_limit, exploration.fix_deadlocks = most, True
        program.storm.update_initial_states_expression(program.is_at(start))
        with storm_errors():
            return developer.make_explicit_model_builder[float](
                program.storm, options, exploration_options=exploration
            ).build()

    def _states(self, model: Any, start: State) -> NDArray[Any]:
        states = np.zeros((model.nr_states, len(start)), number_type(self._program.variables))
        for column, variable in enumerate(self._program.valuation(start)):
            if variable.has_boolean_type():
                states[list(model.state_valuations.get_boolean_values(variable)), column] = 1
            else:
                states[:, column] = model.state_valuations.get_int64_values(variable)
        return states

    def _actions(self, model: Any, rows: Rows, origins: Any, states: Any) -> list[Actions]:
        """An origin is Storm's number for a set of commands."""
        known: dict[bytes, Actions] = {}
        raw, firsts, actions = origins.tobytes(), rows.first_action.tolist(), []
        for state in states.tolist():
            first, last = firsts[state], firsts[state + 1]
            if (key := raw[first * origins.itemsize : last * origins.itemsize]) not in known:
                known[key] = self._names(model, range(first, last))
            actions.append(known[key])
        return actions

    def _names(self, model: Any, choices: range) -> Actions:
        """Each choice's label, or its commands where the label does not tell."""
        origins, known = model.choice_origins, self._program.commands
        sets = [[known[index] for index in origins.get_command_set(each)] for each in choices]
        uses, names = Counter(commands[0].label for commands in sets if commands), []
        # The loop that Storm gives to a state without an action comes from no command.
        for commands in filter(None, sets):
            label, places = commands[0].label, "+".join(command.place for command in commands)
            names.append(
                places if not label else label if uses[label] == 1 else f"{label}:{places}"
            )
        return tuple(names)


def _states_with(model: Any, label: object) -> NDArray[np.bool_]:
    has = np.zeros(model.nr_states, bool)
    if label != "unexplored" or model.labeling.contains_label(label):
        has[list(model.labeling.get_states(str(label)))] = True
    return has


def _rows(model: Any) -> tuple[Rows, NDArray[np.uint32]]:
    """With each choice's origin. Its exchange format is stormpy's only bulk export of a matrix."""
    options = storage.UmbExportOptions()
    options.compression = storage.CompressionMode.NO_COMPRESSION
    options.allow_choice_origins_as_actions = True
    with nameless_file() as file:
        storage.to_archive(
            storage.sparse_model_to_umb(model, options), path := f"/dev/fd/{file.fileno()}", options
        )
        file.seek(0)
        with tarfile.open(path, "r:") as archive:

            def read(name: str, kind: str) -> NDArray[Any]:
                member = archive.extractfile(f"{name}.bin")
                assert member
                return np.frombuffer(member.read(), kind)

            actions = np.diff(read("state-to-choices", "<i8"))
            outcomes = np.diff(read("choice-to-branches", "<i8"))
            successors, chances = (
                read("branch-to-target", "<i8"),
                read("branch-to-probability", "<f8"),
            )
            origins = read("actions/choices/values", "<u4")
    return Rows.of(np.arange(model.nr_states), actions, outcomes, chances, successors), origins


@lru_cache(1)
def builder_of(source: PrismInput, unsafe: str) -> Builder:
    _cap_memory()
    program = parsed_program(source)
    return Builder(program, unsafe_expression(program, unsafe))


def _cap_memory() -> None:
    """A single state can have a billion successors, and Storm counts only between states."""
    soft, hard = resource.getrlimit(resource.RLIMIT_DATA)
    if soft == resource.RLIM_INFINITY or soft > MAX_BYTES:
        with suppress(ValueError):  # macOS may refuse
            resource.setrlimit(resource.RLIMIT_DATA, (MAX_BYTES, hard))
