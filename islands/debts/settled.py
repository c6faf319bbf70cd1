"""A book together with its plan."""

from dataclasses import dataclass

import numpy as np

from islands.engine.task import Outcome
from islands.errors import IslandsError
from islands.ledger.book import Book
from islands_core.debts.greedy import greedy_payments
from islands_core.debts.payout.plan import PreviousPlan, pay_out
from islands_core.debts.problem import DebtProblem
from islands_core.debts.transfers import Transfers


@dataclass(frozen=True)
class Settled:
    book: Book
    payments: Transfers
    bound: int
    greedy: int
    familiar: int  # payments along a debt of the ledger
    kept: int  # payments of the previous plan


def settle(book: Book, previous: PreviousPlan, outcome: Outcome) -> Settled:
    assert isinstance(outcome.problem, DebtProblem)
    groups = outcome.problem.groups(outcome.member).astype(np.int32)
    payments, bound = pay_out(book.balances, groups, book.debts, previous), int(outcome.bound or 0)
    _check(book, payments)
    if not bound <= len(payments.amounts) <= outcome.cost:
        raise IslandsError(f"internal error: {len(payments.amounts)} payments, for {bound} to {outcome.cost}")
    familiar = int(np.isin(payments.pairs(), book.debts.pairs()).sum())
    kept = len(set(previous.payments.rows()).intersection(payments.rows())) if previous.groups is not None else 0
    return Settled(book, payments, bound, greedy_payments(book.balances), familiar, kept)


def _check(book: Book, payments: Transfers) -> None:
    """In Python's integers, which cannot overflow. Only debtors pay, and only creditors receive."""
    left = book.balances.tolist()
    for payer, receiver, amount in payments.rows():
        left[payer] += amount
        left[receiver] -= amount
        if amount <= 0 or left[payer] > 0 or left[receiver] < 0:
            raise IslandsError("internal error: the plan has a payment that is not owed")
    if any(left):
        raise IslandsError("internal error: the plan does not clear the balances")
