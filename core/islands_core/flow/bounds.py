"""Lower bounds on a flow's cost."""

import math
from fractions import Fraction

import numpy as np

from islands_core.arrays import Array, Rng
from islands_core.flow.network import Network, arc_costs
from islands_core.networks.least_cost import cheapest_flow
from islands_core.networks.simplex import PATIENCE, potentials, simplex
from islands_core.networks.tree import flows_of, spanning_tree

PRICE_STEPS = 2**30
CLEARLY = 1e-9  # a relative difference that no rounding of floats explains
LINE_ROUNDING = Fraction(1, 2**50)  # the lines are floats, and so may lie this far above the user's exact ones


def capacities(network: Network) -> Array:
    """The most that each arc carries in a flow without cycles."""
    supplies, nodes = network.supplies, len(network.supplies)
    total = supplies[supplies > 0].sum()
    leaving = np.where(np.bincount(network.heads, minlength=nodes), total, np.maximum(supplies, 0))
    arriving = np.where(np.bincount(network.tails, minlength=nodes), total, np.maximum(-supplies, 0))
    return np.minimum(network.limits, np.minimum(leaving[network.tails], arriving[network.heads]))


def chords(network: Network, amounts: Array) -> Array:
    """Each arc's cost for a unit, when it carries this much."""
    amounts = np.maximum(amounts, 1).astype(np.float64)
    return arc_costs(network, amounts) / amounts


def linear_bound(network: Network, rng: Rng) -> tuple[Array, float]:
    """A concave cost lies above its chord. Returns the cheapest flow at the chords' prices, and the bound.

    The bound is that of the potentials, less what any arc that they overprice could save. It holds for any potentials,
    and is added up exactly, so it trusts neither a pivot nor a float.
    """
    most = capacities(network)
    prices = chords(network, most)
    flows, values = _cheapest(network, prices, rng)
    exact = [Fraction(value) for value in values.tolist()]
    bound = -sum((value * supply for value, supply in zip(exact, network.supplies.tolist(), strict=True)), Fraction(0))
    heads, tails = values[network.heads], values[network.tails]
    for arc in np.flatnonzero(heads - tails - prices >= -CLEARLY * (abs(heads) + abs(tails) + prices)).tolist():
        amount, lines = int(most[arc]), range(network.starts[arc], network.starts[arc + 1])
        cost = min(Fraction(network.fixed[line]) + Fraction(network.slopes[line]) * amount for line in lines)
        bound -= max(0, (exact[network.heads[arc]] - exact[network.tails[arc]]) * amount - cost)
    return flows, max(0.0, math.nextafter(float(bound * (1 - LINE_ROUNDING)), 0))


def _cheapest(network: Network, prices: Array, rng: Rng) -> tuple[Array, Array]:
    """Flows and potentials, first at prices rounded to whole steps. Pivots then make up for that, unless they stall."""
    graph, step = network.graph(), (prices.max() or 1) / PRICE_STEPS
    total = network.supplies[network.supplies > 0].sum()
    rough = cheapest_flow(
        graph._replace(capacities=np.minimum(graph.capacities, total)),
        network.supplies,
        (prices // step).astype(np.int64),
    )
    tree = spanning_tree(graph, rough.flows, np.zeros(len(prices)), prices, -np.abs(rough.reduced))
    if simplex(tree, PATIENCE * len(prices), rng):
        return flows_of(tree), potentials(tree)
    return rough.flows, rough.potentials * step
