"""The default search: exchange items in and out, at ever finer scales, until the gap is closed."""

import numpy as np

from islands_core.arrays import Array, Rng
from islands_core.nearest import approach
from islands_core.problem import Defaults, Island, Presolved
from islands_core.rng import generator, stream
from islands_core.subset_sum.bounds import largest_sum
from islands_core.subset_sum.exact import best_subset
from islands_core.subset_sum.problem import SubsetProblem
from islands_core.sums import workspace

ROOM = 1 << 14
MOST_EXCHANGED = 4096
FIRST_TRIES = 6  # before any island starts: they solve nearly every instance with many items
FRESH_SHARE = 0.3


class SubsetSearch(SubsetProblem):
    defaults = Defaults(population=6, migrate_every=50, migrants=1, stall=1500)
    operators = ("restart", "exchange")

    def __init__(self, weights: Array, target: int) -> None:
        super().__init__(weights, target)
        self._ceiling = largest_sum(weights, target)
        self._fitting = int(np.searchsorted(weights, target, "right"))

    def presolve(self) -> Presolved:
        rng, best, bound = stream(0), self.nothing(), self.target - self._ceiling
        most_items = int(np.searchsorted(np.cumsum(self.weights), self.target, "right"))
        best[self._fitting - most_items : self._fitting] = True  # the largest, which meet the bound if they fit
        for _ in range(FIRST_TRIES):
            if self.cost(best) > bound:
                best = min(best, self._improved(self._fresh(rng), rng), key=self.cost)
        exact = best_subset(self.weights, self._ceiling) if self.cost(best) > bound else None
        return Presolved(best, bound) if exact is None else Presolved(exact, self.cost(exact))

    def start(self, index: int, size: int, rng: Rng) -> Island:
        members = np.array([self._fresh(rng) for _ in range(size)])
        costs = np.array([self.cost(member) for member in members], np.int64)
        return Island.of(members, costs, rng, credit=np.zeros(2, np.int64))

    def evolve(self, island: Island, done: int, count: int) -> None:
        population = island.population
        for generation in range(done + 1, done + count + 1):
            random = generator(population.rng)
            exchange = random.random() > FRESH_SHARE
            if exchange:  # giving up a few items opens a gap that can be closed in a new way
                child = population.members[random.integers(len(population.members))].copy()
                child[random.permutation(np.flatnonzero(child))[: random.integers(3)]] = False
            else:
                child = self._fresh(population.rng)
            child = self._improved(child, population.rng)
            island.extra["credit"][int(exchange)] += self.cost(child) < population.best_cost[0]
            self.accept(island, child[None])
            island.note_best(generation)

    def _fresh(self, rng: Rng) -> Array:
        """Random items among the smallest so many are taken, or for a high target left out: small ones mix best."""
        random, member = generator(rng), self.nothing()
        sums = np.cumsum(self.weights)
        surplus = int(self.weights[: self._fitting].sum()) - self._ceiling
        least = min(self._fitting, 1 + int(np.searchsorted(sums, min(self._ceiling, surplus))))
        order = random.permutation(round(least * (self._fitting / max(1, least)) ** random.random()))
        sums = np.cumsum(self.weights[order])
        if surplus < self._ceiling:
            member[: self._fitting] = True
            member[order[sums - self.weights[order] < surplus]] = False
        else:
            member[order[sums <= self._ceiling]] = True
        return member

    def _improved(self, member: Array, rng: Rng) -> Array:
        gap = self._ceiling - int(self.weights[member].sum())
        if gap < 0:  # only a migrant from a damaged run can be above the target
            return self.nothing()
        random = generator(rng)
        sides = np.flatnonzero(member), np.flatnonzero(~member[: self._fitting])
        items = np.concatenate([random.permutation(side)[: MOST_EXCHANGED // 2] for side in sides])
        changes = np.where(member[items], -self.weights[items], self.weights[items])
        member[items] ^= approach(changes, gap, workspace(ROOM), ROOM, rng)
        return member
