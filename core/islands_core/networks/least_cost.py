"""The cheapest flow at whole prices, from LEMON. Nothing it says is taken on trust."""

from typing import NamedTuple

import numpy as np

from islands_core.arrays import Array
from islands_core.networks.components import depth
from islands_core.networks.graph import Graph, Incidence

# For the capacities together, and for the cost of any flow: sums and differences of a few such fit 64 bits.
MAX_SUM = 2**60
FEWEST_SCALED_ARCS, HIGHEST_SCALED_PRICE, DEEPEST_SCALED = 120_000, 2_000, 100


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
    solve = pylmcf_cpp.lmcf_cost_scaling if suits_scaling(graph, prices) else pylmcf_cpp.lmcf
    ordered, potentials = solve(np.array(supplies, np.int64), *columns, return_potentials=True)
    flows = np.empty(len(order), np.int64)
    flows[order] = ordered
    reduced = prices + potentials[graph.tails] - potentials[graph.heads]
    if not graph.carries(flows, supplies) or flows[reduced > 0].any() or (flows < graph.capacities)[reduced < 0].any():
        raise ArithmeticError("the potentials do not prove the flow cheapest")
    return Cheapest(flows, potentials, reduced)


def suits_scaling(graph: Graph, prices: Array) -> bool:
    """Cost scaling is seven times as fast as the simplex on a million arcs of trade. But it multiplies the prices by
    the nodes, and takes minutes on a long path, also where a hub gives that shortcuts."""
    if len(prices) < FEWEST_SCALED_ARCS or prices.max() > HIGHEST_SCALED_PRICE:
        return False
    degrees = np.bincount(np.r_[graph.tails, graph.heads], minlength=graph.nodes)
    hubs = degrees > np.quantile(degrees, 0.99)
    rest = graph.take(~hubs[graph.tails] & ~hubs[graph.heads])
    return depth(rest, Incidence.of(rest)) <= DEEPEST_SCALED
