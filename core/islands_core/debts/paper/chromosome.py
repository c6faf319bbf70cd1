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


class Decoded(NamedTuple):
    """Room for the partition that one chromosome spells."""

    genes: Array
    group_of: Array  # by entity; groups are numbered from left to right
    starts: Array  # group k is genes[starts[k]:starts[k + 1]]
    keys: Array  # a fixed random number for each entity
    hashes: Array  # the sum of the keys before each start


def gene_type(entities: int) -> type[np.unsignedinteger[Any]]:
    """The narrow type keeps a population in the processor's cache."""
    return np.uint16 if entities < 2**16 else np.uint32


def room_to_decode(entities: int) -> Decoded:
    genes, group_of, starts = (np.zeros(length, gene_type(entities)) for length in (entities, entities, entities + 1))
    return Decoded(genes, group_of, starts, np.random.PCG64(0).random_raw(entities), np.zeros(entities + 1, np.uint64))


@kernel_in_place
def fitness(balances: Array, genes: Array) -> int:
    """The number of groups."""
    total = groups = 0
    for position in range(len(genes)):
        total += balances[genes[position]]
        groups += total == 0
    return groups


@kernel_in_place
def copy(source: Array, target: Array) -> None:
    """Faster than a slice assignment, which must allow for overlap, and much quicker to compile."""
    for position in range(len(source)):
        target[position] = source[position]


@inline
def _eight_from(genes: Array, at: int) -> tuple[int, ...]:
    row = genes[unsigned(at) :]
    return row[0], row[1], row[2], row[3], row[4], row[5], row[6], row[7]


@inline
def _eight_of(table: Array, at: tuple[int, ...]) -> tuple[int, ...]:
    return (
        table[at[0]],
        table[at[1]],
        table[at[2]],
        table[at[3]],
        table[at[4]],
        table[at[5]],
        table[at[6]],
        table[at[7]],
    )


@kernel_in_place
def decode(balances: Array, genes: Array, into: Decoded) -> int:
    """Fill `into`, and return the number of groups.

    Borders cannot be predicted, so nothing branches on them. Genes are read eight at a time: a processor that may
    not speculate past a store (as in many virtual machines) would stall at every gene.
    """
    copy(genes, into.genes)
    group_of, ends, hashes = into.group_of, into.starts[1:], into.hashes[1:]
    total, groups, running = 0, ZERO, ZERO
    blocks = len(genes) // 8
    for block in range(blocks):
        eight = _eight_from(genes, 8 * block)
        amounts, keys = _eight_of(balances, eight), _eight_of(into.keys, eight)
        for step in range(8):
            total, running = total + amounts[step], running + keys[step]
            group_of[eight[step]], ends[groups], hashes[groups] = groups, 8 * block + step + 1, running
            groups += unsigned(total == 0)
    for position in range(8 * blocks, len(genes)):
        gene = genes[position]
        total, running = total + balances[gene], running + into.keys[gene]
        group_of[gene], ends[groups], hashes[groups] = groups, position + 1, running
        groups += unsigned(total == 0)
    return signed(groups)


@inline
def group_hash(decoded: Decoded, group: int) -> int:
    """Equal for groups of the same entities, and for others with a chance of 2**-64."""
    return decoded.hashes[unsigned(group) + ONE] - decoded.hashes[unsigned(group)]
