"""Round every flow of a network up or down, so that each node's balance is also rounded up or down."""

import numpy as np

from islands_core.arrays import Array
from islands_core.networks.graph import Graph
from islands_core.networks.least_cost import cheapest_flow

FINENESS = 1_000  # of the prices, which make a flow go to its nearer neighbour where it can


def round_up(nodes: int, tails: Array, heads: Array, rests: Array, step: int) -> Array:
    """Which flows to round up. Each is its rest out of `step` above a whole number, and a rest may be a fraction.

    The rests are a flow between limits that are whole numbers, so a whole flow exists between the same limits.
    """
    balances = Graph(nodes, tails, heads, rests).supplies(rests)
    floors = balances // step
    uneven = np.flatnonzero(balances != floors * step)
    # One more node lends each uneven balance its rest, which is then rounded like a flow.
    rests = np.r_[rests, (balances - floors * step)[uneven]]
    tails, heads = np.r_[tails, np.full(len(uneven), nodes)], np.r_[heads, uneven]
    supplies = np.r_[floors, -floors.sum()].astype(np.int64)
    nearest = (2 * rests >= step).astype(np.int64)
    supplies -= Graph(nodes + 1, tails, heads, nearest).supplies(nearest)
    ends = tails + nearest * (heads - tails), heads + nearest * (tails - heads)
    turned = Graph.of(nodes + 1, *ends, np.ones(len(rests)))
    prices = 1 + (abs(2 * rests - step) * FINENESS // step).astype(np.int64)
    return (nearest ^ cheapest_flow(turned, supplies, prices).flows)[: len(rests) - len(uneven)].astype(np.bool_)
