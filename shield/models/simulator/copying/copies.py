"""Reads the state of an environment, and puts a copy of the environment into a given state."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from shield.errors import UnusableModel
from shield.models.simulator.copying import kinds
from shield.models.simulator.copying.freezing import Surroundings
from shield.models.simulator.copying.states import Part, Snapshot, State, Store
from shield.models.simulator.copying.thawing import Thawer
from shield.models.simulator.copying.tracker import Tracker
from shield.models.simulator.description import Simulator


def _do_nothing(*_arguments: Any, **_options: Any) -> None:
    """Take the place of `render` and `close`, which would use the real environment's window."""


_REPLACED_METHODS = ("render", "close")
_IN_EVERY_COPY = {**kinds.REPLACED_ATTRIBUTES, **dict.fromkeys(_REPLACED_METHODS, _do_nothing)}
_NO_ATTRIBUTES = Snapshot((), ())


def blank_copy(env: Any, constants: Mapping[str, Any]) -> Any:
    """Return an object of the environment's class that has only the attributes all copies share.

    Raises:
        UnusableModel: Objects of the class hold data that is not in their `__dict__`, or deleting
            one could harm the real environment.
    """
    env_class = type(env)
    if not kinds.is_plain_class(env_class) or kinds.slots_of(env_class):
        raise UnusableModel(
            f"a {env_class.__name__} cannot be copied, because it keeps data in __slots__ or in "
            "code written in C. Give the shield a model as a function"
        )
    if not _finalizer_only_closes(env_class):
        raise UnusableModel(
            f"{env_class.__name__}.__del__ would run for each copy, and could release something "
            "that the real environment still uses. Move its work into close(), which __del__ may "
            "call"
        )
    copy: Any = object.__new__(env_class)
    vars(copy).update(constants)
    vars(copy).update(_IN_EVERY_COPY)
    generator = vars(env).get("_np_random")
    kind = np.random.Generator if generator is None else type(generator)
    if kind not in kinds.STAND_INS:
        raise UnusableModel(
            f"np_random is a {kind.__name__}, whose draws the shield cannot list. "
            "Use numpy's Generator or RandomState, or Python's Random"
        )
    vars(copy)["_np_random"] = type(kinds.STAND_INS[kind])()
    return copy


@kinds.cached_by_type
def _finalizer_only_closes(env_class: type) -> bool:
    """Say whether a class has no `__del__`, or one that does nothing but call `close`."""
    finalizer = getattr(env_class, "__del__", _do_nothing)
    code = getattr(finalizer, "__code__", None)
    return code is not None and set(code.co_names) <= {"close", "Exception", "hasattr"}


def fill(copy: Any, snapshot: Snapshot, constants: Sequence[Any]) -> None:
    """Give a blank copy the attributes of a snapshot. This is faster than a new Tracker."""
    attributes = vars(copy)
    # Thawing leaves the entries that are parts as they are. They are replaced afterwards.
    attributes.update(
        zip(snapshot.names, Thawer(copy, constants).thaw(snapshot.entries), strict=True)
    )
    for name, entry in zip(snapshot.names, snapshot.entries, strict=True):
        if type(entry) is Part and name == entry.names[0]:
            values = Thawer(copy, constants).thaw_attributes(entry.names, entry.recipes)
            attributes.update(zip(entry.names, values, strict=True))


class TrackedEnvironment:
    """The real environment or a copy, with a tracker for its state and one for ignored attributes.

    After an exception in one of its methods, this object must not be used again.

    Attributes:
        env: The real environment or the copy.
        tracker: The tracker of the attributes that tell states apart.
    """

    def __init__(self, surroundings: Surroundings, simulator: Simulator, store: Store) -> None:
        self.env = surroundings.env
        self._store = store
        ignored = set(simulator.ignore) - _IN_EVERY_COPY.keys()
        not_in_state = {*simulator.ignore, *simulator.constant, *_IN_EVERY_COPY}
        self.tracker = Tracker(surroundings, lambda name: name not in not_in_state, store)
        self._ignored_tracker = Tracker(surroundings, ignored.__contains__, store, lenient=True)
        self._has_ignored = bool(ignored)
        self._ignored_are_read = True
        """False if the ignored attributes may have changed since their tracker last saw them."""

    def read(self) -> State:
        """Return the state that the environment is in."""
        attributes = vars(self.env)
        for name in _REPLACED_METHODS:
            if not callable(attributes.get(name, _do_nothing)):
                raise UnusableModel(
                    f"the attribute {name!r} hides Gymnasium's method {name}(), which the shield "
                    "must turn off in its copies. Give the attribute another name"
                )
        snapshot = self.tracker.read()
        state = self._store.find_state(snapshot)
        # Only a new state needs the ignored attributes. Otherwise `write` reads them, if it must.
        self._ignored_are_read = state is None
        if state is None:
            ignored = self._ignored_tracker.read() if self._has_ignored else _NO_ATTRIBUTES
            state = self._store.add_state(snapshot, ignored)
        return state

    def generators(self) -> dict[tuple[str, int], Any]:
        """Return each generator by its place: its attribute, and its index among those in there."""
        return {
            (name, number): generator
            for name, generators in self._generators_by_name().items()
            for number, generator in enumerate(generators)
        }

    def has_generators_beside_np_random(self) -> bool:
        """Say whether an attribute other than `np_random` holds a generator."""
        return bool(self.tracker.generators or self._ignored_tracker.generators)

    def places_drawn_from(self) -> list[tuple[str, int]]:
        """Return the places of the stand-ins in a copy that a step has drawn from."""
        return [
            (name, number)
            for name, stand_ins in self._generators_by_name().items()
            for number, stand_in in enumerate(stand_ins)
            if stand_in.was_used
        ]

    def _generators_by_name(self) -> dict[str, list[Any]]:
        by_name = self.tracker.generators | self._ignored_tracker.generators
        by_name["np_random"] = [vars(self.env).get("_np_random")]
        return by_name

    def write(self, state: State, constants: Sequence[Any]) -> None:
        """Put a copy into a state. If the copy has made a step, `read` must be called first."""
        self.tracker.write(state.snapshot, constants)
        if self._has_ignored:
            if not self._ignored_are_read:
                self._ignored_tracker.read()
                self._ignored_are_read = True
            self._ignored_tracker.write(state.ignored, constants)
