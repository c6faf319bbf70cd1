"""Lower bounds on a flow's cost. They are computed in floats, and so are lowered by a tolerance."""

import math

import numpy as np

from islands_core.arrays import Array, Rng
from islands_core.flow.network import Network, arc_costs
from islands_core.flow.tree import UNBOUNDED, potentials, simplex, spanning_tree
from islands_core.problem import Cancelled

LINEAR_TOLERANCE = 1e-12
MIP_TOLERANCE = 1e-7
MOST_MIP_LINES = 2_000
MIP_WORK = 1_000_000  # nodes of the search tree, times lines


def capacities(network: Network) -> Array:
    """The most that each arc carries in a flow without cycles."""
    supplies, nodes = network.supplies, len(network.supplies)
    total = supplies[supplies > 0].sum()
    leaving = np.where(np.bincount(network.heads, minlength=nodes), total, np.maximum(supplies, 0))
    arriving = np.where(np.bincount(network.tails, minlength=nodes), total, np.maximum(-supplies, 0))
    return np.minimum(leaving[network.tails], arriving[network.heads])


def chords(network: Network, amounts: Array) -> Array:
    """Each arc's cost for a unit, when it carries this much."""
    amounts = np.maximum(amounts, 1).astype(np.float64)
    return arc_costs(network, amounts) / amounts


def linear_bound(network: Network, flows: Array, rng: Rng) -> tuple[Array, float]:
    """A concave cost lies above its chord. Returns the cheapest flow at the chords' prices, and the bound.

    The bound is that of the potentials, less what any arc that they overprice could save, so it trusts no pivot.
    """
    most = capacities(network)
    prices, tree = chords(network, most), spanning_tree(network, flows.copy(), rng)
    simplex(network, tree, prices, UNBOUNDED, rng)
    values = potentials(network, tree, prices)
    savings = np.maximum(0, values[network.heads] - values[network.tails] - prices)
    terms = np.r_[-values * network.supplies, -savings * most]
    return tree.flows, max(0.0, math.fsum(terms) - LINEAR_TOLERANCE * np.abs(terms).sum())


def mip_bound(network: Network, cancelled: Cancelled) -> float | None:
    """HiGHS's bound after a fixed number of nodes, on a model with an amount and a switch for each line."""
    import highspy

    lines = len(network.fixed)
    if lines > MOST_MIP_LINES:
        return None
    highs = highspy.Highs()
    settings = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_max_nodes": MIP_WORK // lines}
    for name, value in settings.items():
        highs.setOptionValue(name, value)
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(cancelled()))
    arc_of = np.repeat(np.arange(len(network.tails)), np.diff(network.starts))
    # The solver's tolerances are absolute, so amounts and costs are brought near to 1.
    most = capacities(network)[arc_of]
    unit = 2.0 ** math.frexp(max(1, most.max()))[1] / 64
    costs = np.r_[network.slopes * unit, network.fixed]
    price = 2.0 ** math.frexp(costs.max())[1] / 1024
    sizes = np.r_[costs[costs > 0] / price, np.abs(network.supplies[network.supplies != 0]) / unit]
    if sizes.min(initial=1) < 1e-4:  # so small a number would be lost in those tolerances
        return None
    highs.addVars(2 * lines, np.zeros(2 * lines), np.r_[most / unit, np.ones(lines)])
    highs.changeColsCost(2 * lines, np.arange(2 * lines), costs / price)
    highs.changeColsIntegrality(lines, np.arange(lines, 2 * lines), np.ones(lines, np.uint8))
    for line in range(lines):
        highs.addRow(-np.inf, 0, 2, np.array([line, lines + line]), np.array([1, -most[line] / unit]))
    for node, supply in enumerate(network.supplies / unit):
        signs = (network.tails[arc_of] == node).astype(np.float64) - (network.heads[arc_of] == node)
        highs.addRow(supply, supply, np.count_nonzero(signs), np.flatnonzero(signs), signs[signs != 0])
    highs.run()
    bound = highs.getInfo().mip_dual_bound
    return (bound - MIP_TOLERANCE * max(1.0, abs(bound))) * price if math.isfinite(bound) else None
