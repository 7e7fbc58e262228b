"""Notices and undoes changes to the class attributes and global variables that `step` can reach.

The real environment and its copies share these variables, so they may change only between episodes.
"""

from __future__ import annotations

import types
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from operator import call, is_, setitem
from typing import Any

import numpy as np

from shield.models.simulator.copying.freezing import (
    CannotCopy,
    Freezer,
    Identity,
    Recipe,
    Surroundings,
)
from shield.models.simulator.copying.kinds import is_number_sequence, slots_of
from shield.models.simulator.copying.watch import Watch
from shield.models.simulator.guards.reachable import MISSING, Found, Reachable, Variable


class GlobalState:
    """The shared variables of an environment, as they were when this object was made.

    Args:
        env: The real environment.
        code: The classes and functions that the environment's attributes hold. See Reachable.
        shared: Further objects that copies must share. See `RuleVariables.shared`.

    Attributes:
        generators: Each random generator inside a variable, with the variable's description.
        references: By `id`, the recipe with which a state refers to each shared object.
        contents: The recipe of all variables. It stays equal if a variable is given an equal value,
            or if a Gymnasium space is seeded, although `has_changed` reports both.

    Raises:
        UnusableModel: A variable holds something that cannot be guarded. See Reachable.
    """

    def __init__(self, env: Any, code: Iterable[Any], shared: Iterable[Found]) -> None:
        found = Reachable(env, [type(env), *code], {"step"}, shared)
        self.generators = found.generators
        self._found = found
        self._lookups = [
            partial(variable.namespace().get, variable.name, MISSING)
            for variable in found.variables
        ]
        self._values = list(map(call, self._lookups))
        self._class_namespaces = [vars(kind) for kind in found.classes]
        self._class_names = [set(namespace) for namespace in self._class_namespaces]
        self._class_sizes = list(map(len, self._class_namespaces))
        self._watch = Watch(value for value, _ in found.objects)
        self._backups = [
            (Watch([value]), _backup(value), description) for value, description in found.objects
        ]
        uncopied = [value for value, _ in found.objects] + found.unchanging
        self.references: dict[int, Recipe] = {
            id(each): ("same", Identity(each)) for each in uncopied
        }
        self.contents = self._freeze(env)

    def _freeze(self, env: Any) -> Recipe:
        objects = [value for value, _ in self._found.objects]
        values = [*self._values, *objects, *self._found.unchanging]
        try:
            return Freezer(Surroundings(env), lenient=True).freeze(values)
        except CannotCopy:
            return Identity(self)  # This equals no other contents, so every change counts.

    def has_changed(self) -> bool:
        """Say whether a variable was assigned, or something inside one was changed."""
        if self._lookups and not all(map(is_, map(call, self._lookups), self._values)):
            return True
        if list(map(len, self._class_namespaces)) != self._class_sizes:
            if self._new_class_attributes():
                return True
            self._class_sizes = list(map(len, self._class_namespaces))
        return self._watch.has_changed()

    def _new_class_attributes(self) -> list[Variable]:
        return [
            Variable(kind, name, f"the class attribute {kind.__name__}.{name}")
            for kind, names in zip(self._found.classes, self._class_names, strict=True)
            for name in vars(kind).keys() - names
            if not name.startswith("__")  # Python keeps caches of its own under such names
        ]

    def describe_change(self) -> str | None:
        """Return the description of a variable that has changed, or None if none has."""
        descriptions = [variable.description for variable, _ in self._assigned_variables()]
        descriptions += [text for watch, _, text in self._backups if watch.has_changed()]
        return descriptions[0] if descriptions else None

    def undo(self) -> None:
        """Put everything back as it was."""
        for variable, old_value in self._assigned_variables():
            _assign(variable, old_value)
        for watch, restore, _ in self._backups:
            if watch.has_changed():
                restore()

    def _assigned_variables(self) -> list[tuple[Variable, Any]]:
        """Return each variable that was assigned, with its old value."""
        old_values = list(zip(self._found.variables, self._values, strict=True))
        old_values += [(variable, MISSING) for variable in self._new_class_attributes()]
        return [
            (variable, old_value)
            for variable, old_value in old_values
            if variable.value() is not old_value
        ]


def _assign(variable: Variable, value: Any) -> None:
    if isinstance(variable.owner, type):
        if value is MISSING:
            delattr(variable.owner, variable.name)
        else:
            setattr(variable.owner, variable.name, value)
    elif value is MISSING:
        del variable.owner[variable.name]
    else:
        variable.owner[variable.name] = value


def _backup(value: Any) -> Callable[[], None]:
    """Return a function that gives an object its present contents again."""
    if isinstance(value, np.ndarray):
        elements = value.copy()
        return lambda: np.copyto(value, elements)
    if is_number_sequence(type(value)):
        return partial(setitem, value, slice(None), value[:])

    collections = [value] if isinstance(value, list | dict | set | deque) else []
    if type(value).__dictoffset__:
        collections.append(vars(value))
    contents = [dict(held) if isinstance(held, dict) else list(held) for held in collections]
    is_cell = isinstance(value, types.CellType)
    slots = [vars(types.CellType)["cell_contents"]] if is_cell else slots_of(type(value))
    slot_values = {}
    for slot in slots:
        with suppress(AttributeError, ValueError):  # the slot or the cell is empty
            slot_values[slot] = slot.__get__(value)

    def restore() -> None:
        for collection, content in zip(collections, contents, strict=True):
            collection.clear()
            if isinstance(collection, dict | set):
                collection.update(content)
            else:
                collection.extend(content)
        for slot, held in slot_values.items():
            slot.__set__(value, held)

    return restore
