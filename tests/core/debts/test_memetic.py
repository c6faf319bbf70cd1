import numpy as np
import pytest

from islands_core.debts import generators, partition
from islands_core.debts.algorithms import debt_problem
from islands_core.debts.greedy import greedy_payments
from islands_core.debts.memetic import episodes
from tests.core.searching import assert_splits_alike, evolved

LEDGER = generators.ledger(150, 3000, 1).balances


@pytest.mark.parametrize(
    "instance",
    [generators.planted(300, 60, 10**5, 1), generators.hubs(400, 40, 5000, 1), generators.triplets(120, 1)],
    ids=["planted", "hubs", "triplets"],
)
def test_a_planted_optimum_is_found(instance):
    assert evolved(debt_problem(instance.balances, None, {}), 100).population.best_cost[0] == instance.optimum


@pytest.mark.parametrize("balances", [LEDGER, generators.realistic(200, 10**6, 1).balances], ids=["even", "one-sided"])
def test_a_call_can_be_split_anywhere(balances):
    assert_splits_alike(debt_problem(balances, None, {}), 37, 600)


def test_the_first_member_is_no_worse_than_greedy():
    problem = debt_problem(LEDGER, None, {})
    assert problem.cost(problem.presolve().member) <= greedy_payments(LEDGER)


def test_the_order_of_the_input_does_not_matter():
    shuffled = np.random.default_rng(1).permutation(LEDGER)
    first, second = (evolved(debt_problem(balances, None, {}), 30) for balances in (LEDGER, shuffled))
    assert first.population.members.tolist() == second.population.members.tolist()


def test_an_overlay_takes_the_better_side_of_each_region():
    first, second = np.array([[0, 0, 2, 2, 4, 4, 4, 4, 8, 8, 10, 10], [0, 0, 0, 0, 4, 5, 4, 5, 8, 9, 8, 9]], np.int32)
    assert partition.overlay(first, second).tolist() == [0, 0, 2, 2, 4, 5, 4, 5, 8, 8, 10, 10]


def test_partitions_that_swap_equal_balances_are_equal():
    balances = np.array([1, 1, 2, 3, -3, -4])
    first, second, other = np.array([[0, 1, 0, 1, 0, 1], [4, 5, 5, 4, 5, 4], [0] * 6], np.int32)
    assert partition.fingerprint(balances, first) == partition.fingerprint(balances, second)
    assert (partition.distance(balances, first, second), partition.distance(balances, first, other)) == (0, 1)


def test_a_better_migrant_is_let_in_once():
    problem = debt_problem(LEDGER, None, {})
    island, elite = evolved(problem, 0), problem.emigrants(evolved(problem, 25), 1)
    assert problem.accept(island, np.r_[elite, elite]) == [0]
    assert problem.emigrants(island, 1).tolist() == elite.tolist()


@pytest.mark.parametrize(("name", "value"), [("packing", 10**6), ("packing", 0), ("episode", -1), ("urgency", np.nan)])
def test_damaged_state_is_refused(name, value):
    problem = debt_problem(LEDGER, None, {})
    island = evolved(problem, 3)
    island.extra[name][:] = value
    with pytest.raises(ValueError, match=r"packing|episode"):
        problem.check(island)


def test_a_stagnant_island_starts_afresh_and_keeps_its_record(monkeypatch):
    monkeypatch.setattr(episodes, "PATIENCE", 30)
    monkeypatch.setattr(episodes, "LEAST_GAIN", 1e9)
    problem = debt_problem(LEDGER, None, {})
    before, after = (evolved(problem, generations).population for generations in (60, 61))
    assert after.best_cost[0] == before.best_cost[0] < after.costs.min()
    assert_splits_alike(problem, 60, 70)
