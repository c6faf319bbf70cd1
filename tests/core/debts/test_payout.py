from itertools import combinations, product

import numpy as np
import pytest

from islands_core.debts import generators
from islands_core.debts.exact import solve_exactly
from islands_core.debts.greedy import greedy_groups
from islands_core.debts.partition import payments
from islands_core.debts.payout.plan import PreviousPlan, pay_out
from islands_core.debts.transfers import Transfers

NONE = Transfers.of([])


def paid(balances, groups, debts, previous):
    return pay_out(balances, groups, debts, PreviousPlan(balances, previous))


def after(balances, plan):
    left = balances.copy()
    for payer, receiver, amount in plan:
        left[payer] += amount
        left[receiver] -= amount
    return left


def most_familiar(balances, count, pairs):
    """Solve for the amounts on every set of so many debtor-creditor pairs."""
    edges, best = list(product(np.flatnonzero(balances < 0), np.flatnonzero(balances > 0))), 0
    for chosen in combinations(edges, count):
        matrix = np.array([after(np.zeros(len(balances)), [(*edge, -1)]) for edge in chosen]).T
        amounts = np.linalg.lstsq(matrix, balances)[0]
        if np.allclose(matrix @ amounts, balances) and (amounts > 0.5).all():
            best = max(best, len(pairs.intersection(chosen)))
    return best


@pytest.mark.parametrize("seed", range(15))
def test_a_small_group_has_the_most_familiar_payments_there_can_be(seed):
    random = np.random.default_rng(seed)
    debts = Transfers.of((*random.permutation(7)[:2], random.integers(1, 10**4)) for _ in range(12)).summed()
    balances = -after(np.zeros(7, np.int64), debts.rows())
    groups, pairs = solve_exactly(balances), {row[:2] for row in debts.rows()}
    plan = paid(balances, groups, debts, NONE).rows()
    assert not after(balances, plan).any()
    assert len(plan) == payments(groups)
    assert sum(row[:2] in pairs for row in plan) == most_familiar(balances, len(plan), pairs)


def test_a_long_chain_of_debts_is_paid_as_it_stands():
    amounts = np.random.default_rng(1).integers(1, 10**9, 39).tolist()
    debts = Transfers.of((at + at % 2, at + 1 - at % 2, amount) for at, amount in enumerate(amounts)).summed()
    balances = -after(np.zeros(40, np.int64), debts.rows())
    assert paid(balances, np.zeros(40, np.int32), debts, NONE).rows() == debts.rows()


def test_equal_balances_pay_whom_they_owe():
    debts = Transfers.of([(0, 3, 10), (1, 2, 10), (2, 3, 1), (3, 2, 1)])
    plan = paid(np.array([-10, -10, 10, 10]), np.array([0, 1, 0, 1], np.int32), debts, NONE)
    assert plan.rows() == [(0, 3, 10), (1, 2, 10)]


@pytest.mark.parametrize("seed", range(20))
def test_when_payments_are_made_the_others_remain(seed):
    balances = generators.ledger(10 + 3 * seed, 10 ** (1 + seed % 2 * 8), seed).balances
    plan = paid(balances, greedy_groups(balances), NONE, NONE).rows()
    made = [plan[at] for at in np.random.default_rng(seed).permutation(len(plan))[: 1 + seed % 3]]
    rest, one_group = after(balances, made), np.zeros(len(balances), np.int32)
    again, others = paid(rest, one_group, NONE, Transfers.of(plan)).rows(), [row for row in plan if row not in made]
    assert not after(rest, again).any()
    # Small amounts have coincidences, through which a change can save a payment.
    assert again == others or (seed % 2 == 0 and len(again) < len(others))
