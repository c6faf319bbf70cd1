"""The cheapest flow at whole prices, from LEMON's network simplex. Nothing it says is taken on trust."""

import numpy as np

from islands_core.arrays import Array
from islands_core.networks.graph import Graph

# For the capacities together, and for the cost of any flow: sums and differences of a few such fit 64 bits.
MAX_SUM = 2**60


def cheapest_flow(graph: Graph, supplies: Array, prices: Array) -> tuple[Array, Array]:
    """Of supplies that can be routed. Also returns each arc's reduced price, which proves it.

    Every cheapest flow leaves an arc empty where that price is positive, and fills it where it is negative.
    """
    from pylmcf import pylmcf_cpp

    if not len(prices):
        return np.zeros(0, np.int64), np.zeros(0, np.int64)
    order = np.argsort(graph.tails.astype(np.int64) << 32 | graph.heads, kind="stable")
    columns = (np.array(column[order], np.int64) for column in (*graph[1:], prices))
    ordered, potentials = pylmcf_cpp.lmcf(np.array(supplies, np.int64), *columns, return_potentials=True)
    flows = np.empty(len(order), np.int64)
    flows[order] = ordered
    reduced = prices + potentials[graph.tails] - potentials[graph.heads]
    if not graph.carries(flows, supplies) or flows[reduced > 0].any() or (flows < graph.capacities)[reduced < 0].any():
        raise ArithmeticError("the potentials do not prove the flow cheapest")
    return flows, reduced
