"""A book together with its plan, which is checked here."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from islands.debts.schemes import SET_OFF
from islands.engine.task import Outcome
from islands.errors import IslandsError
from islands.ledger.book import Book
from islands.ledger.invoices import Invoices
from islands_core.debts.greedy import greedy_payments
from islands_core.debts.payout.plan import PreviousPlan, pay_out
from islands_core.debts.problem import DebtProblem
from islands_core.debts.transfers import Transfers


class Sums(NamedTuple):
    owed: int
    paid: int


@dataclass(frozen=True)
class Settled:
    book: Book
    payments: Transfers
    bound: int
    greedy: int | None  # None where greedy's plan would break the scheme
    previous: Transfers
    invoices: Invoices | None = None

    @property
    def familiar(self) -> int:
        """Payments along a debt of the ledger."""
        return int(np.count_nonzero(self.book.debts.amounts_between(self.payments)))

    @property
    def kept(self) -> int:
        """Payments of the previous plan."""
        return len(set(self.previous.rows()).intersection(self.payments.rows())) if len(self.previous.amounts) else 0

    def sums(self) -> Sums:
        """What is owed is net of credit notes. Of a ledger of balances, it is what the debtors owe."""
        debts, balances = self.book.debts.amounts.tolist(), self.book.balances
        if self.invoices is not None:
            listed = self.invoices.debts
            debts += listed.take(listed.payers == listed.receivers).summed().amounts.tolist()
        paid = sum(self.payments.amounts.tolist())
        return Sums(max(sum(debts), int(balances[balances > 0].sum())), paid)


def settle_freely(book: Book, previous: PreviousPlan, outcome: Outcome) -> Settled:
    assert isinstance(outcome.problem, DebtProblem)
    groups = outcome.problem.groups(outcome.member).astype(np.int32)
    payments = pay_out(book.balances, groups, book.debts, previous)
    if (book.balances[payments.payers] >= 0).any() or (book.balances[payments.receivers] <= 0).any():
        raise IslandsError("internal error: the plan has a payment that is not owed")
    return Settled(
        book, payments, _checked_bound(book, payments, outcome), greedy_payments(book.balances), previous.payments
    )


def settle_along_debts(book: Book, invoices: Invoices, scheme: str, previous: Transfers, outcome: Outcome) -> Settled:
    from islands_core.setoff.problem import SetOffProblem

    problem = outcome.problem
    assert isinstance(problem, SetOffProblem)
    amounts = problem.plan(outcome.member)
    payments = Transfers(problem.debts.tails, problem.debts.heads, amounts).take(amounts != 0)
    back = Transfers(payments.receivers, payments.payers, payments.amounts)
    if (payments.amounts > book.debts.amounts_between(payments) - book.debts.amounts_between(back)).any():
        raise IslandsError("internal error: the plan has a payment that is not owed")
    if scheme == SET_OFF and payments.amounts.sum() != problem.least_cash:
        raise IslandsError("internal error: the plan does not move the least cash")
    return Settled(book, payments, _checked_bound(book, payments, outcome), None, previous, invoices)


def _checked_bound(book: Book, payments: Transfers, outcome: Outcome) -> int:
    """Also that the plan clears the balances, in Python's integers, which cannot overflow."""
    left, bound = book.balances.tolist(), int(outcome.bound or 0)
    for payer, receiver, amount in payments.rows():
        left[payer] += amount
        left[receiver] -= amount
    if any(left) or (payments.amounts <= 0).any():
        raise IslandsError("internal error: the plan does not clear the balances")
    if not bound <= len(payments.amounts) <= outcome.cost:
        raise IslandsError(f"internal error: {len(payments.amounts)} payments, for {bound} to {outcome.cost}")
    return bound
