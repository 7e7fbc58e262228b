"""Describes how numpy arrays lie in memory, so that arrays which overlap do so in a copy too.

A step may write to `self.window`, a slice of `self.grid`, and then read the grid. So the copies of
both must use one block of memory. The block is described by the arrays that use it, and not by the
object that owns it. That owner may be hidden, as in `np.arange(9).reshape(3, 3)`, and a state must
not depend on what is hidden.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np


class Place(NamedTuple):
    """Where an array lies in a block of memory that it shares with other arrays."""

    block_number: int
    block_bytes: int
    offset: int
    """The number of bytes from the start of the block to the array's first element."""


class Block(NamedTuple):
    """The addresses that some arrays with the same owner span."""

    number: int
    start: int
    end: int
    owner: Any
    """This reference keeps the owner alive, so that no other object is given its `id`."""

    def place_of(self, array: np.ndarray[Any, Any]) -> Place:
        """Return where one of the arrays lies in this block."""
        return Place(self.number, self.end - self.start, array.ctypes.data - self.start)


def owner_of(array: np.ndarray[Any, Any]) -> Any:
    """Return the object whose memory an array uses: the array itself, unless it is a view."""
    owner: Any = array
    while True:
        base = owner.obj if isinstance(owner, memoryview) else getattr(owner, "base", None)
        if base is None or isinstance(base, bytes):  # Sharing `bytes` is harmless: none can write.
            return owner
        owner = base


def shared_blocks(objects: Iterable[Any]) -> dict[int, Block]:
    """Return each block that several arrays among the objects use, by the `id` of its owner."""
    arrays_by_owner = defaultdict(list)
    for value in objects:
        if type(value) is np.ndarray and value.size:
            arrays_by_owner[id(owner_of(value))].append(value)
    blocks: dict[int, Block] = {}
    for key, arrays in arrays_by_owner.items():
        if len(arrays) > 1:
            ends = [
                array.ctypes.data + offset
                for array in arrays
                for offset in span(array.shape, array.strides, array.itemsize)
            ]
            blocks[key] = Block(len(blocks), min(ends), max(ends), owner_of(arrays[0]))
    return blocks


def span(shape: Sequence[int], strides: Sequence[int], item_bytes: int) -> tuple[int, int]:
    """Return where an array's memory starts and ends, in bytes from its first element.

    The start is negative for an array that runs backwards, such as `row[::-1]`.
    """
    extents = [(length - 1) * stride for length, stride in zip(shape, strides, strict=True)]
    start = sum(extent for extent in extents if extent < 0)
    return start, sum(extent for extent in extents if extent > 0) + item_bytes
