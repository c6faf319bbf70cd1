"""An island's life: a series of episodes, each of which breeds one packing, anneals it and offers the result.

Episodes begin at the same generations on every island, so a migration finds fresh results and can seed the next.
"""

import numpy as np

from islands_core.arrays import Array, Arrays
from islands_core.debts.memetic.annealer import MOST_MOVES, Annealer
from islands_core.debts.memetic.breeding import closed, crossed, opened, ruined
from islands_core.debts.memetic.climate import Weather
from islands_core.debts.memetic.packing import FREE
from islands_core.debts.partition import overlay
from islands_core.problem import Island, Problem
from islands_core.rng import below, uniform

OPERATORS = ("restart", "reheat", "crossover", "ruin")
RESTART, REHEAT, CROSSOVER, RUIN = range(len(OPERATORS))
HEAT = [1.0, 0.6, 0.6, 0.0]
PRIOR = [1.0, 1.0, 1.0, 1.0]
SHORTEST = 25
LONGEST = 1600
GROWTH = 2
URGE, URGE_MEMORY = 0.02, 0.98
INDEX, OPERATOR, TO_BEAT = range(3)


def new_state(index: int, entities: int, kinds: int) -> Arrays:
    return {
        "packing": np.full(entities, FREE, np.int32),
        "episode": np.array([index, RESTART, 0], np.int64),
        "urgency": np.zeros(kinds),
        "move_earnings": np.zeros((2, MOST_MOVES)),
        "operator_earnings": np.ones(len(OPERATORS)),
        "credit": np.zeros(len(OPERATORS), np.int64),
    }


def check_state(state: Arrays, balances: Array) -> None:
    pass


def episode_at(generation: int) -> tuple[int, int]:
    """When the episode that holds this generation began, and its length. Later episodes are longer."""
    length = SHORTEST
    while length < LONGEST and generation >= 2 * GROWTH * length:
        length *= 2
    return generation - generation % length, length


class Episodes:
    def __init__(self, problem: Problem, annealer: Annealer, island: Island, crossover: bool) -> None:
        self.problem, self.annealer, self.island, self.crossover = problem, annealer, island, crossover
        self.population, self.rng = island.population, island.population.rng
        self.packing, self.episode, self.urgency = (island.extra[name] for name in ("packing", "episode", "urgency"))
        self.weather = Weather(annealer.survey, int(self.episode[INDEX]))
        self.ungrouped = problem.cost(self.population.best) + len(np.unique(self.population.best))

    def advance(self, generation: int) -> None:
        began, length = episode_at(generation)
        if generation == began:
            self._breed(generation)
        operator = self.episode[OPERATOR]
        climate = self.weather.climate((generation + 1 - began) / length, HEAT[operator], self.urgency)
        groups = self.annealer.step(self.packing, climate, self.island.extra["move_earnings"], self.rng)
        if self.weather.one_sided:
            self.urgency *= URGE_MEMORY
            self.urgency += URGE * (self.annealer.packing.spare_count > 0)
        last = generation + 1 == began + length
        if last or self.ungrouped - groups < self.population.best_cost[0]:
            self._offer(generation + 1)

    def _parent(self) -> int:
        costs = self.population.costs
        best = np.flatnonzero(costs == costs.min())
        return int(best[below(self.rng, len(best))])

    def _breed(self, generation: int) -> None:
        members = self.population.members
        odds = np.array(PRIOR)
        operator = int(np.searchsorted(np.cumsum(odds), uniform(self.rng) * odds.sum())) if generation else RESTART
        parent = self._parent()
        if operator == RESTART:
            self.packing[:] = FREE
        elif operator == REHEAT:
            self.packing[:] = opened(members[parent])
        elif operator == RUIN:
            self.packing[:] = ruined(members[parent], self.rng)
        else:
            other = (parent + 1 + below(self.rng, len(members) - 1)) % len(members)
            self.packing[:] = crossed(members[parent], members[other], self.rng)
        self.episode[OPERATOR] = operator
        self.urgency[:] = 0

    def _offer(self, generation: int) -> None:
        child = closed(self.packing)
        for member in self.population.members:
            child = overlay(child, member) if self.problem.distance(child, member) < 0.8 else child
        record = self.population.best_cost[0]
        self.problem.accept(self.island, child[None])
        self.island.note_best(generation)
        self.island.extra["credit"][self.episode[OPERATOR]] += self.population.best_cost[0] < record
