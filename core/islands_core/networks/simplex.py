"""Pivot from a given flow to a cheapest one, changing no more than it must."""

import numpy as np

from islands_core.arrays import Array, Rng
from islands_core.jit import int64, kernel
from islands_core.networks.graph import Graph
from islands_core.networks.least_cost import cheapest_flow
from islands_core.networks.tree import Tree, apply, flows_of, spanning_tree, trace
from islands_core.rng import below

PATIENCE = 300  # work for each arc. Among many arcs that are empty or full, pivots can stall for very long
TOLERANCE = 1e-11  # of the largest price
PIVOT_WORK = 20  # against looking at one arc


@kernel
def potentials(tree: Tree) -> Array:
    """Along each arc of the forest, they rise by its price."""
    values, path = np.full(len(tree.nodes), np.nan), np.empty(len(tree.nodes), np.int64)
    for start in range(len(values)):
        depth, node = 0, start
        while np.isnan(values[node]) and tree.nodes[node]["parent"] != node:
            path[depth], node, depth = node, int64(tree.nodes[node]["parent"]), depth + 1
        if np.isnan(values[node]):
            values[node] = 0.0
        for place in range(depth - 1, -1, -1):
            child = tree.nodes[path[place]]
            values[path[place]] = values[child["parent"]] - child["price"]
    return values


@kernel
def simplex(tree: Tree, work: int, rng: Rng) -> bool:
    """By the tree's prices, none negative. True once no pivot saves, and False if the work runs out first.

    Potentials are renewed once in a pass over the arcs. They only nominate an arc: its cycle tells what it saves.
    """
    graph, arcs, enough = tree.graph, len(tree.flows), 0.0
    for price in tree.prices:
        enough = max(enough, TOLERANCE * price)
    pivoted = True
    while pivoted and work > 0:
        values, pivoted, first = potentials(tree), False, below(rng, arcs)
        work -= arcs + len(values)
        for step in range(arcs):
            arc = first + step - arcs * (first + step >= arcs)
            saving = values[graph.heads[arc]] - values[graph.tails[arc]] - tree.prices[arc]
            room = graph.capacities[arc] - tree.flows[arc] if saving > 0 else tree.flows[arc]
            if abs(saving) > enough and room and not tree.linked[arc]:
                pivot, work = trace(tree, arc, saving > 0, rng), work - PIVOT_WORK
                if pivot.price < -enough:
                    apply(tree, pivot)
                    pivoted = True
    return not pivoted


def avoiding(graph: Graph, flows: Array, closed: Array, rng: Rng) -> Array:
    """The same supplies, with as little on the closed arcs as can be. Prices of 0 and 1 make that exact."""
    tree = spanning_tree(graph, flows, np.zeros(len(flows)), closed, np.where(closed, 0, graph.capacities))
    if simplex(tree, PATIENCE * len(flows), rng):
        return flows_of(tree)
    return cheapest_flow(graph, graph.supplies(flows), closed.astype(np.int64)).flows
