"""The kernels that list one slice: fill a table with lower halves, and look the upper halves up in it."""

from typing import NamedTuple

import numpy as np

from islands_core.arrays import Array
from islands_core.debts.setpacking.halves import Halves, Subsets
from islands_core.debts.setpacking.ownership import Scratch, owns
from islands_core.jit import inline, int64, kernel, kernel_in_place
from islands_core.prefetch import prefetch

MATCH_WORK = 80  # look-ups that it costs to check two halves which cancel
AHEAD = 6  # heads between asking for a bucket and reading it


class Table(NamedTuple):
    """The lower halves of one slice, chained by hash, behind a filter of one bit for each hash."""

    filter: Array
    chains: Array
    keys: Array
    earlier: Array  # the entry before it in its chain
    heads: Array
    tails: Array
    shift: int  # from a key to its bit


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
                    owned, tried = owns(halves, scratch, residue, found[sets])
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
