"""Paşa's algorithm P2. A member holds, for each arc, its share of what leaves the arc's tail."""

import math
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter

import numpy as np

from islands_core.arrays import Array, Rng
from islands_core.flow.network import NO_LIMIT, FlowProblem, Network, Unroutable, arc_cost
from islands_core.jit import kernel
from islands_core.options import Range
from islands_core.problem import Defaults, Island
from islands_core.rng import below, uniform

OPTIONS = {"mutation_rate": Range(0.1, 0.0, 1.0), "epsilon": Range(None, 0.0, math.inf)}
MEMBERS_PER_NODE = 4
MAX_NODES = 5_000  # its population grows with the square of the network
LEAST_DIGITS = 6  # that the exact flows have beyond those of the supplies


class P2(FlowProblem):
    """Genes are the arcs, sorted by their tails' place in a topological order. `epsilon` is in the network's costs."""

    def __init__(self, network: Network, mutation_rate: float, epsilon: float | None) -> None:
        self.network, self.mutation_rate, self.epsilon = network, float(mutation_rate), epsilon
        place = np.argsort(_checked_order(network))
        self._arcs = np.argsort(place[network.tails], kind="stable")
        self._borders = np.flatnonzero(np.diff(network.tails[self._arcs], prepend=-1, append=-1))
        self.defaults = Defaults(MEMBERS_PER_NODE * len(place), migrate_every=50, migrants=2, stall=100)

    def flows(self, member: Array) -> list[Fraction]:
        """In decimals that are fine enough for every arc to carry some."""
        digits, flows = LEAST_DIGITS // 2, [0]
        while min(flows) <= 0:
            digits *= 2
            held, flows = [max(0, int(supply)) * 10**digits for supply in self.network.supplies], [0] * len(member)
            for begin, end in zip(self._borders[:-1], self._borders[1:], strict=True):
                arcs = self._arcs[begin:end]
                whole = held[self.network.tails[arcs[0]]]
                parts = [int(whole * Fraction(share)) for share in member[begin:end].tolist()]
                parts[int(member[begin:end].argmax())] += whole - sum(parts)
                for arc, part in zip(arcs, parts, strict=True):
                    flows[arc] = part
                    held[self.network.heads[arc]] += part
        return [Fraction(flow, 10**digits) for flow in flows]

    def cost(self, member: Array) -> float:
        return _decode(self.network.writable(), self._arcs.copy(), member.copy())

    def start(self, index: int, size: int, rng: Rng) -> Island:
        members, borders = np.zeros((size, len(self._arcs))), self._borders.copy()
        for member in members:
            _draw(member, borders, 0, len(borders) - 1, rng)
        return Island.of(
            members, np.array([self.cost(member) for member in members]), rng, finished=np.zeros(1, np.int64)
        )

    def evolve(self, island: Island, done: int, count: int) -> None:
        members, costs, rng = island.population[:3]
        layout = self.network.writable(), self._arcs.copy(), self._borders.copy()
        for generation in range(done + 1, done + count + 1):
            if self.finished(island):
                return
            before = costs.min()
            _breed(*layout, members, costs, self.mutation_rate, rng)
            island.note_best(generation)
            if self.epsilon is not None and before - costs.min() <= self.epsilon:
                island.extra["finished"][0] = generation

    def finished(self, island: Island) -> int | None:
        return int(island.extra["finished"][0]) or None

    def check_member(self, member: Array) -> None:
        if not (member > 0).all() or not np.allclose(np.add.reduceat(member, self._borders[:-1]), 1):
            raise ValueError("a node's shares are not positive, or do not add up to one")


def _checked_order(network: Network) -> list[int]:
    """The nodes in topological order, if the network meets the paper's conditions."""
    nodes = len(network.supplies)
    if nodes > MAX_NODES or (network.limits < NO_LIMIT).any():
        raise Unroutable(f"P2 takes no capacities, and at most {MAX_NODES:,} nodes: use the default algorithm", 0)
    for ends, side, word in ((network.heads, 1, "source"), (network.tails, -1, "destination")):
        marked, loose = np.flatnonzero(side * network.supplies > 0), np.bincount(ends, minlength=nodes) == 0
        if len(marked) != 1:
            raise Unroutable(f"P2 needs exactly one {word}, but there are {len(marked)}", 0)
        lack = "into" if side > 0 else "out of"
        if not loose[marked[0]]:
            raise Unroutable(f"P2 needs a {word} with no arc {lack} it, unlike {{}}", marked[0])
        loose[marked[0]] = False
        if loose.any():
            raise Unroutable(f"P2 needs flow on every arc, but no arc leads {lack} {{}}", int(loose.argmax()))
    sorter: TopologicalSorter[int] = TopologicalSorter()
    for tail, head in zip(network.tails.tolist(), network.heads.tolist(), strict=True):
        sorter.add(head, tail)
    try:
        return list(sorter.static_order())
    except CycleError as error:
        raise Unroutable("P2 needs a network without cycles, but one passes through {}", error.args[1][0]) from None


@kernel
def _draw(member: Array, borders: Array, first: int, end: int, rng: Rng) -> None:
    """New shares for the arcs out of these nodes."""
    for node in range(first, end):
        shares = member[borders[node] : borders[node + 1]]
        for gene in range(len(shares)):
            shares[gene] = 1.0 - uniform(rng)
        shares /= shares.sum()


@kernel
def _decode(network: Network, arcs: Array, member: Array) -> float:
    held, cost = np.maximum(network.supplies, 0).astype(np.float64), 0.0
    for gene, arc in enumerate(arcs):
        flow = held[network.tails[arc]] * member[gene]
        held[network.heads[arc]] += flow
        cost += arc_cost(network, arc, max(flow, 1e-300))  # however thin, it is a flow
    return cost


@kernel
def _breed(network: Network, arcs: Array, borders: Array, members: Array, costs: Array, rate: float, rng: Rng) -> None:
    """The better half stays, and its children replace the other."""
    order, nodes = np.argsort(costs, kind="mergesort"), len(borders) - 1
    parents, first, second, cut = (len(order) + 1) // 2, 0, 0, 0
    for child, row in enumerate(order[parents:]):
        if child % 2:
            first, second = second, first
        else:
            first, second, cut = order[child], order[(child + 1) % parents], borders[below(rng, nodes + 1)]
        for gene in range(len(arcs)):
            members[row, gene] = members[first if gene < cut else second, gene]
        if uniform(rng) < rate:
            node = below(rng, nodes)
            _draw(members[row], borders, node, node + 1, rng)
        costs[row] = _decode(network, arcs, members[row])
