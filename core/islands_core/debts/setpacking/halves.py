"""The kernels that list one slice: fill a table with lower halves, and look the upper halves up in it."""

from typing import NamedTuple

import numpy as np

from islands_core.arrays import Array
from islands_core.jit import inline, int64, kernel, kernel_in_place
from islands_core.prefetch import prefetch

MATCH_WORK, MASK_WORK = 80, 6  # look-ups that it costs to check two halves which cancel, and each other halving
AHEAD = 6  # heads between asking for a bucket and reading it


class Subsets(NamedTuple):
    """All subsets of one size, as ascending rows of kinds. A half is a head followed by a tail."""

    rows: Array
    keys: Array  # the sum times an odd constant, modulo 2**64: a hash that adds up, and is zero only if the sum is
    residues: Array
    following: Array  # the least kind that may come next


class Buckets(NamedTuple):
    """Tails by residue; within one, by falling first kind."""

    starts: Array
    keys: Array
    firsts: Array
    origin: Array  # the row among the subsets


class Halves(NamedTuple):
    lower_heads: Subsets
    upper_heads: Subsets
    tails: Subsets
    buckets: Buckets
    counts: Array  # of each kind
    residues: Array  # of each kind
    modulus: int


class Table(NamedTuple):
    """The lower halves of one slice, chained by hash, behind a filter of one bit for each hash."""

    filter: Array
    chains: Array
    keys: Array
    earlier: Array  # the entry before it in its chain
    heads: Array
    tails: Array
    shift: int  # from a key to its bit


class Scratch(NamedTuple):
    lower: Array  # two halves that cancel
    upper: Array
    sums: Array


@inline
def _reduced(residue: int, modulus: int) -> int:
    """For the sum of two residues."""
    return residue - modulus * (residue >= modulus)


@kernel
def extended(shorter: Subsets, keys: Array, residues: Array, counts: Array, modulus: int) -> Subsets:
    """The subsets with one more member, in lexicographic order."""
    total, width = 0, shorter.rows.shape[1]
    for following in shorter.following:
        total += len(keys) - following
    rows = np.empty((total, width + 1), np.int32)
    longer = Subsets(rows, np.empty(total, np.uint64), np.empty(total, np.int32), np.empty(total, np.int32))
    at = 0
    for parent in range(len(shorter.keys)):
        for kind in range(shorter.following[parent], len(keys)):
            used = 1
            for column in range(width):
                rows[at, column] = shorter.rows[parent, column]
                used += rows[at, column] == kind
            rows[at, width], longer.keys[at] = kind, shorter.keys[parent] + keys[kind]
            longer.residues[at] = _reduced(shorter.residues[parent] + residues[kind], modulus)
            longer.following[at] = kind + (used == counts[kind])
            at += 1
    return longer


@kernel
def bucketed(tails: Subsets, modulus: int) -> Buckets:
    starts = np.zeros(modulus + 1, np.int32)
    buckets = Buckets(starts, np.empty_like(tails.keys), np.empty_like(tails.residues), np.empty_like(tails.residues))
    for residue in tails.residues:
        starts[residue] += 1
    for residue in range(modulus):
        starts[residue + 1] += starts[residue]
    for tail in range(len(tails.keys)):
        starts[tails.residues[tail]] -= 1
        at = starts[tails.residues[tail]]
        buckets.keys[at], buckets.firsts[at], buckets.origin[at] = tails.keys[tail], tails.rows[tail, 0], tail
    return buckets


@kernel
def list_slices(
    halves: Halves, table: Table, first: int, stop: int, allowed: int, found: Array
) -> tuple[int, int, bool, int]:
    """Returns the sets found, the slices taken up, whether those are whole, and the work spent on matches."""
    sets, whole, work, size = 0, True, 0, found.shape[1]
    scratch = Scratch(np.empty(size, np.int32), np.empty(size, np.int32), np.zeros((2, 2 << size // 2), np.int32))
    for index in range(first, stop):
        # Residue 0 comes last, since it has all the unions of two smaller sets.
        residue = (halves.modulus - 1 if size % 2 else halves.modulus // 2) - index
        whole &= _fill(halves, table, residue)
        sets, spent = _probe(halves, table, residue, allowed, scratch, found, int64(sets))
        whole, work = whole and spent <= allowed, work + spent
        if sets == len(found):
            return sets, index + 1 - first, False, work
    return sets, max(0, stop - first), whole, work


@inline
def _bucket_for(halves: Halves, head_residue: int, residue: int) -> tuple[np.uint64, np.uint64]:
    """Where the tails lie that bring a head to this residue."""
    missing = residue - head_residue
    bucket = np.uint64(missing + halves.modulus * (missing < 0))
    return np.uint64(halves.buckets.starts[bucket]), np.uint64(halves.buckets.starts[bucket + np.uint64(1)])


@inline
def _tails_for(halves: Halves, heads: Subsets, head: int, residue: int) -> tuple[np.uint64, np.uint64]:
    """Those that make a half of this residue with the head."""
    if head + AHEAD < len(heads.keys):
        begin, end = _bucket_for(halves, heads.residues[head + AHEAD], residue)
        prefetch(halves.buckets.firsts, begin)
        prefetch(halves.buckets.firsts, end)
        prefetch(halves.buckets.keys, begin)
        prefetch(halves.buckets.keys, begin + np.uint64(8))
    begin, end = _bucket_for(halves, heads.residues[head], residue)
    return begin, _end_of_run(halves.buckets.firsts, begin, end, heads.following[head])


@inline
def _end_of_run(firsts: Array, begin: np.uint64, end: np.uint64, least: int) -> np.uint64:
    """Where a bucket's tails stop being able to follow a head. Often all can, or none."""
    one = np.uint64(1)
    if begin == end or firsts[begin] < least:
        return begin
    if firsts[end - one] >= least:
        return end
    length = end - begin
    while length > one:  # a bisection without branches
        half = length >> one
        begin, length = begin + half * np.uint64(firsts[begin + half] >= least), length - half
    return begin + one


@inline
def _next_passing(
    keys: Array, bits: Array, shift: np.uint64, start: np.uint64, begin: np.uint64, end: np.uint64
) -> np.uint64:
    """The first tail whose half passes the filter, or `end`. The innermost loop."""
    for tail in range(begin, end):
        bit = (start + keys[tail]) >> shift
        if bits[bit >> np.uint64(6)] >> (bit & np.uint64(63)) & np.uint64(1):
            return np.uint64(tail)
    return end


@kernel_in_place
def _fill(halves: Halves, table: Table, residue: int) -> bool:
    """Enter the lower halves of this residue under the keys that would cancel them. False if they do not all fit."""
    heads, buckets, shift = halves.lower_heads, halves.buckets, np.uint64(table.shift)
    for slot in range(len(table.filter)):
        table.filter[slot], table.chains[slot] = 0, -1
    entry = np.uint64(0)
    for head in range(len(heads.keys)):
        begin, end = _tails_for(halves, heads, head, residue)
        if entry + end - begin > len(table.keys):
            return False
        start = -heads.keys[head]
        for tail in range(begin, end):
            key = start - buckets.keys[tail]
            slot = key >> shift >> np.uint64(6)
            table.filter[slot] |= np.uint64(1) << (key >> shift & np.uint64(63))
            table.keys[entry], table.heads[entry], table.tails[entry] = key, head, tail
            table.earlier[entry], table.chains[slot] = table.chains[slot], entry
            entry += np.uint64(1)
    return True


@kernel_in_place
def _probe(
    halves: Halves, table: Table, residue: int, allowed: int, scratch: Scratch, found: Array, sets: int
) -> tuple[int, int]:
    """Look up the upper halves of the opposite residue. Returns the new number of sets, and the work on matches."""
    heads, buckets, shift = halves.upper_heads, halves.buckets, np.uint64(table.shift)
    opposite, work = halves.modulus - residue if residue else 0, 0
    for head in range(len(heads.keys)):
        begin, end = _tails_for(halves, heads, head, opposite)
        start = heads.keys[head]
        while True:
            tail = _next_passing(buckets.keys, table.filter, shift, start, begin, end)
            if tail == end:
                break
            begin, key = tail + np.uint64(1), start + buckets.keys[tail]
            slot = key >> shift >> np.uint64(6)
            entry = table.chains[slot]
            while entry >= 0:
                if table.keys[entry] == key:
                    _write_half(halves, halves.lower_heads, table.heads[entry], table.tails[entry], scratch.lower)
                    _write_half(halves, heads, head, int64(tail), scratch.upper)
                    owned, tried = _owns(halves, scratch, residue, found[sets])
                    sets, work = sets + owned, work + MATCH_WORK + tried
                    if sets == len(found) or work > allowed:
                        return sets, work
                entry = table.earlier[entry]
    return sets, work


@inline
def _write_half(halves: Halves, heads: Subsets, head: int, tail: int, half: Array) -> None:
    width = heads.rows.shape[1]
    for column in range(width):
        half[column] = heads.rows[head, column]
    for column in range(halves.tails.rows.shape[1]):
        half[width + column] = halves.tails.rows[halves.buckets.origin[tail], column]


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
def _owns(halves: Halves, scratch: Scratch, residue: int, row: Array) -> tuple[bool, int]:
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
            sums[side, bit + subset] = _reduced(sums[side, subset] + halves.residues[row[column]], halves.modulus)
    while mask < 1 << size:
        other, work = _reduced(sums[0, mask & (1 << low) - 1] + sums[1, mask >> low], halves.modulus), work + MASK_WORK
        if other == residue and not seen:
            if not _picks(row, mask, scratch.lower):
                return False, work
            seen = True
        elif other > residue and (size % 2 or halves.modulus - other > residue):
            return False, work
        lowest = mask & -mask  # Gosper's step to the next mask with as many bits
        mask = (mask + lowest) | int64(np.uint32((mask ^ (mask + lowest)) >> 2) // np.uint32(lowest))
    return True, work
