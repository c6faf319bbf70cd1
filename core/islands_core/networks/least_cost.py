"""The cheapest flow at whole prices, from LEMON. Nothing it says is taken on trust."""

from typing import NamedTuple

import numpy as np

from islands_core.arrays import Array
from islands_core.networks.graph import Graph

# For the capacities together, and for the cost of any flow: sums and differences of a few such fit 64 bits.
MAX_SUM = 2**60
# Cost scaling is seven times as fast as the simplex at a million arcs. It multiplies the prices by the nodes.
FEWEST_SCALED_ARCS, HIGHEST_SCALED_PRICE = 80_000, 2_000


class Cheapest(NamedTuple):
    """In every cheapest flow, an arc with a positive reduced price is empty, and one with a negative one is full."""

    flows: Array
    potentials: Array
    reduced: Array  # each arc's price, less the rise of the potentials along it


def cheapest_flow(graph: Graph, supplies: Array, prices: Array) -> Cheapest:
    """Of supplies that can be routed."""
    from pylmcf import pylmcf_cpp

    if not len(prices):
        return Cheapest(*(np.zeros(size, np.int64) for size in (0, graph.nodes, 0)))
    order = np.argsort(graph.tails.astype(np.int64) << 32 | graph.heads, kind="stable")
    columns = (np.array(column[order], np.int64) for column in (*graph[1:], prices))
    scaling = len(prices) >= FEWEST_SCALED_ARCS and prices.max() <= HIGHEST_SCALED_PRICE
    solve = pylmcf_cpp.lmcf_cost_scaling if scaling else pylmcf_cpp.lmcf
    ordered, potentials = solve(np.array(supplies, np.int64), *columns, return_potentials=True)
    flows = np.empty(len(order), np.int64)
    flows[order] = ordered
    reduced = prices + potentials[graph.tails] - potentials[graph.heads]
    if not graph.carries(flows, supplies) or flows[reduced > 0].any() or (flows < graph.capacities)[reduced < 0].any():
        raise ArithmeticError("the potentials do not prove the flow cheapest")
    return Cheapest(flows, potentials, reduced)
