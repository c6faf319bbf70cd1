"""Ting's edge recombination with tabu: a round trip from the edges of two, taken from each in turn where it can."""

from islands_core.arrays import Array, Rng
from islands_core.genomes.form import NONE, Form, Scratch, fill
from islands_core.jit import inline, int64, kernel_in_place
from islands_core.rng import below

FIRST, SECOND, BOTH = 1, 2, 3  # the parents that have an edge, as bits


@inline
def priority(sources: int, links_left: int, tabu: int) -> int:
    """Shared edges come first, then items that would soon be cut off. The last edge's parents count against it."""
    repeated = sources & tabu
    return 4 * (sources == BOTH) + (4 - links_left) - (repeated & FIRST) - (repeated >> 1)


@kernel_in_place
def edge_recombination(form: Form, one: Array, other: Array, child: Array, scratch: Scratch, rng: Rng) -> None:
    size, links, sources, counts, taken = len(one), scratch.links, scratch.sources, scratch.counts, scratch.marks
    fill(counts, size, 0)
    fill(taken, size, 0)
    _link(one, int64(FIRST), scratch)
    _link(other, int64(SECOND), scratch)
    for place in range(size):
        scratch.places[one[place]] = place
    item, tabu = one[below(rng, size) if size > 2 else 0], 0
    for place in range(size):
        child[place], taken[item] = item, 1
        chosen, highest, ties = NONE, -9, 0
        for link in range(counts[item]):
            _unlink(links[item, link], item, scratch)
            score = priority(sources[item, link], counts[links[item, link]], tabu)
            if score > highest:
                chosen, highest, ties = link, score, 1
            elif score == highest:
                ties += 1
                chosen = chosen if below(rng, ties) else link
        if chosen != NONE:
            item, tabu = links[item, chosen], sources[item, chosen]
        elif place + 1 < size:
            item, tabu = _nearest_free(form, one, item, scratch), 0


@kernel_in_place
def _link(parent: Array, source: int, scratch: Scratch) -> None:
    links, sources, counts, size = scratch.links, scratch.sources, scratch.counts, len(parent)
    for place in range(size if size > 1 else 0):
        item = parent[place]
        for neighbour in (parent[place - 1], parent[place + 1 - size]):
            link = 0
            while link < counts[item] and links[item, link] != neighbour:
                link += 1
            if link == counts[item]:
                links[item, link], sources[item, link] = neighbour, 0
                counts[item] += 1
            sources[item, link] |= source


@inline
def _unlink(item: int, gone: int, scratch: Scratch) -> None:
    links, sources, link = scratch.links, scratch.sources, 0
    while links[item, link] != gone:
        link += 1
    last = scratch.counts[item] = scratch.counts[item] - 1
    links[item, link], sources[item, link] = links[item, last], sources[item, last]


@kernel_in_place
def _nearest_free(form: Form, parent: Array, item: int, scratch: Scratch) -> int:
    """By distance as far as that is known, and then by steps along a parent."""
    taken, size, place = scratch.marks, len(parent), scratch.places[item]
    for rank in range(form.near.shape[1]):
        if not taken[form.near[item, rank]]:
            return form.near[item, rank]
    steps = 1
    while taken[parent[place - steps]] and taken[parent[place + steps - size]]:
        steps += 1
    return parent[place + steps - size] if taken[parent[place - steps]] else parent[place - steps]
