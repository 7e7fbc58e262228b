"""What Storm builds breadth first from one state, up to a number of states."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import stormpy
from stormpy import developer
from stormpy.developer import storage

from shield.models.prism.program import Command, Program, storm_errors
from shield.models.prism.source import State

_CUT_OFF = "unexplored"


class Conditions(NamedTuple):
    """The run ends in a state that is unsafe or not sound."""

    sound: Any
    unsafe: Any


class Future:
    """States are Storm's numbers here. The start is 0."""

    def __init__(
        self,
        program: Program,
        conditions: Conditions,
        start: State,
        most: int,
        *,
        valuations: bool = False,
    ) -> None:
        self._program, self._conditions, self._start, self._most = program, conditions, start, most
        options = stormpy.BuilderOptions([self._property(1)], program.storm)
        options.set_build_choice_origins().set_build_state_valuations(valuations)
        exploration = developer.ExplicitModelBuilderOptions[float]()
        exploration.exploration_state_limit, exploration.fix_deadlocks = most, True
        program.start_from(start)
        with storm_errors():
            builder = developer.make_explicit_model_builder[float](
                program.storm, options, exploration_options=exploration
            )
            self.model = builder.build()
        self._matrix = self.model.transition_matrix
        self.sound, self.unsafe = (self.model.labeling.get_states(str(each)) for each in conditions)
        self._lookup = builder.export_explicit_state_lookup()
        self._values: tuple[int, Any] | None = None

    def number(self, state: State) -> int | None:
        number: int | None = self._lookup.lookup(self._program.valuation(state))
        return number

    def state(self, number: int) -> State:
        """Keeping every state's values slows a build, so it is repeated for this."""
        again = Future(self._program, self._conditions, self._start, self._most, valuations=True)
        variables = self._program.valuation(self._start)
        return tuple(again.model.state_valuations.get_value(number, each) for each in variables)

    def spread(self, start: int) -> Iterator[Any]:
        """The states within 0, 1, 2, ... steps, for as long as none is missing.

        Storm gives a state that it cut off a loop, which would read as safe.
        """
        labels, size = self.model.labeling, self.model.nr_states
        anywhere, nowhere = storage.BitVector(size, True), storage.BitVector(size)
        cut_off = labels.get_states(_CUT_OFF) if labels.contains_label(_CUT_OFF) else nowhere
        within = newest = storage.BitVector(size, [start])
        yield within
        while newest.is_disjoint_from(cut_off):
            # A step at a time: asked for many, Storm searches depth first, again and again.
            after = developer.get_reachable_states(self._matrix, newest, anywhere, nowhere, True, 1)
            within, newest = within | after, after & ~within
            yield within

    def risks(self, state: int, horizon: int) -> dict[str, float]:
        if not self._values or self._values[0] != horizon:
            self._values = horizon, stormpy.model_checking(self.model, self._property(horizon - 1))
        value, risks = self._values[1].get_value, {}
        for name, row in self._actions(state).items():
            outcomes = [(entry.value, value(entry.column)) for entry in self._matrix.get_row(row)]
            risk = sum(p * after for p, after in outcomes) / sum(p for p, _ in outcomes)
            risks[name] = min(risk, 1.0)
        return risks

    def _actions(self, state: int) -> dict[str, int]:
        """Each one's row, by its label, or by its commands where the label does not tell."""
        rows = {row: self._commands(row) for row in self._matrix.get_rows_for_group(state)}
        # The loop that Storm gives to a state without an action comes from no command.
        labels = {row: commands[0].label for row, commands in rows.items() if commands}
        uses, names = Counter(labels.values()), {}
        for row, label in labels.items():
            places = "+".join(command.place for command in rows[row])
            names[places if not label else label if uses[label] == 1 else f"{label}:{places}"] = row
        return names

    def _commands(self, row: int) -> list[Command]:
        indices = self.model.choice_origins.get_command_set(row)
        return [self._program.commands[index] for index in indices]

    def _property(self, steps: int) -> Any:
        sound, unsafe = map(self._program.stand_in, Conditions._fields)
        text = f"Pmin=? [{sound.name} U<={steps} {unsafe.name}]"
        formula = stormpy.parse_property(text, self._program.storm).get_raw_formula()
        return formula.substitute({sound: self._conditions.sound, unsafe: self._conditions.unsafe})
