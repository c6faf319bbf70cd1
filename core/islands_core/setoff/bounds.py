"""A bound that needs no search."""

import numpy as np

from islands_core.arrays import Array
from islands_core.setoff.network import Subnetwork


def cover_bounds(whole: Subnetwork) -> Array:
    """For each block. A debtor needs as many of its largest debts as cover its balance, and so does a creditor."""
    graph, charged = whole.network.graph, whole.network.charged
    supplies, bounds = graph.supplies(whole.network.flows), []
    for ends, needed in ((graph.tails, supplies.copy()), (graph.heads, -supplies)):
        np.subtract.at(needed, ends[~charged], graph.capacities[~charged])
        arcs = np.flatnonzero(charged)
        arcs = arcs[np.lexsort((-graph.capacities[arcs], ends[arcs]))]
        before = np.cumsum(graph.capacities[arcs]) - graph.capacities[arcs]
        before -= before[np.searchsorted(ends[arcs], ends[arcs])]
        bounds.append(
            np.bincount(whole.blocks[arcs[before < needed[ends[arcs]]]], minlength=whole.blocks.max(initial=-1) + 1)
        )
    return np.maximum(*bounds)
