"""Flows on a spanning forest, and the pivot that exchanges one of its arcs. A concave cost is least at such a flow."""

from typing import NamedTuple

import numpy as np

from islands_core.arrays import Array, Rng
from islands_core.debts.partition import root_of
from islands_core.flow.network import Network, Unroutable, arc_cost
from islands_core.jit import inline, int64, kernel
from islands_core.rng import below, shuffle, uniform

ROOT = -1
UNBOUNDED = 2**62
TOLERANCE = 1e-11  # of the largest price


class Tree(NamedTuple):
    flows: Array
    parent: Array
    link: Array  # the arc between a node and its parent
    seen: Array  # for finding where two paths meet
    cycle: Array  # the nodes whose links are on the cycle in hand, those above the entering arc's tail first
    along: Array  # whether the flow on each of those links would rise


@kernel
def spanning_tree(network: Network, flows: Array, rng: Rng) -> Tree:
    """The arcs with flow, which form no cycle, and random empty ones."""
    nodes, arcs = len(network.supplies), np.arange(len(flows))
    tree = Tree(
        flows,
        np.full(nodes, ROOT),
        np.full(nodes, ROOT),
        np.zeros(nodes, np.bool_),
        np.empty(nodes, np.int64),
        np.empty(nodes, np.bool_),
    )
    component = np.arange(nodes).astype(np.int32)
    shuffle(rng, arcs)
    for arc in np.concatenate((np.flatnonzero(flows), arcs)):
        tail, head = network.tails[arc], network.heads[arc]
        if root_of(component, tail) != root_of(component, head):
            component[root_of(component, tail)] = root_of(component, head)
            _hang(tree, tail, head, arc, int64(ROOT))
    return tree


@inline
def _hang(tree: Tree, node: int, parent: int, arc: int, last: int) -> None:
    """Hang a node under a new parent, and turn the path above it over, up to `last` or the root."""
    while node != ROOT:
        above, link = tree.parent[node], tree.link[node]
        tree.parent[node], tree.link[node] = parent, arc
        node, parent, arc = ROOT if node == last else above, node, link


@inline
def _trace_cycle(network: Network, tree: Tree, arc: int, rng: Rng) -> tuple[int, int, int, int]:
    """The cycle's length, how much of it is on the tail's side, the most it can carry, and the place that limits it."""
    node = network.tails[arc]
    while node != ROOT:
        tree.seen[node], node = True, tree.parent[node]
    join = network.heads[arc]
    while not tree.seen[join]:
        join = tree.parent[join]
    length, node = 0, network.tails[arc]
    tail_side = -1
    while node != ROOT:
        tail_side = length if node == join else tail_side
        if tail_side < 0:
            tree.cycle[length], tree.along[length] = node, network.heads[tree.link[node]] == node
            length += 1
        tree.seen[node], node = False, tree.parent[node]
    node = network.heads[arc]
    while node != join:
        tree.cycle[length], tree.along[length] = node, network.tails[tree.link[node]] == node
        length, node = length + 1, tree.parent[node]
    amount, leaving, ties = UNBOUNDED, -1, 0
    for place in range(length):  # ties are broken at random, so that empty pivots do not go round for ever
        flow = tree.flows[tree.link[tree.cycle[place]]]
        if not tree.along[place] and flow <= amount:
            ties = ties + 1 if flow == amount else 1
            if ties == 1 or below(rng, ties) == 0:
                amount, leaving = flow, place
    return length, tail_side, amount, leaving


@inline
def _pivot(network: Network, tree: Tree, arc: int, length: int, tail_side: int, amount: int, leaving: int) -> None:
    tree.flows[arc] += amount
    for place in range(length):
        tree.flows[tree.link[tree.cycle[place]]] += amount if tree.along[place] else -amount
    tail, head = network.tails[arc], network.heads[arc]
    below_cut, other = (tail, head) if leaving < tail_side else (head, tail)
    _hang(tree, below_cut, other, arc, tree.cycle[leaving])


@inline
def _in_tree(network: Network, tree: Tree, arc: int) -> bool:
    return tree.link[network.tails[arc]] == arc or tree.link[network.heads[arc]] == arc


@kernel
def potentials(network: Network, tree: Tree, prices: Array) -> Array:
    """Along each arc of the tree, they rise by its price."""
    values = np.full(len(tree.parent), np.nan)
    for start in range(len(values)):
        depth, node = 0, start
        while np.isnan(values[node]) and tree.parent[node] != ROOT:
            tree.cycle[depth], node = node, tree.parent[node]
            depth += 1
        if np.isnan(values[node]):
            values[node] = 0.0
        for place in range(depth - 1, -1, -1):
            node = tree.cycle[place]
            price = prices[tree.link[node]]
            values[node] = values[tree.parent[node]] + (price if network.heads[tree.link[node]] == node else -price)
    return values


@kernel
def simplex(network: Network, tree: Tree, prices: Array, work: int, rng: Rng) -> bool:
    """Pivot towards the cheapest flow at these prices for a unit, none negative. True once it is reached."""
    arcs, values = len(prices), potentials(network, tree, prices)
    block, arc, idle, enough = int(np.sqrt(arcs)) + 1, below(rng, arcs), 0, TOLERANCE * prices.max()
    while idle < arcs and work > 0:
        entering, gain = -1, enough
        for _ in range(block):
            arc = arc + 1 if arc + 1 < arcs else 0
            saving = values[network.heads[arc]] - values[network.tails[arc]] - prices[arc]
            if saving > gain and not _in_tree(network, tree, arc):
                entering, gain = arc, saving
        idle, work = idle + block, work - block
        if entering >= 0:
            length, tail_side, amount, leaving = _trace_cycle(network, tree, entering, rng)
            if leaving >= 0:
                _pivot(network, tree, entering, length, tail_side, amount, leaving)
                values, idle, work = potentials(network, tree, prices), 0, work - 2 * len(values)
    return idle >= arcs


@kernel
def anneal(network: Network, tree: Tree, hottest: float, work: int, rng: Rng) -> Array:
    """Try random pivots at their true cost, while the temperature falls to zero. Returns the best flows met."""
    flows, left = tree.flows, work
    best, above_best = flows.copy(), 0.0
    while left > 0:
        arc = below(rng, len(flows))
        left -= 2
        if _in_tree(network, tree, arc):
            continue
        length, tail_side, amount, leaving = _trace_cycle(network, tree, arc, rng)
        left -= 2 * length
        if leaving < 0:
            continue
        change = arc_cost(network, arc, amount)
        for place in range(length if amount else 0):
            link = tree.link[tree.cycle[place]]
            after = flows[link] + (amount if tree.along[place] else -amount)
            change += arc_cost(network, link, after) - arc_cost(network, link, flows[link])
        if change <= 0 or change < -hottest * left / work * np.log(1.0 - uniform(rng)):
            _pivot(network, tree, arc, length, tail_side, amount, leaving)
            above_best += change
            if above_best < 0:
                for other in range(len(flows)):
                    best[other] = flows[other]
                above_best, left = 0.0, left - len(flows) // 16
    return best


def feasible_flows(network: Network, rng: Rng) -> Array:
    """Begin with all supplies going through an extra node, and drive them out of it."""
    nodes, arcs, giving = np.arange(len(network.supplies)), len(network.tails), network.supplies >= 0
    wider = network._replace(
        tails=np.r_[network.tails, np.where(giving, nodes, len(nodes))],
        heads=np.r_[network.heads, np.where(giving, len(nodes), nodes)],
        supplies=np.r_[network.supplies, 0],
    )
    tree = spanning_tree(wider, np.r_[np.zeros(arcs, np.int64), np.abs(network.supplies)], rng)
    simplex(wider, tree, np.r_[np.zeros(arcs), np.ones(len(nodes))], UNBOUNDED, rng)
    if (short := (tree.flows[arcs:] > 0) & ~giving).any():
        raise Unroutable("the supplies cannot be routed: no arcs bring enough to {}", int(short.argmax()))
    return tree.flows[:arcs].copy()
