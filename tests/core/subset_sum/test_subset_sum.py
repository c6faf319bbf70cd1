import math

import numpy as np
import pytest

from islands_core.subset_sum.algorithms import subset_problem
from islands_core.subset_sum.bounds import largest_sum
from islands_core.subset_sum.exact import best_subset
from islands_core.subset_sum.generators import planted
from islands_core.subset_sum.paper import fitness
from tests.core.searching import assert_splits_alike, evolved
from tests.oracles import largest_subset_sum


@pytest.mark.parametrize("seed", range(40))
def test_against_brute_force(seed):
    random = np.random.default_rng(seed)
    weights = random.integers(1, 10 ** (1 + seed % 4 * 2), 14) * (1 + seed % 3)
    weights[0] += seed % 2
    weights, target = np.sort(weights), int(random.uniform(0, 1.1) * weights.sum())
    optimum, problem = largest_subset_sum(weights.tolist(), target), subset_problem(weights, target, None, {})
    member, bound = problem.presolve()
    assert weights[best_subset(weights, target)].sum() == weights[member].sum() == target - bound == optimum
    assert largest_sum(weights, target) >= optimum
    assert evolved(problem, 3).population.best_cost[0] == target - optimum


@pytest.mark.parametrize(("largest", "unreachable"), [(10**6, True), (10**12, False)])
def test_a_thousand_items_are_solved_before_any_island_starts(largest, unreachable):
    weights, target, optimum = planted(1000, largest, unreachable, 2)
    member, bound = subset_problem(np.sort(weights), target, None, {}).presolve()
    assert np.sort(weights)[member].sum() == target - bound == optimum


def test_a_few_odd_weights_among_round_ones_give_a_bound():
    assert largest_sum(np.r_[3, 7, np.arange(100, 10_000, 100)], 50_099) == 50_010


def test_the_graded_penalty():
    assert fitness(4, 100, 9, 0.5) == 1 / 4
    assert [fitness(110, 100, 9, theta) for theta in (0.0, 0.5, 2.0, math.inf)] == [1 / 110, 1 / 330, 1 / 8910, 0]


@pytest.mark.parametrize("algorithm", ["memetic", "paper", "random"])
def test_a_call_can_be_split_anywhere(algorithm):
    weights, target, _ = planted(60, 10**15, False, 1)
    assert_splits_alike(subset_problem(np.sort(weights), target, algorithm, {}), 3, 4)
