"""Anneal over pivots. The number of payments is too flat to steer by, so an arc also costs more as it fills."""

from typing import NamedTuple

import numpy as np

from islands_core.arrays import Array, Rng
from islands_core.jit import kernel_in_place
from islands_core.networks.simplex import simplex
from islands_core.networks.tree import Tree, apply, flows_of, spanning_tree, trace
from islands_core.rng import below, generator, uniform
from islands_core.setoff.network import Network

HOTTEST, COLDEST = 0.2, 0.04
# A short second annealing turns from the smooth cost to nearly the true one.
LAST_CHARGE, LAST_HOTTEST, LAST_COLDEST, LAST_SHARE = 0.9, 0.1, 0.05, 0.2
FROZEN_SWEEPS = 2  # at the end of each, in which nothing is made worse
HOPELESS = 12  # temperatures: a pivot that costs more is refused without a draw
LEAST_CHARGE = 0.02
MELT_NOISE, MELT_WORK = 0.5, 200
FULL_FIRST = 1_000  # how much the first tree prefers a full arc to an empty one of its size


class Smoothing(NamedTuple):
    """What an arc in use costs."""

    charge: float = 0.5  # as soon as it carries anything. The rest of a payment is spread over its capacity
    pull: float = 0.4  # how much less, the likelier it is to be used
    noise: float = 0.0  # the spread of both from arc to arc, which leads to other plans


def anneal(network: Network, likely: Array, sweeps: int, smoothing: Smoothing, rng: Rng) -> Array:
    """`likely` is from 0 to 1 for each arc. A sweep tries each arc outside the tree once."""
    charges, charged = np.full(len(likely), smoothing.charge), network.charged
    pulls = smoothing.pull * (0.5 - likely)
    if smoothing.noise:
        noise = generator(rng).normal(0, smoothing.noise, (2, len(likely)))
        charges, pulls = np.clip(charges + noise[0], LEAST_CHARGE, 1), pulls + noise[1] / 2
    smooth = np.maximum(LEAST_CHARGE, charges + pulls) * charged, (1 - charges) * charged
    flows = cool(network, *smooth, (HOTTEST, COLDEST), sweeps, rng)
    last = LAST_CHARGE * charged, (1 - LAST_CHARGE) * charged
    return cool(network.at(flows), *last, (LAST_HOTTEST, LAST_COLDEST), int(LAST_SHARE * sweeps), rng)


def melt(network: Network, likely: Array, rng: Rng) -> Array:
    """The cheapest flow at noisy prices. It moves the largest debts, which pivots limited by small ones hardly do."""
    graph = network.graph
    prices = network.charged * (1.1 - likely) * generator(rng).lognormal(0, MELT_NOISE, len(likely)) / graph.capacities
    tree = spanning_tree(graph, network.flows, np.zeros(len(likely)), prices, graph.capacities)
    simplex(tree, MELT_WORK * len(likely), rng)
    return flows_of(tree)


def cool(network: Network, charges: Array, when_full: Array, heat: tuple[float, float], sweeps: int, rng: Rng) -> Array:
    """An arc in use costs its charge, and `when_full` in proportion to its flow."""
    graph, flows = network.graph, network.flows
    preference = graph.capacities * np.where(flows > 0, float(FULL_FIRST), 1.0)
    tree = spanning_tree(graph, flows, charges, when_full / graph.capacities, preference)
    _sweep(tree, np.r_[np.geomspace(*heat, sweeps), np.zeros(FROZEN_SWEEPS)], rng)
    return flows_of(tree)


def work(network: Network, sweeps: int) -> int:
    """Of `anneal`, in pivots tried."""
    return int(len(network.flows) * ((1 + LAST_SHARE) * sweeps + 3 * FROZEN_SWEEPS))


@kernel_in_place
def _sweep(tree: Tree, temperatures: Array, rng: Rng) -> None:
    for temperature in temperatures:
        for arc in range(len(tree.flows)):
            if tree.linked[arc]:
                continue
            flow = tree.flows[arc]
            pivot = trace(tree, arc, flow == 0 or (flow < tree.graph.capacities[arc] and below(rng, 2) == 0), rng)
            change = pivot.charges + pivot.price * pivot.amount if pivot.amount else 0.0
            if change <= 0 or (change < HOPELESS * temperature and uniform(rng) < np.exp(-change / temperature)):
                apply(tree, pivot)
