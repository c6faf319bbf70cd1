"""The stored subsets from which each slice puts its halves together."""

from typing import NamedTuple

import numpy as np

from islands_core.arrays import Array
from islands_core.jit import inline, kernel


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


@inline
def reduced(residue: int, modulus: int) -> int:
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
            longer.residues[at] = reduced(shorter.residues[parent] + residues[kind], modulus)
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
