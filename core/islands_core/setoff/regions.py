"""A region of a network: the arcs that are most likely to affect a given one."""

import heapq

import numpy as np

from islands_core.arrays import Array, Rng
from islands_core.jit import int64, kernel
from islands_core.networks.graph import Graph, Incidence
from islands_core.rng import uniform

# The length of a step from arc to arc. Arcs hardly affect each other through a busy node, or if their sizes differ.
AT_RANDOM, PER_LOG_DEGREE, PER_LOG_RATIO = 0.15, 0.05, 0.04


@kernel
def nearest_arcs(graph: Graph, incidence: Incidence, first: int, count: int, rng: Rng) -> Array:
    """Up to `count` of them, nearest first."""
    found, taken, reached = np.full(count, 0), np.zeros(len(graph.tails), np.bool_), np.zeros(graph.nodes, np.bool_)
    waiting, size = [(0.0, first)], 0
    while waiting and size < count:
        distance, arc = heapq.heappop(waiting)
        if taken[arc]:
            continue
        taken[arc], found[size], size = True, arc, size + 1
        for node in (graph.tails[arc], graph.heads[arc]):
            if not reached[node]:
                reached[node], begin, end = True, incidence.starts[node], incidence.starts[node + 1]
                for other in incidence.arcs[begin:end]:
                    ratio = abs(np.log(graph.capacities[other] / graph.capacities[arc]))
                    step = AT_RANDOM * uniform(rng) + PER_LOG_DEGREE * np.log(end - begin) + PER_LOG_RATIO * ratio
                    heapq.heappush(waiting, (distance + step, int64(other)))
    return found[:size]
