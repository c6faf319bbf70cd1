"""Recomb2 where balances repeat. The paper's chromosomes hold values, so one group lies inside another if its values
do, whichever entities have them. Where all balances differ, that is the quicker `recomb2`."""

from typing import NamedTuple

import numpy as np

from islands_core.arrays import Array
from islands_core.debts.paper.chromosome import ONE, ZERO, Decoded, Ledger, gene_type, unsigned
from islands_core.debts.paper.recombination import Draft, adopt_splits
from islands_core.jit import kernel_in_place

# Most groups hold no smaller one at all. That is worked out for those up to this size, and remembered.
MOST_TRIED, REMEMBERED = 11, 2**14


class Values(NamedTuple):
    """Lists are linked by an index plus one, and end in zero."""

    of: Array  # by entity: the rank of its balance among the distinct ones
    top: Array  # by value: the first of the host's entities that have it and are free. Zero between hosts
    beneath: Array  # by entity: the next of those
    offers: Array  # by value: the first of the mate's unused groups that begin with it. `Draft.loose` has the next
    listed: Array  # room for the host's distinct values, and later for the remainders
    atoms: Array  # hashes of groups with no zero-sum part, each at its low bits
    sums: Array  # room for those of a group's subsets

    @classmethod
    def of_balances(cls, balances: Array) -> "Values":
        distinct, ranks = np.unique(balances, return_inverse=True)
        kind = gene_type(len(balances))
        (top, offers), (beneath, listed) = np.zeros((2, len(distinct)), kind), np.zeros((2, len(ranks) + 1), kind)
        room = np.zeros(REMEMBERED, np.uint64), np.zeros(2 ** (MOST_TRIED - 1), np.int64)
        return cls(ranks.astype(kind), top, beneath, offers, listed, *room)


@kernel_in_place
def recomb2_by_values(
    ledger: Ledger, values: Values, one: Decoded, other: Decoded, drafts: tuple[Draft, Draft]
) -> tuple[int, int]:
    """It is quickest if equal balances have equal keys."""
    splits = _draft_splits(ledger.balances, values, one, other, drafts[0])
    other_splits = _draft_splits(ledger.balances, values, other, one, drafts[1])
    return adopt_splits(ledger, one, splits, drafts[0]), adopt_splits(ledger, other, other_splits, drafts[1])


@kernel_in_place
def _draft_splits(balances: Array, values: Values, own: Decoded, mate: Decoded, draft: Draft) -> int:
    """Each of the mate's groups is used once at most. The layout is that of `recomb2`."""
    entities, shortest, start, splits = unsigned(len(own.genes)), unsigned(len(own.genes)), ZERO, 0
    for value in range(len(values.offers)):
        values.offers[value] = 0
    while start < entities:
        value, end = values.of[mate.genes[start]], unsigned(mate.ends[start])
        draft.loose[start], values.offers[value] = values.offers[value], start + ONE
        shortest, start = min(shortest, end - start), end
    start = ZERO
    while start < entities:
        end = unsigned(own.ends[start])
        slot = own.hashes[start] % unsigned(REMEMBERED)
        if end - start > shortest and values.atoms[slot] != own.hashes[start]:
            if end - start <= MOST_TRIED and _is_atom(balances, own.genes[start:end], values.sums):
                values.atoms[slot] = own.hashes[start]
            elif _split(values, own.genes[start:end], start, mate, draft):
                draft.split[splits] = start
                splits += 1
        start = end
    count = ZERO
    for position in range(entities if splits else ZERO):
        values.listed[count] = mate.genes[position]
        count += unsigned(draft.kept[mate.genes[position]])
    for position in range(count):
        gene = values.listed[position]
        host, draft.kept[gene] = own.start_of[gene], 0
        draft.from_right[host] += ONE
        draft.genes[unsigned(own.ends[host]) - draft.from_right[host]] = gene
    return splits


@kernel_in_place
def _is_atom(balances: Array, group: Array, sums: Array) -> bool:
    """The last entity is left out: if a part sums to zero, so does the rest."""
    for bit in range(len(group) - 1):
        zeros, balance, known = 0, balances[group[bit]], unsigned(1 << bit)
        for subset in range(known):
            sums[known + subset] = sums[subset] + balance
            zeros += sums[subset] == -balance
        if zeros:
            return False
    return True


@kernel_in_place
def _split(values: Values, host: Array, begin: int, mate: Decoded, draft: Draft) -> bool:
    """Take out of one group all of the mate's that it holds. If there are any, mark its other entities as kept."""
    of, top, beneath, offers, listed = values.of, values.top, values.beneath, values.offers, values.listed
    distinct, at, last = ZERO, unsigned(begin), unsigned(begin) + unsigned(len(host))
    for position in range(unsigned(len(host))):
        gene = host[position]
        value = listed[distinct] = of[gene]
        under = top[value]
        beneath[gene], top[value], distinct = under, gene + ONE, distinct + unsigned(under == 0)
    for value in listed[:distinct]:
        link, earlier = unsigned(offers[value]), ZERO
        while link and top[value]:
            start, following = link - ONE, unsigned(draft.loose[link - ONE])
            size, taken = unsigned(mate.ends[start]) - start, ZERO
            while taken < size and at + size < last and top[of[mate.genes[start + taken]]]:
                wanted = of[mate.genes[start + taken]]
                entity = draft.genes[at + taken] = unsigned(top[wanted]) - ONE
                top[wanted], taken = beneath[entity], taken + ONE
            if taken < size:
                earlier = link
                while taken:
                    taken -= ONE
                    top[of[draft.genes[at + taken]]] = draft.genes[at + taken] + ONE
            elif earlier:
                draft.loose[earlier - ONE] = following
            else:
                offers[value] = following
            link, at = following, at + taken
    filled = draft.from_left[begin] = at - unsigned(begin)
    for value in listed[:distinct]:
        link, top[value] = unsigned(top[value]) if filled else ZERO, 0
        while link:
            draft.kept[link - ONE], link = 1, unsigned(beneath[link - ONE])
    return filled > 0
