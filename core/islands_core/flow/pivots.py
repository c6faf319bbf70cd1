"""Whether the supplies can be routed, and annealing over pivots at their true, concave cost."""

import numpy as np

from islands_core.arrays import Array, Rng
from islands_core.flow.network import Network, Unroutable, arc_cost
from islands_core.jit import inline, int64, kernel
from islands_core.networks.graph import Graph
from islands_core.networks.least_cost import cheapest_flow
from islands_core.networks.tree import Pivot, Tree, apply, link_flow, spanning_tree, trace
from islands_core.rng import below, generator, uniform


def random_tree(network: Network, flows: Array, prices: Array, rng: Rng) -> Tree:
    return spanning_tree(network.graph(), flows, np.zeros(len(flows)), prices, generator(rng).random(len(flows)))


def check_routable(network: Network) -> None:
    """An extra node takes what cannot be routed."""
    graph, supplies = network.graph(), network.supplies
    nodes, giving = np.arange(graph.nodes), supplies >= 0
    wider = Graph.of(
        graph.nodes + 1,
        np.r_[graph.tails, np.where(giving, nodes, graph.nodes)],
        np.r_[graph.heads, np.where(giving, graph.nodes, nodes)],
        np.r_[np.minimum(graph.capacities, supplies[giving].sum()), np.abs(supplies)],
    )
    extra = np.arange(len(wider.tails)) >= len(graph.tails)
    flows = cheapest_flow(wider, np.r_[supplies, 0], extra.astype(np.int64)).flows
    if (short := (flows[extra] > 0) & ~giving).any():
        raise Unroutable("the supplies cannot be routed: no arcs bring enough to {}", int(short.argmax()))


@inline
def _price(network: Network, tree: Tree, pivot: Pivot, links: Array, after: Array) -> tuple[float, int]:
    """What a pivot costs, and how many arcs it changes. Those and their new flows are put in `links` and `after`."""
    flow, rising = tree.flows[pivot.arc], tree.graph.tails[pivot.arc] == pivot.source
    links[0], after[0], count = pivot.arc, flow + (pivot.amount if rising else -pivot.amount), 1
    change, falls = arc_cost(network, pivot.arc, after[0]) - arc_cost(network, pivot.arc, flow), not rising
    for child, upward in ((pivot.target, True), (pivot.source, False)):
        while child != pivot.join:
            link, flow = int64(tree.nodes[child]["link"]), link_flow(tree, child)
            rising = (tree.graph.tails[link] == child) == upward
            links[count], after[count] = link, flow + (pivot.amount if rising else -pivot.amount)
            change += arc_cost(network, link, after[count]) - arc_cost(network, link, flow)
            child, count, falls = int64(tree.nodes[child]["parent"]), count + 1, falls or not rising
    return change if falls else np.inf, count  # to send more round a loop never pays


@kernel
def anneal(network: Network, tree: Tree, best: Array, hottest: float, work: int, rng: Rng) -> None:
    """Try random pivots while the temperature falls to zero. `best` goes from the tree's flows to the best met."""
    links, after = np.full(len(tree.nodes) + 1, 0), np.full(len(tree.nodes) + 1, 0)
    moved, latest, pending = np.full(len(best), 0), np.full(len(best), -1), 0  # the arcs that changed since the best
    left, above_best = work, 0.0
    while left > 0:
        arc, left = below(rng, len(best)), left - 2
        if tree.linked[arc]:
            continue
        flow = tree.flows[arc]
        pivot = trace(tree, arc, flow == 0 or (flow < tree.graph.capacities[arc] and below(rng, 2) == 0), rng)
        change, count = _price(network, tree, pivot, links, after)
        left -= 2 * count
        if not pivot.amount:
            apply(tree, pivot)
        elif change <= 0 or change < -hottest * left / work * np.log(1.0 - uniform(rng)):
            apply(tree, pivot)
            for at in range(count):
                if latest[links[at]] < 0:
                    moved[pending], pending = links[at], pending + 1
                latest[links[at]] = after[at]
            above_best += change
            if above_best < 0:
                for link in moved[:pending]:
                    best[link], latest[link] = latest[link], -1
                above_best, pending = 0.0, 0
