"""Tells quickly whether any of some mutable objects has changed.

A watch notes which objects each list, dict or instance refers to. If each still refers to the very
same objects, and each array has the same bytes, then nothing has changed. This check runs no Python
code for each object, so it is many times faster than freezing the objects again.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable
from gc import get_referents
from itertools import chain
from operator import is_
from typing import Any

import numpy as np

from shield.models.simulator.copying.kinds import is_number_sequence

_BYTES_PER_REFERENCE = 200
"""Comparing this many bytes of an array takes about as long as comparing one reference."""

_bytes_of = np.ndarray.tobytes


class Watch:
    """Notes the contents of some objects. It does not look into the objects that they refer to.

    Attributes:
        cost: How long a check takes, as the number of references that could be compared meanwhile.
    """

    def __init__(self, objects: Iterable[Any]) -> None:
        self._arrays: list[Any] = []
        self._number_sequences: list[Any] = []
        self._holders: list[Any] = []  # the objects whose references are compared
        self._collections: list[Any] = []
        self._dicts: list[Any] = []
        self._value_views: list[Any] = []
        for value in objects:
            self._add(value)
        self._is_empty = not (self._holders or self._arrays)
        self._references = self._current_references()
        self._outline = self._current_outline()
        array_bytes = sum([array.nbytes for array in self._arrays])
        self.cost = len(self._references) + array_bytes // _BYTES_PER_REFERENCE

    def _add(self, value: Any) -> None:
        kind = type(value)
        if issubclass(kind, np.ndarray):
            self._arrays.append(value)
            if value.dtype.hasobject:
                # The bytes are addresses. A copy keeps the items alive, so no address is reused.
                self._holders.append(value.copy())
        else:
            self._holders.append(value)
            if issubclass(kind, (list, dict, set, deque)):
                self._collections.append(value)
                if issubclass(kind, dict):
                    self._dicts.append(value)
                    # In Python 3.13, the `__dict__` of an object may not report its values.
                    if len(get_referents(value)) < len(value):
                        self._value_views.append(dict.values(value))
            elif is_number_sequence(kind):
                self._number_sequences.append(value)
        if kind.__dictoffset__:
            attributes = vars(value)
            self._holders.append(attributes)
            self._collections.append(attributes)
            self._dicts.append(attributes)

    def _current_references(self) -> list[Any]:
        references = get_referents(*self._holders)
        for values in self._value_views:
            references += values
        return references

    def _current_outline(self) -> list[Any]:
        """Return what the flat list of references does not show.

        - The collections' lengths, since `[a, b], [c]` has the same references as `[a], [b, c]`.
        - The dicts' keys, which `get_referents` leaves out if they are strings.
        - The arrays' shapes and bytes, and the numbers in each bytearray or the like.
        """
        outline = [*map(len, self._collections), *chain.from_iterable(self._dicts)]
        for array in self._arrays:
            outline += array.shape, _bytes_of(array)
        if self._number_sequences:
            outline += [numbers[:] for numbers in self._number_sequences]
        return outline

    def has_changed(self) -> bool:
        """Say whether anything was changed, or replaced by another object, even an equal one."""
        if self._is_empty:
            return False
        references = self._current_references()
        return (
            len(references) != len(self._references)
            or not all(map(is_, references, self._references))
            or self._current_outline() != self._outline
        )
