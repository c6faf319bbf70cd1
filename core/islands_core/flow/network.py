"""A network, and what every way of searching it has in common."""

from abc import abstractmethod
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from islands_core.arrays import Array
from islands_core.jit import inline, kernel
from islands_core.networks.graph import Graph
from islands_core.problem import Problem

MAX_ARCS = 200_000
MAX_SUPPLY = 2**50  # so that every flow is exact as a float
NO_LIMIT = 2**60


class Network(NamedTuple):
    """An empty arc costs nothing. Otherwise it costs the least of its lines, which is concave."""

    tails: Array
    heads: Array
    supplies: Array  # int64, negative for a demand
    starts: Array  # where each arc's lines begin
    fixed: Array  # float64, for each line
    slopes: Array
    limits: Array  # int64: each arc's capacity, or NO_LIMIT

    def graph(self) -> Graph:
        return Graph.of(len(self.supplies), self.tails, self.heads, self.limits)

    def writable(self) -> "Network":
        """Ray delivers read-only arrays, for which numba would compile again."""
        return Network(*map(np.array, self))


class Unroutable(ValueError):
    """The network does not suit the algorithm. The message has {} for the name of the node at fault."""

    def __init__(self, message: str, node: int) -> None:
        super().__init__(message)
        self.node = int(node)


class FlowProblem(Problem):
    network: Network

    @abstractmethod
    def flows(self, member: Array) -> list[Fraction]:
        """The exact flow on each arc."""


@inline
def arc_cost(network: Network, arc: int, flow: float) -> float:
    if flow <= 0:
        return 0.0
    cost = np.inf
    for line in range(network.starts[arc], network.starts[arc + 1]):
        cost = min(cost, network.fixed[line] + network.slopes[line] * flow)
    return cost


@kernel
def arc_costs(network: Network, flows: Array) -> Array:
    costs = np.empty(len(flows))
    for arc in range(len(flows)):
        costs[arc] = arc_cost(network, arc, flows[arc])
    return costs
