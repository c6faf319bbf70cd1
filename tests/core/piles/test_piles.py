import numpy as np
import pytest

from islands_core.piles.algorithms import piles_problem
from islands_core.piles.differencing import largest_differencing
from islands_core.piles.generators import planted
from tests.core.searching import assert_splits_alike, evolved
from tests.oracles import least_deviation


def problem_of(values, piles, algorithm=None, **options):
    return piles_problem(np.sort(values)[::-1].copy(), piles, algorithm, options)


@pytest.mark.parametrize("seed", range(30))
def test_against_brute_force(seed):
    random = np.random.default_rng(seed)
    values, piles = random.integers(0, 10 ** random.integers(1, 5), 8) ** (1 + seed % 3), 1 + seed % 4
    problem, optimum = problem_of(values, piles), least_deviation(values.tolist(), piles)
    member, bound = problem.presolve()
    problem.check_member(member)
    assert problem.bound() <= optimum == bound == problem.cost(member)
    assert evolved(problem, 20).population.best_cost[0] == optimum
    assert evolved(problem_of(values, piles, "paper"), 5).population.best_cost[0] >= optimum


def test_differencing_by_hand():
    """8-7, 6-5, 4-1 and 3-1 leave a difference of 2, where 8+7 against the rest has none."""
    values = np.array([8, 7, 6, 5, 4])
    assert sorted(np.bincount(largest_differencing(values, 2), values)) == [14, 16]
    assert sorted(np.bincount(largest_differencing(values, 3), values)) == [8, 11, 11]


@pytest.mark.parametrize(("items", "piles", "mean"), [(2000, 20, 10**6), (60, 15, 10**5)])
def test_planted_piles_are_found(items, piles, mean):
    assert evolved(problem_of(planted(items, piles, mean, 1), piles), 25).population.best_cost[0] == 0


@pytest.mark.parametrize("algorithm", ["memetic", "paper"])
def test_a_call_can_be_split_anywhere(algorithm):
    assert_splits_alike(problem_of(planted(50, 5, 10**9, 1), 5, algorithm), 13, 30)


def test_the_paper_stops_once_its_threshold_is_relaxed_enough():
    problem = problem_of(planted(50, 5, 10**6, 1), 5, "paper", iterations=4, restarts=2, step=0.02)
    island = evolved(problem, 500, size=30)
    relaxations = (problem.finished(island) - 1) // 8
    assert island.population.costs.min() < relaxations * 0.02 * problem.total * 5
    assert island.population.costs.tolist() == evolved(problem, 600, size=30).population.costs.tolist()
