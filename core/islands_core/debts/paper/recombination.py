"""The paper's two recombinations. Each turns one parent into its descendant, in place, and returns its fitness."""

from typing import NamedTuple

import numpy as np

from islands_core.arrays import Array
from islands_core.debts.paper.chromosome import ONE, ZERO, Decoded, fitness, gene_type, group_hash, unsigned
from islands_core.jit import kernel_in_place

RECOMBINATIONS = ("recomb1", "recomb2")
RECOMB1, RECOMB2 = range(len(RECOMBINATIONS))


class Cursors(NamedTuple):
    """Room for the recombinations to work in."""

    left: Array  # by group of the parent: it is rewritten from both ends, and [left, right) is still open
    right: Array
    loose: Array  # the groups of the mate that were not inherited whole
    kept: Array  # by entity


def room_to_recombine(entities: int) -> Cursors:
    return Cursors(*(np.zeros(entities, gene_type(entities)) for _ in Cursors._fields))


@kernel_in_place
def recomb1(balances: Array, genes: Array, mate: Array, cut: int, room: Cursors) -> int:
    """Keep the first `cut` genes, and let the others follow in the mate's order."""
    kept = room.kept
    for position in range(len(genes)):
        kept[genes[position]] = position < cut
    filled, position = unsigned(cut), ZERO
    while filled < unsigned(len(genes)):
        genes[filled] = mate[position]
        filled += ONE - unsigned(kept[mate[position]])
        position += ONE
    return fitness(balances, genes)


@kernel_in_place
def recomb2(
    balances: Array, genes: Array, own: Decoded, groups: int, mate: Decoded, mate_groups: int, room: Cursors
) -> int:
    """Split each group that holds groups of the mate into those and a remainder.

    The mate is read from left to right. Its groups fill the split group from the left, and the remainder fills
    it from the right. The paper leaves that order open, but for its example; docs/paper.md compares others.
    """
    left, right, loose = room.left, room.right, room.loose
    starts, group_of, theirs = own.starts, own.group_of, mate.genes
    for group in range(groups):
        left[group], right[group] = starts[group], starts[group + 1]
    inherited, loose_count = 0, ZERO
    for group in range(mate_groups):
        start, end = unsigned(mate.starts[group]), unsigned(mate.starts[group + 1])
        host = group_of[theirs[start]]
        if group_hash(mate, group) == group_hash(own, host):
            continue  # both parents have this very group, as they do most
        position = start + ONE
        while position < end and group_of[theirs[position]] == host:
            position += ONE
        at = unsigned(left[host])
        if position == end and at + end - start < right[host]:
            for position in range(start, end):
                genes[at] = theirs[position]
                at += ONE
            left[host] = at
            inherited += 1
        else:
            loose[loose_count] = group
            loose_count += ONE
    if not inherited:
        return groups
    for group in loose[:loose_count]:
        for position in range(unsigned(mate.starts[group]), unsigned(mate.starts[group + 1])):
            host = group_of[theirs[position]]
            if left[host] > starts[host]:
                at = unsigned(right[host]) - ONE
                genes[at], right[host] = theirs[position], at
    for group in range(groups):
        if left[group] > starts[group]:
            inherited += fitness(balances, genes[left[group] : starts[group + 1]]) - 1
    return groups + inherited
