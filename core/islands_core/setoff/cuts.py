"""Find cuts that the relaxation breaks, on small sets of nodes that are grown along its most doubtful arcs."""

from typing import NamedTuple

import numpy as np

from islands_core.arrays import Array, Rng
from islands_core.jit import inline, int64, kernel_in_place
from islands_core.networks.graph import Graph, Incidence, other_end
from islands_core.rng import mix, uniform
from islands_core.setoff.rounding import NEARLY, Border, best_rounding, rewrite, term

PAID, SWITCHED, CLOSED = range(3)  # what is known of an arc
LEAST_DEPTH = 0.02
WIDEST_BORDER = 400  # arcs, for a set of several nodes
TERMS_PER_ARC = 12  # the most that one search adds


class Cuts(NamedTuple):
    """Each says `sum(on_switch * y + on_flow * x) >= least` over its terms."""

    sizes: Array
    least: Array
    arcs: Array  # this and the next two are for each term
    on_switch: Array
    on_flow: Array

    @classmethod
    def empty(cls, cuts: int = 0, terms: int = 0) -> "Cuts":
        types = np.int32, np.int64, np.int32, np.int64, np.int8
        return cls(*(np.zeros(size, kind) for size, kind in zip((cuts, cuts, *[terms] * 3), types, strict=True)))

    def keep(self, kept: Array) -> "Cuts":
        terms = np.repeat(kept, self.sizes)
        return Cuts(self.sizes[kept], self.least[kept], self.arcs[terms], self.on_switch[terms], self.on_flow[terms])

    def followed_by(self, more: "Cuts") -> "Cuts":
        return Cuts(*map(np.concatenate, zip(self, more, strict=True)))


class _Search(NamedTuple):
    graph: Graph
    incidence: Incidence
    supplies: Array
    states: Array
    point: Array  # for each arc, x / capacity and y
    inside: Array  # for each node, the first node of the latest set that held it
    seen: Array  # hashes of the sets that were tried
    border: Border
    found: Cuts
    counts: Array  # of the cuts and the terms found


def separate(graph: Graph, supplies: Array, states: Array, point: Array, largest_set: int, rng: Rng) -> Cuts:
    incidence, sets = Incidence.of(graph), largest_set * graph.nodes
    widest = int(np.diff(incidence.starts).max()) + WIDEST_BORDER
    types = np.int32, np.bool_, np.bool_, np.int64, np.float64, np.float64, np.int8
    border, found = (
        Border(*(np.empty(widest, kind) for kind in types)),
        Cuts.empty(2 * sets, TERMS_PER_ARC * len(states)),
    )
    inside, seen, counts = np.full(graph.nodes, -1), np.zeros(4 * sets, np.uint64), np.zeros(2, np.int64)
    _separate(_Search(graph, incidence, supplies, states, point, inside, seen, border, found, counts), largest_set, rng)
    return Cuts(*(column[: counts[int(at > 1)]] for at, column in enumerate(found)))


@kernel_in_place
def _separate(search: _Search, largest_set: int, rng: Rng) -> None:
    border, nodes = search.border, search.graph.nodes
    offset = int64(uniform(rng) * nodes)  # if room runs out, then not always for the same nodes
    for step in range(nodes):
        first = node = (offset + step) % nodes
        count, supply, name = int64(0), int64(0), np.uint64(0)
        for _ in range(largest_set):
            count, supply = _take_in(search, count, node, first), supply + search.supplies[node]
            name += mix(np.uint64(node + 1))
            slot = name % np.uint64(len(search.seen))
            if search.seen[slot] != name and _is_fractional(border, count):
                search.seen[slot] = name
                for sign in (1, -1):
                    _add_best_cut(search, count, sign * supply)
                    for at in range(count):
                        border.leaving[at] = not border.leaving[at]
            node = _next_node(search, count, first, rng)
            if node < 0:
                break


@inline
def _take_in(search: _Search, count: int, node: int, first: int) -> int:
    """Add a node to the set, and return the border's new size."""
    graph, border, kept = search.graph, search.border, 0
    search.inside[node] = first
    for at in range(count):
        arc = border.arcs[at]
        if graph.tails[arc] != node and graph.heads[arc] != node:
            border.arcs[kept], kept = arc, kept + 1
    for at in range(search.incidence.starts[node], search.incidence.starts[node + 1]):
        arc = search.incidence.arcs[at]
        if search.inside[other_end(graph, int64(arc), node)] != first and search.states[arc] != CLOSED:
            border.arcs[kept], kept = arc, kept + 1
    for at in range(kept):
        arc = border.arcs[at]
        border.leaving[at], border.switched[at] = search.inside[graph.tails[arc]] == first, search.states[arc] != PAID
        border.capacities[at] = graph.capacities[arc]
        border.filled[at], border.used[at] = search.point[arc, 0], search.point[arc, 1]
    return kept


@inline
def _is_fractional(border: Border, count: int) -> bool:
    fractional = False
    for at in range(count):
        fractional |= NEARLY < border.used[at] < 1 - NEARLY
    return fractional


@inline
def _next_node(search: _Search, count: int, first: int, rng: Rng) -> int:
    """Across the arc whose flow has most room to either side: on the border, it would make any cut weak."""
    graph, border, starts = search.graph, search.border, search.incidence.starts
    best, most = int64(-1), 0.0
    for at in range(count):
        arc, filled, used = border.arcs[at], border.filled[at], border.used[at]
        if NEARLY < filled < 1 - NEARLY:
            other = int64(graph.heads[arc] if search.inside[graph.tails[arc]] == first else graph.tails[arc])
            room = border.capacities[at] * min(filled, used - filled + 0.1 * (1 - used)) * (0.3 + uniform(rng))
            if room > most and count + starts[other + 1] - starts[other] < WIDEST_BORDER:
                best, most = other, room
    return best


@kernel_in_place
def _add_best_cut(search: _Search, count: int, supply: int) -> None:
    border, found, cut, terms = search.border, search.found, search.counts[0], search.counts[1]
    if terms + count > len(found.arcs):
        return
    depth, way, divisor = best_rounding(border, count, supply)
    if depth < LEAST_DEPTH:
        return
    needed = rewrite(border, count, supply, way)
    rest = needed % divisor
    found.least[cut] = rest * (needed // divisor + 1)
    for at in range(count):
        on_switch, on_flow, shift = term(border, at, divisor, rest)
        found.least[cut] += shift
        if on_switch or on_flow:
            found.arcs[terms], found.on_switch[terms], found.on_flow[terms] = border.arcs[at], on_switch, on_flow
            terms += 1
    found.sizes[cut] = terms - search.counts[1]
    search.counts[0], search.counts[1] = cut + (found.sizes[cut] > 0), terms
