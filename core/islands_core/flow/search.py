"""The default search: anneal over spanning trees, from flows that are cheapest at some prices for a unit."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from islands_core.arrays import Array, Rng
from islands_core.flow.bounds import capacities, chords, linear_bound
from islands_core.flow.mip import solve_mip
from islands_core.flow.network import FlowProblem, Network, arc_costs
from islands_core.flow.pivots import anneal, check_routable, random_tree
from islands_core.networks.simplex import PATIENCE, avoiding, simplex
from islands_core.networks.tree import flows_of
from islands_core.problem import BoundStep, Cancelled, Defaults, Island, Presolved
from islands_core.rng import generator, stream

WORK = 400_000  # steps along cycles in a generation: a few milliseconds
WORK_PER_ARC = 60
HEAT = (0.01, 0.5)  # the range of first temperatures, against the mean cost of an arc in use
NOISE = (0.05, 0.6)  # the range of the prices' random spread
MIP_DUE = 100
REHEAT, REPRICE, CROSSOVER = range(3)


class TreeSearch(FlowProblem):
    """A member is the whole flow on each arc."""

    defaults = Defaults(population=8, migrate_every=50, migrants=1, stall=1500)
    operators = ("reheat", "reprice", "crossover")

    def __init__(self, network: Network) -> None:
        self.network = network.writable()
        check_routable(self.network)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, network=state["network"].writable())

    @cached_property
    def _relaxed(self) -> tuple[Array, float]:
        return linear_bound(self.network, stream(0))

    def flows(self, member: Array) -> list[Fraction]:
        return list(map(Fraction, member.tolist()))

    def cost(self, member: Array) -> float:
        return float(arc_costs(self.network, member.astype(np.float64)).sum())

    def presolve(self) -> Presolved:
        return Presolved(self._relaxed[0], self._rounded_up(self._relaxed[1]))

    def bound_steps(self) -> Sequence[BoundStep]:
        def prove(cancelled: Cancelled) -> Presolved:
            bound, amounts = solve_mip(self.network, self.cost(self._relaxed[0]), cancelled)
            found = None if amounts is None else self._routed(amounts)
            return Presolved(found, None if bound is None else self._rounded_up(bound))

        return [BoundStep(MIP_DUE, prove, finds=True)]

    def _routed(self, amounts: Array) -> Array:
        """A whole flow on the arcs that carry these amounts. Each is priced by its line that is cheapest there."""
        network, rng = self.network, stream(0)
        arc_of = np.repeat(np.arange(len(amounts)), np.diff(network.starts))
        lines = np.lexsort((network.fixed + network.slopes * amounts[arc_of], arc_of))[network.starts[:-1]]
        closed = amounts < 0.5
        flows = avoiding(network.graph(), self._relaxed[0], closed, rng)
        tree = random_tree(
            network._replace(limits=np.where(closed, flows, network.limits)), flows, network.slopes[lines], rng
        )
        simplex(tree, PATIENCE * len(flows), rng)
        return flows_of(tree)

    def _rounded_up(self, bound: float) -> float:
        """Where all lines are whole numbers, so is the optimum."""
        whole = not (self.network.fixed % 1).any() and not (self.network.slopes % 1).any()
        return float(math.ceil(bound)) if whole else bound

    def start(self, index: int, size: int, rng: Rng) -> Island:
        first = self._relaxed[0]
        return Island.of(np.tile(first, (size, 1)), np.full(size, self.cost(first)), rng, credit=np.zeros(3, np.int64))

    def evolve(self, island: Island, done: int, count: int) -> None:
        population, network = island.population, self.network
        work = max(WORK, WORK_PER_ARC * len(network.tails))
        for generation in range(done + 1, done + count + 1):
            random = generator(population.rng)
            parent, mate = population.members[random.integers(len(population.members), size=2)]
            operator = random.integers(3)
            prices = self._prices(parent, mate if operator == CROSSOVER else parent, random)
            tree = random_tree(network, parent, prices, population.rng)
            if operator != REHEAT:
                simplex(tree, work, population.rng)
            heat = np.exp(random.uniform(*np.log(HEAT))) * self.cost(parent) / max(1, np.count_nonzero(parent))
            anneal(network, tree, child := flows_of(tree), heat, work, population.rng)
            island.extra["credit"][operator] += self.cost(child) < population.best_cost[0]
            self.accept(island, child[None])
            island.note_best(generation)

    def _prices(self, parent: Array, mate: Array, random: np.random.Generator) -> Array:
        """An arc that a parent uses is priced at that flow, and any other at what some arc in use carries."""
        used = np.maximum(parent, mate)
        typical = np.minimum(random.choice(used[used > 0]) if used.any() else 1, capacities(self.network))
        noise = random.lognormal(0, random.uniform(*NOISE), len(used))
        return chords(self.network, np.where(used > 0, used, typical)) * noise

    def check_member(self, member: Array) -> None:
        if not self.network.graph().carries(member, self.network.supplies):
            raise ValueError("a member is not a flow that meets the supplies")

    def distance(self, first: Array, second: Array) -> float:
        return float(((first > 0) != (second > 0)).sum() / max(1, (first > 0).sum() + (second > 0).sum()))
