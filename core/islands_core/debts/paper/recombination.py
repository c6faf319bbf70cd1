"""The paper's two recombinations. Each turns two parents into their descendants, and returns the fitness gained."""

from typing import NamedTuple

import numpy as np

from islands_core.arrays import Array
from islands_core.debts.paper.chromosome import (
    ONE,
    ZERO,
    Decoded,
    Ledger,
    copy,
    decode,
    gene_type,
    groups_between,
    signed,
    unsigned,
)
from islands_core.jit import kernel_in_place

RECOMBINATIONS = ("recomb1", "recomb2")
RECOMB1, RECOMB2, RECOMB2_BY_VALUES = range(len(RECOMBINATIONS) + 1)


class Draft(NamedTuple):
    """A descendant in the making. Both are drafted before either parent changes."""

    genes: Array
    # By start of a group that splits: it is filled from both ends, and this much is done. Zero between uses.
    from_left: Array
    from_right: Array
    split: Array  # the starts of those groups
    loose: Array  # the starts of the mate's groups that are not inherited whole
    kept: Array  # by entity, for Recomb1 and for matching by values


def blank_draft(entities: int) -> Draft:
    return Draft(*(np.zeros(entities, gene_type(entities)) for _ in Draft._fields))


@kernel_in_place
def recomb1(ledger: Ledger, one: Decoded, other: Decoded, cut: int, drafts: tuple[Draft, Draft]) -> tuple[int, int]:
    """Keep the first `cut` genes, and let the others follow in the mate's order."""
    _draft_tail(one.genes, other.genes, cut, drafts[0])
    _draft_tail(other.genes, one.genes, cut, drafts[1])
    return _adopt_tail(ledger, one, cut, drafts[0]), _adopt_tail(ledger, other, cut, drafts[1])


@kernel_in_place
def _draft_tail(genes: Array, mate: Array, cut: int, draft: Draft) -> None:
    for position in range(len(genes)):
        draft.kept[genes[position]] = position < cut
    filled, position = unsigned(cut), ZERO
    while filled < unsigned(len(genes)):
        draft.genes[filled] = mate[position]
        filled += ONE - unsigned(draft.kept[mate[position]])
        position += ONE


@kernel_in_place
def _adopt_tail(ledger: Ledger, row: Decoded, cut: int, draft: Draft) -> int:
    begin, end = signed(row.start_of[row.genes[cut - 1]]), len(row.genes)
    before = groups_between(row, begin, end)
    copy(draft.genes[cut:], row.genes[cut:])
    return decode(ledger, row, begin, end) - before


@kernel_in_place
def recomb2(ledger: Ledger, one: Decoded, other: Decoded, drafts: tuple[Draft, Draft]) -> tuple[int, int]:
    """Split each group that holds groups of the mate into those and a remainder."""
    splits, other_splits = _draft_splits(one, other, drafts[0]), _draft_splits(other, one, drafts[1])
    return adopt_splits(ledger, one, splits, drafts[0]), adopt_splits(ledger, other, other_splits, drafts[1])


@kernel_in_place
def _draft_splits(own: Decoded, mate: Decoded, draft: Draft) -> int:
    """Read the mate from left to right, and return how many groups split.

    The mate's groups fill a split group from the left, and the remainder fills it from the right. The paper leaves
    that order open, but for its example; docs/paper.md compares others.
    """
    start_of, theirs, from_left = own.start_of, mate.genes, draft.from_left
    splits, loose, end = ZERO, ZERO, ZERO
    while end < unsigned(len(theirs)):
        start, end = end, unsigned(mate.ends[end])
        host = start_of[theirs[start]]
        if mate.hashes[start] == own.hashes[host]:
            continue  # both parents have this very group, as they do most
        position = start + ONE
        while position < end and start_of[theirs[position]] == host:
            position += ONE
        at = unsigned(host) + from_left[host]
        if position == end and at + end - start < own.ends[host]:
            draft.split[splits] = host
            splits += unsigned(at == host)
            from_left[host] += end - start
            for step in range(end - start):
                draft.genes[at + step] = theirs[start + step]
        else:
            draft.loose[loose] = start
            loose += ONE
    if splits:
        _draft_remainders(own, mate, signed(splits), signed(loose), draft)
    return signed(splits)


@kernel_in_place
def _draft_remainders(own: Decoded, mate: Decoded, splits: int, loose: int, draft: Draft) -> None:
    """Most of these genes go to one large group. That is filled without a branch, and counted in a register."""
    start_of, theirs, from_left, genes = own.start_of, mate.genes, draft.from_left, draft.genes
    large = draft.split[0]
    for start in draft.split[:splits]:
        if own.ends[start] - start > own.ends[large] - large:
            large = start
    at, border = unsigned(own.ends[large]) - ONE, unsigned(large) + from_left[large] - ONE
    at_border, from_left[large] = genes[border], 0  # once the group is full, other genes land on its border
    for start in draft.loose[:loose]:
        for position in range(unsigned(start), unsigned(mate.ends[start])):
            gene = theirs[position]
            host, genes[at] = start_of[gene], gene
            at -= unsigned(host == large)
            if from_left[host]:
                draft.from_right[host] += ONE
                genes[unsigned(own.ends[host]) - draft.from_right[host]] = gene
    genes[border] = at_border


@kernel_in_place
def adopt_splits(ledger: Ledger, row: Decoded, splits: int, draft: Draft) -> int:
    gained = 0
    for start in draft.split[:splits]:
        begin, end = signed(start), signed(row.ends[start])
        copy(draft.genes[begin:end], row.genes[begin:end])
        gained += decode(ledger, row, begin, end) - 1
        draft.from_left[start] = draft.from_right[start] = 0
    return gained
