"""The paper's three mutations. Each changes a chromosome in place, and returns the fitness it gained.

Spans include both ends, and count from 0.
"""

from islands_core.arrays import Array, Rng
from islands_core.debts.paper.chromosome import Decoded, Ledger, decode, groups_between, signed, start_after, unsigned
from islands_core.jit import inline, kernel_in_place
from islands_core.rng import below

MUTATIONS = ("mut1", "mut2", "mut3")
MUT1, MUT2, MUT3 = range(len(MUTATIONS))


@kernel_in_place
def _reverse(genes: Array, begin: int, end: int) -> None:
    for step in range((end - begin) // 2):
        left, right = unsigned(begin + step), unsigned(end - 1 - step)
        genes[left], genes[right] = genes[right], genes[left]


@kernel_in_place
def mut1(ledger: Ledger, row: Decoded, first: int, last: int) -> int:
    """Reverse a span of genes."""
    begin, end = signed(row.start_of[row.genes[first]]), signed(row.ends[row.start_of[row.genes[last]]])
    before = groups_between(row, begin, end)
    _reverse(row.genes, first, last + 1)
    return decode(ledger, row, begin, end) - before


@kernel_in_place
def mut2(ledger: Ledger, row: Decoded, first: int, last: int) -> int:
    """Reverse a span of groups. Each keeps its own order, so the fitness stays."""
    begin = end = start_after(row, signed(0), first)
    for _ in range(first, last + 1):
        start, end = end, signed(row.ends[end])
        _reverse(row.genes, start, end)
    _reverse(row.genes, begin, end)
    return decode(ledger, row, begin, end) - (last - first + 1)


@kernel_in_place
def mut3(ledger: Ledger, row: Decoded, group: int, first: int, last: int) -> int:
    """Reverse a span within one group. That group may split, and no other changes."""
    start = start_after(row, signed(0), group)
    return mut1(ledger, row, start + first, start + last)


@inline
def _span(rng: Rng, length: int) -> tuple[int, int]:
    """A start anywhere, then an end anywhere from there on."""
    first = below(rng, length)
    return first, first + below(rng, length - first)


@kernel_in_place
def mutate(mutation: int, ledger: Ledger, row: Decoded, groups: int, rng: Rng) -> int:
    """Apply one of the three at a random place."""
    if mutation == MUT1:
        first, last = _span(rng, len(row.genes))
        return mut1(ledger, row, first, last)
    if mutation == MUT2:
        first, last = _span(rng, groups)
        return mut2(ledger, row, first, last)
    group = below(rng, groups)
    start = start_after(row, signed(0), group)
    first, last = _span(rng, signed(row.ends[start]) - start)
    return mut3(ledger, row, group, first, last)
