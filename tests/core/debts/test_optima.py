"""Bounds, exact solving and the search against independent oracles: bound <= optimum <= plan."""

from collections import Counter
from itertools import combinations

import numpy as np
import pytest

from islands_core.debts import exact, generators, lp
from islands_core.debts.algorithms import debt_problem
from islands_core.debts.bounds import counting_bound
from islands_core.debts.greedy import greedy_payments
from islands_core.debts.partition import is_zero_sum, payments
from islands_core.debts.problem import MAX_TOTAL
from islands_core.debts.reduction import reduce
from islands_core.debts.zero_sets import Kinds, sets_by_size
from tests.core.searching import evolved
from tests.oracles import fewest_payments, fewest_payments_by_mip

FAMILIES = ("spread", "duplicates", "zeros", "one-sided", "huge")


def ledger(family, seed, size=11):
    random = np.random.default_rng([seed, FAMILIES.index(family)])
    values = random.integers(-25, 26, size)
    if family == "duplicates":
        values = random.choice([-7, -4, 2, 3, 5], size)
    elif family == "zeros":
        values[::3] = 0
    elif family == "one-sided":
        values = np.r_[-random.integers(5, 25, 2), random.integers(1, 12, size - 2)]
    elif family == "huge":  # without a common divisor
        values = values // 4 * (MAX_TOTAL // (14 * size)) + random.integers(-1, 2, size)
    values[-1] -= values.sum()
    return values


def all_bounds(problem):
    return [step.prove(bool) for step in problem.bound_steps()]


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("family", FAMILIES)
def test_against_brute_force(family, seed):
    balances = ledger(family, seed)
    optimum, problem = fewest_payments(balances), debt_problem(balances, None, {})
    member, bound = problem.presolve()
    assert is_zero_sum(balances, problem.groups(member))
    assert payments(problem.groups(member)) == problem.cost(member) == bound == optimum
    assert max(counting_bound(balances), *all_bounds(problem)) <= optimum <= greedy_payments(balances)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("family", FAMILIES[:4])
def test_against_a_mip(family, seed):
    balances = ledger(family, seed, 10)
    assert payments(exact.solve_exactly(balances)) == fewest_payments_by_mip(balances)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("family", FAMILIES)
def test_the_search_alone_finds_what_both_exact_methods_prove(family, seed):
    balances = ledger(family, seed, 20)
    problem, reduced = debt_problem(balances, None, {}), reduce(balances).balances
    optimum, packed = payments(exact.solve_exactly(balances)), exact.by_packing(reduced)
    assert is_zero_sum(reduced, packed)
    assert problem.cost(packed) == optimum >= max(all_bounds(problem))
    best = evolved(problem, 25, index=seed).population.best
    assert is_zero_sum(balances, problem.groups(best))
    assert problem.cost(best) == optimum


@pytest.mark.parametrize("family", FAMILIES)
def test_every_small_set_is_listed_once(family):
    balances = reduce(ledger(family, 1, 16)).balances
    kinds = Kinds.of(balances)
    listed = list(sets_by_size(kinds, 10**5, 10**7))
    assert len(listed) == max(0, len(balances) - 2)
    for size, rows in enumerate(listed, 3):
        expected = {group for group in combinations(sorted(balances.tolist()), size) if not sum(group)}
        assert Counter(map(tuple, kinds.values[rows].tolist())) == Counter(expected)


def test_a_size_that_is_cut_short_is_not_listed():
    kinds = Kinds.of(reduce(generators.ledger(200, 300, 1).balances).balances)
    (triples,) = sets_by_size(kinds, 2000, 10**9)
    assert len(triples) == len(next(sets_by_size(kinds, 10**6, 10**9)))


def test_wrong_prices_only_weaken_the_bound():
    balances = reduce(generators.triplets(60, 1).balances).balances
    kinds = Kinds.of(balances)
    sets, floors = list(sets_by_size(kinds, 10**5, 10**4)), np.full(len(kinds.values), 1 / 16)
    for prices in (np.zeros(len(floors)), np.full(len(floors), np.nan), np.linspace(-1, 2, len(floors))):
        assert lp.certify(kinds.counts, sets, np.maximum(floors, 1 / (3 + len(sets))), prices) >= 15


def test_the_lp_proves_more_than_counting():
    balances = generators.ledger(36, 3000, 2).balances
    optimum = payments(exact.solve_exactly(balances))
    assert counting_bound(balances) < optimum - 1 <= max(all_bounds(debt_problem(balances, None, {}))) <= optimum
