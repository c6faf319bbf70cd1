"""Stay close to an earlier plan, whose amounts need not fit today's debts."""

import numpy as np

from islands_core.arrays import Array
from islands_core.networks.graph import Graph
from islands_core.networks.least_cost import cheapest_flow
from islands_core.rng import stream
from islands_core.setoff.annealing import cool
from islands_core.setoff.network import Network, Subnetwork, restrict

NEW_PAYMENT = 8  # the price of a unit on an arc that was not used, against that of changing an amount
SWEEPS = 4


def nearest_plan(network: Network, wanted: Array) -> Array:
    """The plan that departs least from these flows. It is they themselves if they are a plan."""
    graph, wanted = network.graph, np.clip(wanted, 0, network.graph.capacities)
    ends = np.r_[graph.tails, graph.heads], np.r_[graph.heads, graph.tails]
    both_ways = Graph.of(graph.nodes, *ends, np.r_[graph.capacities - wanted, wanted])
    prices = np.r_[np.where(network.charged & (wanted == 0), NEW_PAYMENT, 1), np.ones(len(wanted), np.int64)]
    more, less = np.split(cheapest_flow(both_ways, graph.supplies(network.flows - wanted), prices).flows, 2)
    return wanted + more - less


def most_alike(whole: Subnetwork, flows: Array, previous: Array) -> Array:
    """A plan with no more payments than `flows`. The whole network's own plan is the one nearest to `previous`."""
    network, wanted = whole.network, whole.project(previous)
    flows = whole.better_blocks(network.flows, flows)
    # Pivots that trade a new payment for an old one.
    charges = network.charged * (1 + (wanted <= 0) * 2.0**-10)
    traded = cool(network.at(flows), charges, np.zeros(len(flows)), (1e-9, 1e-9), SWEEPS, stream(0))
    flows = whole.better_blocks(traded, flows)
    # Then the old amounts, as far as those payments allow.
    paid = restrict(network.at(flows), network.paid(flows))
    if len(paid.arcs):
        flows = paid.lift(nearest_plan(paid.network, paid.project(wanted)), flows)
    return flows
