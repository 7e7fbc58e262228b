"""The states of a simulated environment, and the store that keeps equal ones only once."""

from __future__ import annotations

from typing import Any, NamedTuple
from weakref import WeakValueDictionary

from shield.models.simulator.copying.freezing import Recipe

_BYTES_PER_STATE = 500
_BYTES_PER_ENTRY = 8
"""Rough sizes, for the limit on memory. tests/long/simulator_memory.py checks them."""


class _Stored:
    """Something that counts toward its store's size for as long as it exists."""

    __slots__ = ("__weakref__", "_size", "_store")

    def __init__(self, store: Store, size: int) -> None:
        self._store, self._size = store, size
        store.size += size

    def __del__(self) -> None:
        self._store.size -= self._size

    def __reduce__(self) -> tuple[Any, ...]:
        """Let a wrapper be pickled without its states. It forgets them at its next reset."""
        return object, ()


class Part(_Stored):
    """The recipes of one attribute, or of several that share a mutable object.

    Many states refer to the same part, such as the map of a maze. A store holds equal parts only
    once, so parts are compared by identity, however large they are.
    """

    __slots__ = ("can_be_watched", "names", "recipes")

    def __init__(
        self,
        store: Store,
        size: int,
        names: tuple[str, ...],
        recipes: tuple[Recipe, ...],
        can_be_watched: bool,
    ) -> None:
        super().__init__(store, size)
        self.names = names
        self.recipes = recipes
        self.can_be_watched = can_be_watched


class Snapshot(NamedTuple):
    """The values that some attributes had at one time."""

    names: tuple[str, ...]
    """In alphabetical order."""
    entries: tuple[Any, ...]
    """For each attribute, its recipe if the value is small and immutable, and else its Part."""

    def by_name(self) -> dict[str, Any]:
        """Return the entry of each attribute."""
        return dict(zip(self.names, self.entries, strict=True))


class State(_Stored):
    """A state of the environment, with all that is needed to make a copy in that state.

    A store holds equal states only once, so states are compared by identity.

    Attributes:
        snapshot: The attributes that tell states apart.
        ignored: The attributes in `ignore`, as they were when this state was first met.
    """

    __slots__ = ("ignored", "snapshot")

    def __init__(self, store: Store, snapshot: Snapshot, ignored: Snapshot) -> None:
        entry_count = len(snapshot.entries) + len(ignored.entries)
        super().__init__(store, _BYTES_PER_STATE + _BYTES_PER_ENTRY * entry_count)
        self.snapshot = snapshot
        self.ignored = ignored

    def __repr__(self) -> str:
        return "<a simulated state>"


class Store:
    """Finds the state or part that has given contents. It keeps none of them alive.

    Attributes:
        size: An estimate of the bytes in all states and parts that still exist.
    """

    def __init__(self) -> None:
        self.size = 0
        self._parts: WeakValueDictionary[Any, Part] = WeakValueDictionary()
        self._states: WeakValueDictionary[Snapshot, State] = WeakValueDictionary()

    def part(
        self, names: tuple[str, ...], recipes: tuple[Recipe, ...], size: int, can_be_watched: bool
    ) -> Part:
        """Return the one part that has these names and recipes."""
        part = self._parts.get((names, recipes))
        if part is None:
            part = self._parts[names, recipes] = Part(self, size, names, recipes, can_be_watched)
        return part

    def find_state(self, snapshot: Snapshot) -> State | None:
        """Return the state that has this snapshot, if it exists."""
        return self._states.get(snapshot)

    def add_state(self, snapshot: Snapshot, ignored: Snapshot) -> State:
        """Make the state for a snapshot that has none."""
        state = self._states[snapshot] = State(self, snapshot, ignored)
        return state

    def forget_states(self) -> None:
        """Forget the existing states, so that even an equal snapshot gets a new State."""
        self._states = WeakValueDictionary()
