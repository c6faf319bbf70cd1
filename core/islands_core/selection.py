"""What the kernels of several genetic algorithms do alike."""

import numpy as np

from islands_core.arrays import Array, Rng
from islands_core.jit import kernel
from islands_core.problem import Population
from islands_core.rng import below, uniform


@kernel
def roulette(cumulative: Array, rng: Rng) -> int:
    """A member, in proportion to its weight; any member if all weigh nothing."""
    if cumulative[-1] <= 0:
        return below(rng, len(cumulative))
    return min(len(cumulative) - 1, np.searchsorted(cumulative, uniform(rng) * cumulative[-1], "right"))


@kernel
def note_best(population: Population, generation: int) -> None:
    first = np.argmin(population.costs)
    if population.costs[first] < population.best_cost[0]:
        for gene in range(len(population.best)):
            population.best[gene] = population.members[first, gene]
        population.best_cost[0], population.best_generation[0] = population.costs[first], generation
