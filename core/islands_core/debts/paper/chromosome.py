"""A chromosome is a permutation of the entities. Each zero among its partial sums closes a group.

Genes are entity indices, since balances repeat. They and all positions are unsigned: numba tests every signed
index for being negative, which would be half the work of these loops.
"""

from typing import Any, NamedTuple

import numpy as np

from islands_core.arrays import Array
from islands_core.jit import kernel_in_place

signed: Any = np.int64
unsigned: Any = np.uint64
ZERO, ONE = unsigned(0), unsigned(1)


class Decoded(NamedTuple):
    """Room for the partition that one chromosome spells."""

    genes: Array
    group_of: Array  # by entity; groups are numbered from left to right
    starts: Array  # group k is genes[starts[k]:starts[k + 1]]


def gene_type(entities: int) -> type[np.unsignedinteger[Any]]:
    """The narrow type keeps a population in the processor's cache. Its largest value is never a gene or a group."""
    return np.uint16 if entities < 2**16 - 1 else np.uint32


def room_to_decode(entities: int) -> Decoded:
    return Decoded(*(np.zeros(length, gene_type(entities)) for length in (entities, entities, entities + 1)))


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


@kernel_in_place
def decode(balances: Array, genes: Array, into: Decoded) -> int:
    """Fill `into`, and return the number of groups. The loop has no branch, as borders cannot be predicted."""
    copy(genes, into.genes)
    group_of, ends = into.group_of, into.starts[1:]
    total, groups = 0, ZERO
    for position in range(len(genes)):
        gene = genes[position]
        group_of[gene] = groups
        ends[groups] = position + 1
        total += balances[gene]
        groups += unsigned(total == 0)
    return signed(groups)
