"""A network of debts with a plan, and the smaller network that is left once all that is forced has been fixed."""

from typing import NamedTuple

import numpy as np

from islands_core.arrays import Array
from islands_core.jit import kernel_in_place
from islands_core.networks.components import blocks, strong_components
from islands_core.networks.graph import Graph, Incidence

MOST_TIGHTENINGS = 30  # passes. Round a cycle, limits can creep by one unit a pass


class Network(NamedTuple):
    graph: Graph
    flows: Array  # a plan, which also gives the supplies
    charged: Array  # which arcs cost a payment if they carry anything. The others are paid in any case

    def payments(self, flows: Array) -> int:
        return int(np.count_nonzero((flows > 0) & self.charged))

    def paid(self, flows: Array) -> Array:
        """The arcs whose flow can change without a further payment."""
        return (flows > 0) | ~self.charged

    def at(self, flows: Array) -> "Network":
        return self._replace(flows=flows)


class Subnetwork(NamedTuple):
    """What can still change. Its blocks share no node, and each can be searched by itself."""

    network: Network
    arcs: Array  # their numbers in the larger network
    least: Array  # what each carries there at least, and is not counted here
    blocks: Array  # for each arc, numbered from zero

    def lift(self, flows: Array, outer: Array) -> Array:
        """A plan of the larger network, with these flows put in."""
        lifted = outer.copy()
        lifted[self.arcs] = self.least + flows
        return lifted

    def project(self, outer: Array) -> Array:
        return outer[self.arcs] - self.least

    def block_payments(self, flows: Array) -> Array:
        return np.bincount(self.blocks[(flows > 0) & self.network.charged], minlength=self.blocks.max(initial=-1) + 1)

    def better_blocks(self, preferred: Array, other: Array) -> Array:
        """Each block from the plan that has fewer payments in it."""
        return np.where((self.block_payments(other) < self.block_payments(preferred))[self.blocks], other, preferred)


def restrict(network: Network, free: Array) -> Subnetwork:
    """The plans that differ from the network's own only on the free arcs."""
    arcs = np.flatnonzero(free)
    graph = network.graph.take(arcs)
    component = strong_components(graph, Incidence.of(graph), network.flows[arcs])
    arcs = arcs[component[graph.tails] == component[graph.heads]]
    graph = network.graph.take(arcs)
    labels = blocks(graph, Incidence.of(graph))
    on_cycle = np.bincount(labels)[labels] > 1
    arcs, labels = arcs[on_cycle], np.unique(labels[on_cycle], return_inverse=True)[1]
    graph = network.graph.take(arcs)
    # A node that blocks have in common becomes one node in each.
    nodes, ends = np.unique(np.r_[graph.tails, graph.heads] + np.tile(labels, 2) * graph.nodes, return_inverse=True)
    graph = Graph.of(len(nodes), ends[: len(arcs)], ends[len(arcs) :], graph.capacities)
    flows = network.flows[arcs]
    rise, fall = graph.capacities - flows, flows.copy()
    _tighten(graph, rise, fall, np.zeros(graph.nodes, np.int64), np.zeros(graph.nodes, np.int64))
    smaller = Network(graph._replace(capacities=rise + fall), fall, network.charged[arcs] & (fall == flows))
    return Subnetwork(smaller, arcs, flows - fall, labels)


@kernel_in_place
def _tighten(graph: Graph, rise: Array, fall: Array, can_send: Array, can_take: Array) -> None:
    """A flow can rise or fall only as far as the other arcs at each of its ends can make up for it."""
    for arc in range(len(rise)):
        can_send[graph.tails[arc]] += rise[arc]
        can_take[graph.heads[arc]] += rise[arc]
        can_take[graph.tails[arc]] += fall[arc]
        can_send[graph.heads[arc]] += fall[arc]
    for _ in range(MOST_TIGHTENINGS):
        changed = False
        for arc in range(len(rise)):
            tail, head, room = graph.tails[arc], graph.heads[arc], rise[arc] + fall[arc]
            less_rise = max(0, room - min(can_take[tail], can_send[head]))
            less_fall = max(0, room - min(can_send[tail], can_take[head]))
            if less_rise or less_fall:
                rise[arc] -= less_rise
                can_send[tail] -= less_rise
                can_take[head] -= less_rise
                fall[arc] -= less_fall
                can_take[tail] -= less_fall
                can_send[head] -= less_fall
                changed = True
        if not changed:
            return
