"""The paper's three mutations. Each changes a chromosome in place; spans include both ends, and count from 0."""

from islands_core.arrays import Array, Rng
from islands_core.debts.paper.chromosome import Decoded, decode, signed, unsigned
from islands_core.jit import kernel_in_place
from islands_core.rng import below

MUTATIONS = ("mut1", "mut2", "mut3")
MUT1, MUT2, MUT3 = range(len(MUTATIONS))


@kernel_in_place
def mut1(genes: Array, first: int, last: int) -> None:
    """Reverse a span of genes."""
    for step in range((last - first + 1) // 2):
        left, right = unsigned(first + step), unsigned(last - step)
        genes[left], genes[right] = genes[right], genes[left]


@kernel_in_place
def mut2(genes: Array, starts: Array, first: int, last: int) -> None:
    """Reverse a span of groups. Each keeps its own order, so the fitness stays."""
    for group in range(first, last + 1):
        mut1(genes, signed(starts[group]), starts[group + 1] - 1)
    mut1(genes, signed(starts[first]), starts[last + 1] - 1)


@kernel_in_place
def mut3(genes: Array, starts: Array, group: int, first: int, last: int) -> None:
    """Reverse a span within one group. That group may split, and no other changes."""
    mut1(genes, starts[group] + first, starts[group] + last)


@kernel_in_place
def _span(rng: Rng, length: int) -> tuple[int, int]:
    """A start anywhere, then an end anywhere from there on."""
    first = below(rng, length)
    return first, first + below(rng, length - first)


@kernel_in_place
def mutate(mutation: int, balances: Array, genes: Array, room: Decoded, rng: Rng) -> None:
    """Apply one of the three at a random place."""
    if mutation == MUT1:
        first, last = _span(rng, len(genes))
        mut1(genes, first, last)
        return
    groups, starts = decode(balances, genes, room), room.starts
    if mutation == MUT2:
        first, last = _span(rng, groups)
        mut2(genes, starts, first, last)
    else:
        group = below(rng, groups)
        first, last = _span(rng, signed(starts[group + 1]) - signed(starts[group]))
        mut3(genes, starts, group, first, last)
