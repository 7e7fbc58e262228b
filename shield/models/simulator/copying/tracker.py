"""Reads an environment's attributes into a snapshot, and writes a snapshot into a copy.

A tracker remembers which objects belong to which entry of the last snapshot. So it freezes only
the attributes that have changed since, and it thaws only those that have to change.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import compress, count
from operator import is_not
from typing import Any

from shield.models.simulator.copying.freezing import (
    SCALAR_RECIPES,
    CannotCopy,
    Freezer,
    Surroundings,
)
from shield.models.simulator.copying.kinds import is_for_display
from shield.models.simulator.copying.live_parts import LiveParts
from shield.models.simulator.copying.states import Part, Snapshot, Store
from shield.models.simulator.copying.thawing import Thawer

_LARGEST_INLINE_BYTES = 400
"""A larger immutable value becomes a Part. A Part takes longer to make, but is hashed only once."""

_CHANGES_UNTIL_UNWATCHED = 4
"""An attribute that was different this many times in a row gets no Watch. Making one takes about
as long as freezing the attribute, and is wasted if the attribute changes again at once."""

_UNKNOWN = object()


class Tracker:
    """Keeps the snapshot of some attributes of one environment up to date.

    An attribute's *position* is its index among the snapshot's names. For each position, the
    tracker keeps the object that the attribute last held, and the entry that describes that object.
    A position is *stale* while its entry and its object may disagree.

    After an exception in one of its methods, a tracker must not be used again.

    Args:
        surroundings: The environment, and the objects that are not copied.
        is_tracked: Says whether an attribute's name belongs in the snapshot.
        store: The store for the snapshot's parts.
        lenient: Whether something that cannot be copied becomes a Sink, in place of an error.

    Attributes:
        generators: The random generators inside each attribute that has some, by its name.
    """

    def __init__(
        self,
        surroundings: Surroundings,
        is_tracked: Callable[[str], bool],
        store: Store,
        lenient: bool = False,
    ) -> None:
        self._surroundings = surroundings
        self._is_tracked = is_tracked
        self._store = store
        self._lenient = lenient
        self.generators: dict[str, list[Any]] = {}
        self._all_names: list[str] = []
        self._added_for_display: set[str] = set()
        self._start_over(())

    def _start_over(self, names: tuple[str, ...]) -> None:
        self._names = names
        self._values: list[Any] = [_UNKNOWN] * len(names)
        self._entries: list[Any] = [_UNKNOWN] * len(names)
        self._changes_in_a_row = [0] * len(names)
        self._live_parts = LiveParts()

    def read(self) -> Snapshot:
        """Return the snapshot of the attributes as they are now.

        Raises:
            UnusableModel: An attribute cannot be copied.
        """
        attributes = vars(self._surroundings.env)
        if list(attributes) != self._all_names or self._added_for_display:
            self._update_names(attributes)
        values = list(map(attributes.__getitem__, self._names))
        replaced = _differing_positions(values, self._values)
        self._values = values
        stale = self._live_parts.remove_changed(replaced)
        while stale:
            position = stale.pop()
            scalar_recipe = SCALAR_RECIPES.get(type(values[position]))
            if scalar_recipe is None:
                stale.difference_update(self._freeze([position]))
            else:
                self._entries[position] = scalar_recipe(values[position])
        return Snapshot(self._names, tuple(self._entries))

    def _update_names(self, attributes: dict[str, Any]) -> None:
        """Find out which attributes belong in the snapshot."""
        names = set(filter(self._is_tracked, attributes))
        if self._names:
            # `render` may add an attribute for its picture. That must not make the state a new one.
            added = names.difference(self._names)
            self._added_for_display = {name for name in added if is_for_display(attributes[name])}
        sorted_names = tuple(sorted(names - self._added_for_display))
        self._all_names = list(attributes)
        if sorted_names != self._names:
            self._start_over(sorted_names)

    def _freeze(self, positions: list[int]) -> list[int]:
        """Freeze some attributes, together with all others that share an object with them.

        Returns:
            The positions of all attributes that were frozen.
        """
        first = positions[0]
        values = [self._values[position] for position in positions]
        freezer = Freezer(self._surroundings, self._lenient)
        try:
            recipes = freezer.freeze([None if is_for_display(value) else value for value in values])
        except CannotCopy as error:
            raise error.refusal(self._names[first]) from None
        if freezer.generators:
            self.generators[self._names[first]] = freezer.generators
        # A small immutable value needs no Part. Its recipe is the entry.
        if not freezer.objects and freezer.size <= _LARGEST_INLINE_BYTES:
            (self._entries[first],) = recipes
            return positions

        owned = _owned_by(freezer)
        sharing = self._live_parts.remove_sharing(owned)
        if sharing:
            return self._freeze(sorted({*positions, *sharing}))

        names = tuple(map(self._names.__getitem__, positions))
        part = self._store.part(names, recipes, freezer.size, freezer.can_be_watched)
        if part is self._entries[first]:
            self._changes_in_a_row[first] = 0
        else:
            self._changes_in_a_row[first] += 1
        self._remember(part, positions, freezer.objects, owned)
        return positions

    def _remember(
        self, part: Part, positions: list[int], objects: list[Any], owned: dict[int, Any]
    ) -> None:
        changes_often = self._changes_in_a_row[positions[0]] >= _CHANGES_UNTIL_UNWATCHED
        with_watch = part.can_be_watched and not changes_often
        self._live_parts.add(positions, objects, owned, with_watch)
        for position in positions:
            self._entries[position] = part

    def write(self, snapshot: Snapshot, constants: Sequence[Any]) -> None:
        """Give the attributes the values of a snapshot.

        The environment must not have changed since the last `read` or `write`.

        Args:
            snapshot: The values to give.
            constants: The objects inside the constant attributes, by their numbers.
        """
        env = self._surroundings.env
        attributes = vars(env)
        if snapshot.names != self._names:
            for name in self._names:
                del attributes[name]
            self._start_over(snapshot.names)
            self._all_names = []
        # Only the positions whose entry differs from the copy's present one need a new value.
        stale = _differing_positions(snapshot.entries, self._entries)
        if not stale:
            return
        self._live_parts.remove_at(stale)
        while stale:
            position = stale.pop()
            entry = snapshot.entries[position]
            thawer = Thawer(env, constants)
            if type(entry) is Part:
                positions = list(map(self._names.index, entry.names))
                values = thawer.thaw_attributes(entry.names, entry.recipes)
                for index, value in zip(positions, values, strict=True):
                    attributes[self._names[index]] = self._values[index] = value
                self._remember(entry, positions, thawer.objects, _owned_by(thawer))
                stale.difference_update(positions)
            else:
                (value,) = thawer.thaw([entry])
                attributes[self._names[position]] = self._values[position] = value
                self._entries[position] = entry
            if thawer.generators:
                name = entry.names[0] if type(entry) is Part else self._names[position]
                self.generators[name] = thawer.generators

    def holds(self, value: Any) -> bool:
        """Say whether a mutable object was among the attributes at the last `read`."""
        return self._live_parts.holds(value)

    def costs(self) -> dict[str, int]:
        """Return, by attribute, what it costs to check for a change. See `Watch.cost`."""
        return {self._names[position]: cost for position, cost in self._live_parts.costs().items()}


def _differing_positions(first: Sequence[Any], second: Sequence[Any]) -> set[int]:
    """Return the positions at which two sequences do not hold the very same object."""
    return set(compress(count(), map(is_not, first, second)))


def _owned_by(finished: Freezer | Thawer) -> dict[int, Any]:
    """Return, by `id`, the objects that were frozen or thawed, and those that hold their data."""
    return {id(value): value for value in finished.objects} | finished.backing
