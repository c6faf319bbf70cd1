"""Nirjon's genetic algorithm: short searches, restarted under a threshold that is relaxed step by step."""

import math

import numpy as np

from islands_core.arrays import Array, Rng
from islands_core.jit import kernel
from islands_core.options import Range
from islands_core.piles.problem import PILE, PilesProblem, fill_empty
from islands_core.problem import Defaults, Island, Presolved
from islands_core.rng import below, uniform
from islands_core.selection import roulette

OPTIONS = {
    "iterations": Range(32, 1, 10**9),  # I
    "restarts": Range(16, 1, 10**9),  # O
    "step": Range(0.001, 1e-18, 2.0),  # the threshold's rise, as a share of the values' total
    "mutation": Range(1.0, 0.0, 100.0),  # lambda
}


class ThresholdAlgorithm(PilesProblem):
    defaults = Defaults(population=100, migrate_every=1000, migrants=2, stall=10**9)  # the threshold ends a run

    def __init__(self, values: Array, piles: int, iterations: int, restarts: int, step: float, mutation: float) -> None:
        super().__init__(values, piles)
        self.iterations, self.restarts, self.step, self.mutation = iterations, restarts, step, float(mutation)

    def presolve(self) -> Presolved:
        return Presolved(None, self.bound())

    def start(self, index: int, size: int, rng: Rng) -> Island:
        members, costs = np.zeros((size, len(self.values)), PILE), np.zeros(size, np.int64)
        _draw(self.values.copy(), self.piles, members, costs, rng)
        return Island.of(members, costs, rng, finished=np.zeros(1, np.int64))

    def evolve(self, island: Island, done: int, count: int) -> None:
        members, costs, rng = island.population[:3]
        values = self.values.copy()  # Ray's arrays are read-only
        for generation in range(done, done + count):
            if self.finished(island):
                return
            if generation and generation % self.iterations == 0:
                _draw(values, self.piles, members, costs, rng)
            _breed(values, self.piles, members, costs, self.mutation, rng)
            island.note_best(generation + 1)
            relaxations = generation // (self.iterations * self.restarts)
            if costs.min() < relaxations * self.step * self.total * self.piles:
                island.extra["finished"][0] = generation + 1

    def finished(self, island: Island) -> int | None:
        return int(island.extra["finished"][0]) or None


@kernel
def _cost(values: Array, piles: int, member: Array) -> int:
    fill_empty(member, piles)
    heights = np.zeros(piles, np.int64)
    for item in range(len(values)):
        heights[member[item]] += values[item]
    return np.abs(piles * heights - heights.sum()).sum()


@kernel
def _draw(values: Array, piles: int, members: Array, costs: Array, rng: Rng) -> None:
    for row in range(len(members)):
        for item in range(len(values)):
            members[row, item] = below(rng, piles)
        costs[row] = _cost(values, piles, members[row])


@kernel
def _breed(values: Array, piles: int, members: Array, costs: Array, mutation: float, rng: Rng) -> None:
    size, items = members.shape
    errors = costs.astype(np.float64)
    wheel, worst, spread = np.cumsum(errors.sum() - errors), errors.max(), max(1.0, errors.max() - errors.min())
    everyone, all_costs = np.concatenate((members, members)), np.concatenate((costs, costs))
    first = second = cut = 0
    for row in range(size, 2 * size):
        if (row - size) % 2:
            first, second = second, first
        else:
            first, second, cut = roulette(wheel, rng), roulette(wheel, rng), 1 + below(rng, items)
        child = everyone[row]
        for item in range(items):
            child[item] = members[first if item < cut else second, item]
        merit = max(0.0, (worst - _cost(values, piles, child)) / spread)  # 0 for the worst parent, 1 for the best
        if uniform(rng) < mutation * math.exp(-mutation * merit):
            child[below(rng, items)] = below(rng, piles)
        all_costs[row] = _cost(values, piles, child)
    survivors = np.argsort(all_costs, kind="mergesort")
    for row in range(size):
        costs[row] = all_costs[survivors[row]]
        for item in range(items):
            members[row, item] = everyone[survivors[row], item]
