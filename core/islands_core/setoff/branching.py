"""Prove a small block's optimum by branch and cut. A branch is dropped only on a bound in integers."""

import heapq
import math
from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

import numpy as np

from islands_core.arrays import Array, Rng
from islands_core.networks.simplex import avoiding
from islands_core.setoff.cuts import CLOSED, PAID, SWITCHED
from islands_core.setoff.network import Network
from islands_core.setoff.relaxation import Relaxation

ROOT_SETS, BRANCH_SETS = (1, 2, 2, 3, 3, 4, 5, 6, 6, 6), (6,)  # the largest set of nodes, in each pass of cuts
STEPS = 100
SIZE_POWER = 0.5  # deciding a large arc decides more
PASS_WORK = 3_000  # for the Python around the kernels


class Branched(NamedTuple):
    flows: Array  # the best plan
    bound: int
    work: int


def branch(network: Network, most_work: int, rng: Rng) -> Branched:
    """The branch with the lowest bound is next, so there is a bound also when the work runs out."""
    tree = _Tree(network, rng)
    tree.visit(Relaxation.of(network), network.flows, ROOT_SETS)
    while tree.waiting and tree.work < most_work:
        _, _, relaxation, flows = heapq.heappop(tree.waiting)
        if not tree.is_hopeless(relaxation):
            tree.split(relaxation, flows)
    bounds = [tree.bound_of(relaxation) for _, _, relaxation, _ in tree.waiting]
    return Branched(tree.best, min([network.payments(tree.best), *bounds]), tree.work)


class _Tree:
    def __init__(self, network: Network, rng: Rng) -> None:
        self.best, self.work = network.flows, 0
        self.waiting: list[tuple[float, int, Relaxation, Array]] = []
        self._network, self._rng, self._numbers = network, rng, count()

    def bound_of(self, relaxation: Relaxation) -> int:
        return int(relaxation.bounds(np.zeros(len(self.best), np.int64))[0])

    def is_hopeless(self, relaxation: Relaxation) -> bool:
        to_beat = self._network.payments(self.best)
        return relaxation.estimate() > to_beat - 1 and self.bound_of(relaxation) >= to_beat

    def split(self, relaxation: Relaxation, flows: Array) -> None:
        graph, used = self._network.graph, relaxation.used
        doubt = (np.minimum(used, 1 - used) + 1e-6) * graph.capacities**SIZE_POWER
        arc = int(np.argmax(np.where(relaxation.states == SWITCHED, doubt, -math.inf)))
        self.visit(relaxation.fixing(arc, PAID), flows, BRANCH_SETS)
        without = relaxation.fixing(arc, CLOSED)
        closed = without.states == CLOSED
        flows = avoiding(graph, flows, closed, self._rng)
        if not flows[closed].any():
            self.visit(without, flows, BRANCH_SETS)

    def visit(self, relaxation: Relaxation, flows: Array, sets: Sequence[int]) -> None:
        """`flows` is a plan that uses no closed arc."""
        self._offer(flows)
        if not (relaxation.states == SWITCHED).any():  # then no plan here is charged for less than that one
            return
        relaxation, hopeless = relaxation.solved(STEPS), False
        for largest in sets:
            if hopeless := self.is_hopeless(relaxation):
                break
            relaxation = relaxation.with_more_cuts(largest, self._rng)
            relaxation, self.work = relaxation.solved(STEPS), self.work + PASS_WORK
        self.work += relaxation.work + PASS_WORK
        if not hopeless:
            self._offer(avoiding(self._network.graph, flows, relaxation.used < 0.5, self._rng))
            heapq.heappush(self.waiting, (relaxation.estimate(), next(self._numbers), relaxation, flows))

    def _offer(self, flows: Array) -> None:
        if self._network.payments(flows) < self._network.payments(self.best):
            self.best = flows
