"""Boolean matrices packed eight columns to a byte, lowest bit first."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

Bits = NDArray[np.uint8]

_SWAPS = ((7, 0x00AA00AA00AA00AA), (14, 0x0000CCCC0000CCCC), (28, 0x00000000F0F0F0F0))


def pack(matrix: NDArray[np.bool_]) -> Bits:
    return np.packbits(matrix, axis=1, bitorder="little")


def get(bits: Bits, row: int, column: int) -> bool:
    return bool(bits[row, column >> 3] >> (column & 7) & 1)


def transpose(bits: Bits) -> Bits:
    """The number of rows must be a multiple of 8. Each 8x8 block is flipped inside one integer."""
    rows, width = bits.shape
    gathered = np.ascontiguousarray(bits.reshape(rows // 8, 8, width).transpose(0, 2, 1))
    blocks = gathered.view("<u8")[..., 0].T.copy()
    for shift, mask in _SWAPS:
        swapped = (blocks ^ (blocks >> np.uint64(shift))) & np.uint64(mask)
        blocks ^= swapped
        blocks ^= swapped << np.uint64(shift)
    flipped = blocks.view(np.uint8).reshape(width, rows // 8, 8)
    return flipped.transpose(0, 2, 1).reshape(width * 8, rows // 8)
