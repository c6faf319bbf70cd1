"""A chromosome is a permutation of the entities. Each zero among its partial sums closes a group.

Genes are entity indices, since balances repeat. They and all positions are unsigned: numba tests every signed
index for being negative, which would be half the work of these loops.
"""

from typing import Any, NamedTuple

import numpy as np

from islands_core.arrays import Array
from islands_core.jit import inline, kernel_in_place

signed: Any = np.int64
unsigned: Any = np.uint64
ZERO, ONE = unsigned(0), unsigned(1)


class Ledger(NamedTuple):
    balances: Array
    keys: Array  # a fixed random word for each entity; a group's hash is the sum of its keys

    @classmethod
    def of(cls, balances: Array) -> "Ledger":
        return cls(balances, np.random.PCG64(0).random_raw(len(balances)))


class Decoded(NamedTuple):
    """Chromosomes with the partitions they spell, a row each; or one such row.

    A group is known by the position where it starts. Operators move genes only within whole groups, so the rest of
    a chromosome is never read again.
    """

    genes: Array
    start_of: Array  # by entity
    ends: Array  # by start: the position after the group
    hashes: Array  # by start: equal for the same entities, and for others with a chance of 2**-64


def gene_type(entities: int) -> type[np.unsignedinteger[Any]]:
    """The narrow type keeps a population in the processor's cache."""
    return np.uint16 if entities < 2**16 else np.uint32


def decoded(ledger: Ledger, members: Array) -> Decoded:
    """The members themselves, not a copy, with their partitions."""
    rows = Decoded(members, np.zeros_like(members), np.zeros_like(members), np.zeros(members.shape, np.uint64))
    for row in map(Decoded._make, zip(*rows, strict=True)):
        decode(ledger, row, 0, len(row.genes))
    return rows


@inline
def row_of(rows: Decoded, member: int) -> Decoded:
    return Decoded(rows.genes[member], rows.start_of[member], rows.ends[member], rows.hashes[member])


@kernel_in_place
def fitness(balances: Array, genes: Array) -> int:
    """The number of groups."""
    total = groups = 0
    for position in range(len(genes)):
        total += balances[genes[position]]
        groups += total == 0
    return groups


@kernel_in_place
def decode(ledger: Ledger, row: Decoded, begin: int, end: int) -> int:
    """Bring the partition up to date over a stretch that sums to zero. Return the number of groups there."""
    balances, keys = ledger
    genes, start_of, ends, hashes = row
    total, groups, start, running = 0, 0, unsigned(begin), ZERO
    for position in range(unsigned(begin), unsigned(end)):
        gene = genes[position]
        start_of[gene] = start
        total += balances[gene]
        running += keys[gene]
        if total == 0:
            ends[start], hashes[start] = position + ONE, running
            groups, start, running = groups + 1, position + ONE, ZERO
    return groups


@inline
def groups_between(row: Decoded, begin: int, end: int) -> int:
    groups, start = 0, unsigned(begin)
    while start < unsigned(end):
        groups, start = groups + 1, unsigned(row.ends[start])
    return groups


@inline
def start_after(row: Decoded, begin: int, groups: int) -> int:
    """The position so many groups on."""
    start = unsigned(begin)
    for _ in range(groups):
        start = unsigned(row.ends[start])
    return signed(start)


@kernel_in_place
def copy(source: Array, target: Array) -> None:
    """Faster than a slice assignment, which must allow for overlap, and much quicker to compile."""
    for position in range(len(source)):
        target[position] = source[position]


@inline
def copy_row(source: Decoded, target: Decoded) -> None:
    copy(source.genes, target.genes)
    copy(source.start_of, target.start_of)
    copy(source.ends, target.ends)
    copy(source.hashes, target.hashes)
