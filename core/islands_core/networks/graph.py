"""Arcs with capacities."""

from typing import NamedTuple

import numpy as np

from islands_core.arrays import Array
from islands_core.jit import inline, int64, kernel_in_place


class Graph(NamedTuple):
    nodes: int
    tails: Array  # int32
    heads: Array
    capacities: Array  # int64

    @classmethod
    def of(cls, nodes: int, tails: Array, heads: Array, capacities: Array) -> "Graph":
        """On writable copies of fixed types, so that each kernel is compiled once."""
        return cls(int(nodes), np.array(tails, np.int32), np.array(heads, np.int32), np.array(capacities, np.int64))

    def take(self, arcs: Array) -> "Graph":
        return Graph(self.nodes, self.tails[arcs], self.heads[arcs], self.capacities[arcs])

    def supplies(self, flows: Array) -> Array:
        """What leaves each node, less what arrives."""
        supplies = np.zeros(self.nodes, flows.dtype)
        np.add.at(supplies, self.tails, flows)
        np.subtract.at(supplies, self.heads, flows)
        return supplies

    def carries(self, flows: Array, supplies: Array) -> bool:
        """Whether the flows are within the capacities, and meet the supplies."""
        within = ((flows >= 0) & (flows <= self.capacities)).all()
        return bool(within and (self.supplies(flows) == supplies).all())

    def interior(self, flows: Array) -> Array:
        """Which arcs are neither empty nor full."""
        return (flows > 0) & (flows < self.capacities)


class Incidence(NamedTuple):
    """The arcs at each node, in either direction."""

    starts: Array
    arcs: Array

    @classmethod
    def of(cls, graph: Graph) -> "Incidence":
        starts = np.zeros(graph.nodes + 1, np.int64)
        np.cumsum(np.bincount(np.r_[graph.tails, graph.heads], minlength=graph.nodes), out=starts[1:])
        incidence = cls(starts, np.empty(2 * len(graph.tails), np.int32))
        _list_arcs(graph, starts.copy(), incidence.arcs)
        return incidence


@kernel_in_place
def _list_arcs(graph: Graph, free: Array, arcs: Array) -> None:
    for arc in range(len(graph.tails)):
        for node in (graph.tails[arc], graph.heads[arc]):
            arcs[free[node]] = arc
            free[node] += 1


@inline
def other_end(graph: Graph, arc: int, node: int) -> int:
    return int64(graph.tails[arc]) + graph.heads[arc] - node
