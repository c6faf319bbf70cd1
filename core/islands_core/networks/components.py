"""How a network hangs together. Its components and blocks are found as Tarjan does, without recursion."""

import numpy as np

from islands_core.arrays import Array
from islands_core.jit import int64, kernel
from islands_core.networks.graph import Graph, Incidence, other_end

UNSEEN = -1


@kernel
def strong_components(graph: Graph, incidence: Incidence, flows: Array) -> Array:
    """A label for each node. Two nodes have the same if more can be sent from each to the other."""
    number, low, label = np.full(graph.nodes, UNSEEN), np.full(graph.nodes, 0), np.full(graph.nodes, UNSEEN)
    path, waiting, following = np.full(graph.nodes, 0), np.full(graph.nodes, 0), incidence.starts.copy()
    numbered = held = 0
    for root in range(graph.nodes):
        depth, path[0] = 0 if number[root] == UNSEEN else -1, root
        while depth >= 0:
            node = path[depth]
            if number[node] == UNSEEN:
                number[node], low[node], waiting[held] = numbered, numbered, node
                numbered, held = numbered + 1, held + 1
            if following[node] < incidence.starts[node + 1]:
                arc = int64(incidence.arcs[following[node]])
                other = other_end(graph, arc, node)
                passable = flows[arc] < graph.capacities[arc] if graph.tails[arc] == node else flows[arc] > 0
                if passable and number[other] == UNSEEN:  # the arc is looked at again on the way back
                    path[depth + 1], depth = other, depth + 1
                    continue
                if passable and label[other] == UNSEEN:
                    low[node] = min(low[node], low[other])
                following[node] += 1
                continue
            while low[node] == number[node] and label[node] == UNSEEN:
                label[waiting[held - 1]], held = node, held - 1
            depth -= 1
    return label


@kernel
def blocks(graph: Graph, incidence: Incidence) -> Array:
    """A label for each arc. Two arcs have the same if they lie on one cycle, whatever their directions."""
    number, low, link = np.full(graph.nodes, UNSEEN), np.full(graph.nodes, 0), np.full(graph.nodes, UNSEEN)
    label, waiting = np.full(len(graph.tails), UNSEEN), np.full(len(graph.tails), 0)
    following, numbered, held = incidence.starts.copy(), 0, 0
    for root in range(graph.nodes):
        node = root if number[root] == UNSEEN else UNSEEN
        while node != UNSEEN:
            if number[node] == UNSEEN:
                number[node], low[node], numbered = numbered, numbered, numbered + 1
            if following[node] < incidence.starts[node + 1]:
                arc = int64(incidence.arcs[following[node]])
                following[node] += 1
                other = other_end(graph, arc, node)
                if arc != link[node] and number[other] < number[node]:
                    waiting[held], held = arc, held + 1
                    if number[other] == UNSEEN:
                        link[other], node = arc, other
                    else:
                        low[node] = min(low[node], number[other])
            elif node == root:
                node = UNSEEN
            else:
                arc, parent = link[node], other_end(graph, link[node], node)
                while low[node] >= number[parent] and label[arc] == UNSEEN:
                    label[waiting[held - 1]], held = arc, held - 1
                low[parent], node = min(low[parent], low[node]), parent
    return label


@kernel
def depth(graph: Graph, incidence: Incidence) -> int:
    """The most steps from the first node of a connected part to another: at least half of the longest distance."""
    level, queue, deepest = np.full(graph.nodes, UNSEEN), np.full(graph.nodes, 0), 0
    for root in range(graph.nodes):
        done, queued, queue[0] = 0, int64(level[root] == UNSEEN), root
        level[root] = max(0, level[root])
        while done < queued:
            node, done = queue[done], done + 1
            for arc in incidence.arcs[incidence.starts[node] : incidence.starts[node + 1]]:
                other = other_end(graph, int64(arc), node)
                if level[other] == UNSEEN:
                    level[other], queue[queued], queued = level[node] + 1, other, queued + 1
                    deepest = max(deepest, level[other])
    return deepest
