"""The attributes that the user has declared constant, which all copies share.

The copies share one private duplicate of these attributes. So a step that changes one by mistake
cannot harm the real environment.

A small constant is checked for changes after every step. That would take too long for a large one,
so its lists, dicts and arrays are made read-only. A few functions written in C, such as those of
`heapq`, can still write to them. So they are also checked, but less often: after a sample of the
simulated steps, and after each real step that needed simulated ones.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NoReturn

import numpy as np

from shield.errors import UnusableModel
from shield.models.simulator.copying.freezing import CannotCopy, Freezer, Recipe, Surroundings
from shield.models.simulator.copying.thawing import Thawer
from shield.models.simulator.copying.watch import Watch
from shield.models.simulator.draws.branching import refuse

_LARGEST_CHECKED_BYTES = 20_000
"""Constants up to this size are checked after every step, which takes up to 10 microseconds."""


def _refuse_change(*_arguments: Any, **_options: Any) -> NoReturn:
    refuse("step changes an attribute that is declared constant. Take it out of constant")


class _ReadOnlyList(list[Any]):
    __slots__ = ()
    __setitem__ = __delitem__ = __iadd__ = __imul__ = _refuse_change
    append = clear = extend = insert = pop = remove = reverse = sort = _refuse_change

    def __reduce_ex__(self, protocol: object) -> tuple[Any, ...]:
        return list, (), None, iter(self)  # so that `copy.copy` gives an ordinary list


class _ReadOnlyDict(dict[Any, Any]):
    __slots__ = ()
    __setitem__ = __delitem__ = __ior__ = _refuse_change
    clear = pop = popitem = update = _refuse_change

    def setdefault(self, key: Any, default: Any = None) -> Any:
        return self[key] if key in self else _refuse_change()

    def __reduce_ex__(self, protocol: object) -> tuple[Any, ...]:
        return dict, (), None, None, iter(self.items())


class _ReadOnlyThawer(Thawer):
    list_type = _ReadOnlyList
    dict_type = _ReadOnlyDict


class Constants:
    """The constant attributes of an environment, as they were when this object was made.

    Args:
        names: The names of the attributes.
        surroundings: The real environment, and the global objects that are not copied.

    Attributes:
        values: The private duplicate of each attribute, by name.
        objects: The mutable objects inside the duplicates. A state refers to them by number.
        real_memory: By `id`, the objects in which the real attributes keep their data.
        real_generators: The random generators inside the real attributes, by their places. See
            `Stepper.places_drawn_from`.

    Raises:
        UnusableModel: An attribute cannot be copied, or it refers to the environment.
    """

    def __init__(self, names: tuple[str, ...], surroundings: Surroundings) -> None:
        self._names = names
        self._surroundings = surroundings
        freezer, self._recipes = self._freeze_real()
        # Constants that cannot be watched are checked by freezing them again. That would take the
        # types of the read-only containers for a change, so such constants stay writeable.
        make_read_only = freezer.size > _LARGEST_CHECKED_BYTES and freezer.can_be_watched
        thawer = _ReadOnlyThawer(None) if make_read_only else Thawer(None)
        self.values = dict(zip(names, thawer.thaw_attributes(names, self._recipes), strict=True))
        self.objects = thawer.objects
        self._stand_ins = self._by_place(thawer.generators)
        read_only: list[Any] = []
        writeable: list[Any] = []
        for value in self.objects:
            if make_read_only and type(value) is np.ndarray:
                value.flags.writeable = False
            is_read_only = make_read_only and type(value) in (
                _ReadOnlyList,
                _ReadOnlyDict,
                np.ndarray,
            )
            (read_only if is_read_only else writeable).append(value)
        self._can_be_watched = freezer.can_be_watched
        self._writeable_watch = Watch(writeable)
        self._read_only_watch = Watch(read_only)

    def _freeze_real(self) -> tuple[Freezer, tuple[Recipe, ...]]:
        attributes = vars(self._surroundings.env)
        self._real_values = {name: attributes[name] for name in self._names}
        freezer = Freezer(self._surroundings)
        try:
            recipes = freezer.freeze(self._real_values.values())
        except CannotCopy as error:
            raise UnusableModel(
                f"{self.describe()} holds {error}, so the shield cannot make sure that step leaves "
                "it unchanged. If it has no effect on what is unsafe, move it to ignore"
            ) from None
        if freezer.refers_to_env:
            raise UnusableModel(
                f"{self.describe()} refers to the environment itself, so copies cannot share it. "
                "Take it out of constant"
            )
        self._real_references = _references_to(freezer.objects)
        self._real_objects = freezer.objects  # This keeps them alive, so no `id` is reused.
        self.real_memory = freezer.backing
        self.real_generators = self._by_place(freezer.generators)
        self._real_watch = Watch(freezer.objects) if freezer.can_be_watched else None
        return freezer, recipes

    def _by_place(self, generators: list[Any]) -> dict[tuple[str, int], Any]:
        # The constants are frozen together, so it is not known which of them holds a generator.
        name = " or ".join(self._names)
        return {(name, number): generator for number, generator in enumerate(generators)}

    def places_drawn_from(self) -> list[tuple[str, int]]:
        """Return the places of the generators in the constants that a step has drawn from."""
        return [place for place, stand_in in self._stand_ins.items() if stand_in.was_used]

    def describe(self) -> str:
        """Name the attributes, for a message."""
        if len(self._names) == 1:
            return f"the constant attribute {self._names[0]!r}"
        return f"one of the constant attributes {', '.join(map(repr, self._names))}"

    def recipes_for_real(self) -> dict[int, Recipe]:
        """Return, by `id`, the recipe that refers to each object inside the real attributes."""
        return self._real_references

    def real_holds(self, value: Any) -> bool:
        """Say whether a mutable object is inside the real attributes."""
        return id(value) in self._real_references

    def recipes_for_copies(self) -> dict[int, Recipe]:
        """Return, by `id`, the recipe that refers to each object inside the duplicates."""
        return _references_to(self.objects)

    def real_is_untouched(self) -> bool:
        """Say whether the real attributes are the same objects as before, and unchanged."""
        if self._real_watch is None or self.replaced_in_real():
            return False
        return not self._real_watch.has_changed()

    def real_is_equal(self) -> bool:
        """Say whether the real attributes still equal the duplicates, and note their objects."""
        return self._freeze_real()[1] == self._recipes

    def replaced_in_real(self) -> str | None:
        """Return the name of a real attribute that was given another value, if there is one."""
        return _replaced(self._real_values, self._surroundings.env)

    def changed_in(self, copy: Any) -> str | None:
        """Say which constant a step has changed in a copy, if any. This check is quick."""
        name = _replaced(self.values, copy)
        if name is not None:
            return f"the constant attribute {name!r}"
        if self._can_be_watched:
            has_changed = self._writeable_watch.has_changed()
        else:
            has_changed = Freezer(self._surroundings).freeze(self.values.values()) != self._recipes
        return self.describe() if has_changed else None

    def require_read_only_unchanged(self) -> None:
        """Raise UnusableModel if a read-only container was written to. This check can be slow."""
        if self._read_only_watch.has_changed():
            raise UnusableModel(f"step changes {self.describe()}. Take it out of constant")


def _references_to(objects: Iterable[Any]) -> dict[int, Recipe]:
    return {id(value): ("constant", number) for number, value in enumerate(objects)}


def _replaced(expected: dict[str, Any], env: Any) -> str | None:
    attributes = vars(env)
    for name, value in expected.items():
        if name not in attributes or attributes[name] is not value:
            return name
    return None
