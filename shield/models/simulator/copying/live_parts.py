"""Remembers which objects of an environment each Part of its last snapshot describes."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from shield.models.simulator.copying.watch import Watch

_CHECKS_UNTIL_STABLE = 32
"""A part that was unchanged in this many checks is *stable*. All stable parts share one watch. A
smaller number would rebuild that watch more often, which takes as long as about five checks."""


@dataclass(slots=True)
class LivePart:
    """The objects in an environment that one Part describes."""

    positions: frozenset[int]
    """The positions of the part's attributes in the snapshot."""
    objects: list[Any]
    """The mutable objects."""
    owned: dict[int, Any]
    """By `id`, those objects and their `Freezer.backing`. No other part may have any of these."""
    watch: Watch | None
    """A part without a watch always counts as changed."""
    first_check: int
    """How many checks had been made when the part was added."""


class LiveParts:
    """The live parts of one environment that are known to be unchanged.

    Most parts, such as the spaces, never change. These stable parts share one watch, which is
    faster than a watch for each.
    """

    def __init__(self) -> None:
        self._checks = 0
        self._recent: list[LivePart] = []
        self._stable: list[LivePart] = []
        self._stable_positions: frozenset[int] = frozenset()
        self._stable_ids: frozenset[int] = frozenset()
        self._stable_watch = Watch(())

    def add(
        self, positions: list[int], objects: list[Any], owned: dict[int, Any], with_watch: bool
    ) -> None:
        """Add a part whose objects have just been frozen or thawed."""
        watch = Watch(objects) if with_watch else None
        self._recent.append(LivePart(frozenset(positions), objects, owned, watch, self._checks))

    def remove_at(self, positions: set[int]) -> list[int]:
        """Remove each part that has one of the positions. Return all positions of those parts."""
        if not self._stable_positions.isdisjoint(positions):
            self._separate_stable_parts()
        kept = []
        removed_positions: list[int] = []
        for part in self._recent:
            if part.positions.isdisjoint(positions):
                kept.append(part)
            else:
                removed_positions.extend(part.positions)
        self._recent = kept
        return removed_positions

    def remove_changed(self, replaced: set[int]) -> set[int]:
        """Remove each part that has changed, or that has an attribute which was replaced.

        Returns:
            The replaced positions, together with all positions of the removed parts.
        """
        stale = set(replaced)
        if not self._stable_positions.isdisjoint(replaced) or self._stable_watch.has_changed():
            self._separate_stable_parts()
        if self._recent:
            kept = []
            for part in self._recent:
                was_replaced = not part.positions.isdisjoint(replaced)
                if was_replaced or part.watch is None or part.watch.has_changed():
                    stale.update(part.positions)
                else:
                    kept.append(part)
            self._recent = kept
        self._checks += 1
        if self._checks % _CHECKS_UNTIL_STABLE == 0:
            self._join_stable_parts()
        return stale

    def remove_sharing(self, objects: dict[int, Any]) -> list[int]:
        """Remove each part that has one of the objects. Return all positions of those parts."""
        sharing: set[int] = set()
        if not self._stable_ids.isdisjoint(objects):
            self._separate_stable_parts()
        for part in self._recent:
            if not objects.keys().isdisjoint(part.owned.keys()):
                sharing |= part.positions
        return self.remove_at(sharing) if sharing else []

    def holds(self, value: Any) -> bool:
        """Say whether one of the parts has an object."""
        key = id(value)
        return key in self._stable_ids or any(key in part.owned for part in self._recent)

    def costs(self) -> dict[int, int]:
        """Return what it costs to check each part, by its first position. See `Watch.cost`."""
        parts = self._recent + self._stable
        return {min(part.positions): part.watch.cost for part in parts if part.watch is not None}

    def _join_stable_parts(self) -> None:
        last_stable_check = self._checks - _CHECKS_UNTIL_STABLE
        newly_stable = [part for part in self._recent if part.first_check <= last_stable_check]
        if newly_stable:
            self._recent = [part for part in self._recent if part.first_check > last_stable_check]
            self._stable += newly_stable
            self._stable_positions = frozenset().union(*(part.positions for part in self._stable))
            self._stable_ids = frozenset().union(*(part.owned for part in self._stable))
            self._stable_watch = Watch(value for part in self._stable for value in part.objects)

    def _separate_stable_parts(self) -> None:
        self._recent += self._stable
        self._stable, self._stable_watch = [], Watch(())
        self._stable_positions = self._stable_ids = frozenset()
