"""Have Storm build the states around one state of a PRISM program. This runs in the worker.

Storm is used here as a model builder, not as a model checker: the shield solves the states itself.
Storm cannot be told to stop at a depth, but it can stop at a number of states, and it does not go
on from a state in which a given property is already decided. `BallBuilder._build` uses both.
"""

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
from shield.models.explored_mdp import Actions
from shield.models.limits import MAX_BYTES
from shield.models.prism.arithmetic import negated
from shield.models.prism.ball import Ball, StormMatrix
from shield.models.prism.faults import FaultFinder
from shield.models.prism.program import Program, parsed_program, storm_errors
from shield.models.prism.unsafe import unsafe_expression
from shield.models.prism.user_input import PrismInput, State, number_type
from shield.models.sparse_mdp import Bools, Ints

Origins = NDArray[np.uint32]
"""For each row of the matrix, Storm's number for the set of commands that the row comes from."""


class BallBuilder:
    """Builds balls of one program, for one condition of what is unsafe."""

    def __init__(self, program: Program, unsafe: Any) -> None:
        self._program, self._faults = program, FaultFinder(program)
        # Storm labels the unsafe states with the text of their condition. The condition could be a
        # user's variable called `unexplored`, which is also the name of one of Storm's own labels.
        # Joining the condition with `true` changes its text, and so keeps the two labels apart.
        self._unsafe = program.all_of([unsafe, program.manager.boolean(True)])
        # Storm's first build is its slowest, and may refuse the program. So it is done at once.
        any_state = tuple(each.bounds[0] if each.bounds else 0 for each in program.variables)
        self._build(any_state, 1, self._unsafe)

    def ball(self, centre: State, state_count: int) -> Ball:
        """Build about `state_count` states, breadth first from the centre."""
        model = self._build(centre, state_count, self._unsafe)
        unsafe = _states_with(model, self._unsafe)
        centre_is_unsafe = unsafe[0]
        if centre_is_unsafe:
            # A verdict must name the centre's actions, but Storm lists none in an unsafe state.
            # So Storm builds again, and is told that this one state is safe. A limit of two states
            # makes it expand the centre, and nothing beyond an unsafe state is needed.
            unsafe_elsewhere = Expression.And(self._unsafe, negated(self._program.is_at(centre)))
            model = self._build(centre, 2, unsafe_elsewhere)
            unsafe = _states_with(model, unsafe_elsewhere)
        faulty = ~_states_with(model, self._faults.no_fault)
        # Storm gives each state that it has not expanded a loop, which would read as safe.
        expanded = np.flatnonzero(~(unsafe | faulty | _unexplored_states(model)))
        unsafe[0] = centre_is_unsafe  # Only now, so that the centre is among the expanded states.
        matrix, origins = _exported_matrix(model)
        actions = self._actions(model, matrix, origins, expanded)
        return Ball(self._variable_values(model, centre), unsafe, faulty, matrix, expanded, actions)

    def fault(self, state: State) -> InvalidInput:
        """Return the error that says why a state is faulty."""
        return self._faults.fault(state)

    def _build(self, start: State, state_count: int, unsafe: Any) -> Any:
        """Return Storm's model of the states nearest to the start.

        Storm is given the property `no_fault U unsafe`. That is decided in each state that is
        unsafe or faulty, so Storm does not go on from such a state.
        """
        program = self._program
        # A property can only be parsed from text. So it is parsed with two stand-in variables,
        # which are then replaced by the real conditions.
        no_fault_stand_in = program.stand_in("no_fault")
        unsafe_stand_in = program.stand_in("unsafe")
        text = f"Pmin=? [{no_fault_stand_in.name} U {unsafe_stand_in.name}]"
        until = stormpy.parse_property(text, program.storm).get_raw_formula()
        until = until.substitute(
            {no_fault_stand_in: self._faults.no_fault, unsafe_stand_in: unsafe}
        )

        options = stormpy.BuilderOptions([until], program.storm)
        options.set_build_choice_origins().set_build_state_valuations()
        exploration = developer.ExplicitModelBuilderOptions[float]()
        exploration.exploration_state_limit = state_count
        exploration.fix_deadlocks = True
        program.storm.update_initial_states_expression(program.is_at(start))
        with storm_errors():
            return developer.make_explicit_model_builder[float](
                program.storm, options, exploration_options=exploration
            ).build()

    def _variable_values(self, model: Any, centre: State) -> NDArray[Any]:
        """Return a table with a row for each state and a column for each variable."""
        table = np.zeros((model.nr_states, len(centre)), number_type(self._program.variables))
        storm_variables = self._program.valuation(centre).keys()
        for column, variable in enumerate(storm_variables):
            if variable.has_boolean_type():
                table[list(model.state_valuations.get_boolean_values(variable)), column] = 1
            else:
                table[:, column] = model.state_valuations.get_int64_values(variable)
        return table

    def _actions(
        self, model: Any, matrix: StormMatrix, origins: Origins, states: Ints
    ) -> list[Actions]:
        """Name the actions of each of the states. States with the same origins share the names."""
        names_by_origins: dict[bytes, Actions] = {}
        first_row, actions = matrix.first_row.tolist(), []
        for state in states.tolist():
            first, end = first_row[state], first_row[state + 1]
            key = origins[first:end].tobytes()
            if key not in names_by_origins:
                names_by_origins[key] = self._action_names(model, range(first, end))
            actions.append(names_by_origins[key])
        return actions

    def _action_names(self, model: Any, rows: range) -> Actions:
        """Name each row of a state.

        A row is named by its action label, such as `go`. Without one, it is named by its command,
        such as `robot.3`. If two rows share a label, each gets both: `go:robot.1+wind.2`.
        """
        all_commands = self._program.commands
        command_sets = [
            [all_commands[index] for index in model.choice_origins.get_command_set(row)]
            for row in rows
        ]
        # The loop that Storm gives to a state without an action comes from no command.
        command_sets = [commands for commands in command_sets if commands]
        label_counts = Counter(commands[0].label for commands in command_sets)
        names = []
        for commands in command_sets:
            label, places = commands[0].label, "+".join(command.place for command in commands)
            if not label:
                names.append(places)
            elif label_counts[label] == 1:
                names.append(label)
            else:
                names.append(f"{label}:{places}")
        return tuple(names)


def _states_with(model: Any, label: object) -> Bools:
    """Say for each state whether it has a label, given as its name or as Storm's expression."""
    has_label = np.zeros(model.nr_states, bool)
    has_label[list(model.labeling.get_states(str(label)))] = True
    return has_label


def _unexplored_states(model: Any) -> Bools:
    """Find the states at which Storm has stopped. If there are none, their label is missing."""
    if model.labeling.contains_label("unexplored"):
        return _states_with(model, "unexplored")
    return np.zeros(model.nr_states, bool)


def _exported_matrix(model: Any) -> tuple[StormMatrix, Origins]:
    """Copy a model's matrix into arrays.

    stormpy's only way to export a whole matrix at once is Storm's exchange format, UMB. That is a
    tar archive with one binary file for each array.
    """
    options = storage.UmbExportOptions()
    options.compression = storage.CompressionMode.NO_COMPRESSION
    options.allow_choice_origins_as_actions = True
    with nameless_file() as file:
        path = f"/dev/fd/{file.fileno()}"
        storage.to_archive(storage.sparse_model_to_umb(model, options), path, options)
        file.seek(0)
        with tarfile.open(path, "r:") as archive:

            def read(name: str, number_format: str) -> NDArray[Any]:
                member = archive.extractfile(f"{name}.bin")
                assert member
                return np.frombuffer(member.read(), number_format)

            matrix = StormMatrix(
                first_row=read("state-to-choices", "<i8"),
                row_starts=read("choice-to-branches", "<i8").astype(np.int32),
                probabilities=read("branch-to-probability", "<f8"),
                successors=read("branch-to-target", "<i8").astype(np.int32),
            )
            return matrix, read("actions/choices/values", "<u4")


@lru_cache(1)
def builder_of(prism_input: PrismInput, unsafe: str) -> BallBuilder:
    """Return the builder for a program. A worker serves one shield, so it keeps only one."""
    _cap_memory()
    program = parsed_program(prism_input)
    return BallBuilder(program, unsafe_expression(program, unsafe))


def _cap_memory() -> None:
    """Limit the worker's memory. Storm's limit on states does not help within a single state,
    and a single state can have a billion successors."""
    soft, hard = resource.getrlimit(resource.RLIMIT_DATA)
    if soft == resource.RLIM_INFINITY or soft > MAX_BYTES:
        with suppress(ValueError):  # macOS may refuse.
            resource.setrlimit(resource.RLIMIT_DATA, (MAX_BYTES, hard))
