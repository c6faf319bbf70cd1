"""Decide whether a set belongs to the slice, and the halving, in which it has turned up."""

from typing import NamedTuple

import numpy as np

from islands_core.arrays import Array
from islands_core.debts.setpacking.halves import Halves, reduced
from islands_core.jit import inline, int64

MASK_WORK = 6  # look-ups that it costs to try another halving


class Scratch(NamedTuple):
    lower: Array  # two halves that cancel
    upper: Array
    sums: Array


@inline
def _merge(counts: Array, lower: Array, upper: Array, row: Array) -> bool:
    """Write two ascending halves as one ascending row. False if it has more of a kind than exist."""
    size, low, high = len(row), 0, 0
    for column in range(size):
        if high == size - size // 2 or (low < size // 2 and lower[low] <= upper[high]):
            row[column], low = lower[low], low + 1
        else:
            row[column], high = upper[high], high + 1
        if column >= counts[row[column]] and row[column - counts[row[column]]] == row[column]:
            return False
    return True


@inline
def _picks(row: Array, mask: int, half: Array) -> bool:
    """Whether the mask picks this half from the row."""
    place = 0
    for column in range(len(row)):
        if mask >> column & 1:
            if row[column] != half[place]:
                return False
            place += 1
    return True


@inline
def owns(halves: Halves, scratch: Scratch, residue: int, row: Array) -> tuple[bool, int]:
    """Write the set of the two halves to `row`. Say whether this is the first time it is met, and at what work.

    Slices go by falling residue. Within one, the first mask that gives the residue says which halving counts.
    """
    if not _merge(halves.counts, scratch.lower, scratch.upper, row):
        return False, 0
    size, mask, seen = len(row), (1 << len(row) // 2) - 1, False
    low, sums, work = size // 2, scratch.sums, 2 << size // 2
    for column in range(size):  # the residue of each subset of the first columns, and of the others
        side, bit = (0, 1 << column) if column < low else (1, 1 << column - low)
        for subset in range(bit):
            sums[side, bit + subset] = reduced(sums[side, subset] + halves.residues[row[column]], halves.modulus)
    while mask < 1 << size:
        other, work = reduced(sums[0, mask & (1 << low) - 1] + sums[1, mask >> low], halves.modulus), work + MASK_WORK
        if other == residue and not seen:
            if not _picks(row, mask, scratch.lower):
                return False, work
            seen = True
        elif other > residue and (size % 2 or halves.modulus - other > residue):
            return False, work
        lowest = mask & -mask  # Gosper's step to the next mask with as many bits
        mask = (mask + lowest) | int64(np.uint32((mask ^ (mask + lowest)) >> 2) // np.uint32(lowest))
    return True, work
