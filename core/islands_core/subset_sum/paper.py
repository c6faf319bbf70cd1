"""The genetic algorithm with a graded penalty of Wang, Ma and Nakayama, and their random baseline."""

import math

import numpy as np

from islands_core.arrays import Array, Rng
from islands_core.jit import kernel
from islands_core.options import Range
from islands_core.problem import Defaults, Island, Population, Presolved
from islands_core.rng import below, uniform
from islands_core.selection import note_best, roulette
from islands_core.subset_sum.bounds import largest_sum
from islands_core.subset_sum.problem import SubsetProblem

OPTIONS = {
    "theta": Range(0.5, 0.0, math.inf),  # inf rejects strings that exceed the target
    "crossover_rate": Range(0.6, 0.0, 1.0),
    "mutation_rate": Range(0.001, 0.0, 1.0),
}


class RandomSubsets(SubsetProblem):
    """Each generation draws all strings anew."""

    defaults = Defaults(population=50, migrate_every=100, migrants=2, stall=600)

    def presolve(self) -> Presolved:
        """The empty subset, so that there is a feasible result whatever the strings do."""
        return Presolved(self.nothing(), self.target - largest_sum(self.weights, self.target))

    def start(self, index: int, size: int, rng: Rng) -> Island:
        members, costs = np.zeros((size, len(self.weights)), np.bool_), np.zeros(size, np.int64)
        _draw(self.weights.copy(), self.target, members, costs, rng)
        return Island.of(members, costs, rng)

    def evolve(self, island: Island, done: int, count: int) -> None:
        population, weights = island.population, self.weights.copy()  # Ray's arrays are read-only
        for generation in range(done + 1, done + count + 1):
            _draw(weights, self.target, population.members, population.costs, population.rng)
            island.note_best(generation)


class PenaltyAlgorithm(RandomSubsets):
    def __init__(self, weights: Array, target: int, theta: float, crossover_rate: float, mutation_rate: float) -> None:
        super().__init__(weights, target)
        self.rates = float(theta), float(crossover_rate), float(mutation_rate)

    def evolve(self, island: Island, done: int, count: int) -> None:
        _breed(self.weights.copy(), self.target, island.population, *self.rates, done, count)


@kernel
def _evaluate(weights: Array, target: int, members: Array, costs: Array) -> None:
    for row in range(len(members)):
        total = 0
        for item in range(len(weights)):
            total += weights[item] * members[row, item]
        costs[row] = target - total if total <= target else total


@kernel
def _draw(weights: Array, target: int, members: Array, costs: Array, rng: Rng) -> None:
    for row in range(len(members)):
        for item in range(len(weights)):
            members[row, item] = below(rng, 2)
    _evaluate(weights, target, members, costs)


@kernel
def fitness(cost: int, target: int, generation: int, theta: float) -> float:
    """The inverse of the gap, or of the sum times generation**theta. A gap of 0 counts as half a unit."""
    if cost <= target:
        return 1 / max(0.5, cost)
    return 0.0 if theta == np.inf else 1 / (cost * float(generation) ** theta)


@kernel
def _breed(
    weights: Array,
    target: int,
    population: Population,
    theta: float,
    crossing: float,
    mutating: float,
    done: int,
    count: int,
) -> None:
    members, costs, rng = population.members, population.costs, population.rng
    size, items = members.shape
    wheel = np.empty(size)
    for generation in range(done + 1, done + count + 1):
        parents, total = members.copy(), 0.0
        for row in range(size):
            total += fitness(costs[row], target, generation, theta)
            wheel[row] = total
        for row in range(size):
            parent = roulette(wheel, rng)
            for item in range(items):
                members[row, item] = parents[parent, item] ^ (uniform(rng) < mutating)
        for row in range(1, size, 2):
            if uniform(rng) < crossing:
                first, second = below(rng, items + 1), below(rng, items + 1)
                for item in range(min(first, second), max(first, second)):
                    members[row - 1, item], members[row, item] = members[row, item], members[row - 1, item]
        _evaluate(weights, target, members, costs)
        note_best(population, generation)
