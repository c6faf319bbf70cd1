"""A book together with its plan, which is checked here."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from islands.engine.task import Outcome
from islands.errors import IslandsError
from islands.ledger.book import Book
from islands.ledger.entries import NOBODY
from islands.ledger.invoices import Invoices
from islands.netting.fixed_payments import through_centre
from islands.netting.terms import SET_OFF, Terms
from islands_core.debts.greedy import greedy_payments
from islands_core.debts.payout.plan import PreviousPlan, pay_out
from islands_core.debts.problem import DebtProblem
from islands_core.debts.transfers import Transfers

NO_TRANSFERS = Transfers.of([])


class Sums(NamedTuple):
    owed: int
    paid: int


@dataclass(frozen=True)
class Settled:
    book: Book
    payments: Transfers
    bound: int
    greedy: int | None = None  # None where greedy's plan would break the rule
    invoices: Invoices | None = None
    centre: int = NOBODY  # its entity
    gross: Transfers = NO_TRANSFERS  # those of the payments that stay out of the netting
    previous: Transfers = NO_TRANSFERS

    @property
    def familiar(self) -> int:
        """Payments along a debt of the ledger."""
        return int(np.count_nonzero(self.book.debts.amounts_between(self.payments)))

    @property
    def kept(self) -> int:
        """Payments of the previous plan."""
        return len(set(self.previous.rows()).intersection(self.payments.rows())) if len(self.previous.amounts) else 0

    def sums(self) -> Sums:
        """What is owed is net of credit notes. Of a ledger of balances, it is what the debtors owe. What a centre
        passes on does not count again."""
        debts, payments = (each.take(each.payers != self.centre) for each in (self.book.debts, self.payments))
        owed, paid = debts.amounts.tolist(), sum(payments.amounts.tolist())
        if self.invoices is not None:
            listed = self.invoices.debts
            owed += listed.take(listed.payers == listed.receivers).summed().amounts.tolist()
        return Sums(max(sum(owed), paid), paid)


def with_gross(netted: Settled, book: Book, gross: Transfers, previous: Transfers) -> Settled:
    """For the whole book."""
    if not (count := len(gross.amounts)):
        return replace(netted, previous=previous)
    payments = Transfers(*map(np.concatenate, zip(netted.payments, gross, strict=True))).in_order()
    _check_clears(book, payments)
    counts: dict[str, Any] = {
        "bound": netted.bound + count,
        "greedy": None if netted.greedy is None else netted.greedy + count,
    }
    return replace(netted, book=book, payments=payments, gross=gross, previous=previous, **counts)


def settle_through_centre(book: Book, terms: Terms) -> Settled:
    _check_clears(book, payments := through_centre(book, terms))
    return Settled(book, payments, len(payments.amounts), centre=int(book.find(pa.array([terms.centre]))[0]))


def settle_freely(book: Book, previous: PreviousPlan, outcome: Outcome) -> Settled:
    assert isinstance(outcome.problem, DebtProblem)
    groups = outcome.problem.groups(outcome.member).astype(np.int32)
    payments = pay_out(book.balances, groups, book.debts, previous)
    if (book.balances[payments.payers] >= 0).any() or (book.balances[payments.receivers] <= 0).any():
        raise IslandsError("internal error: the plan has a payment that is not owed")
    return Settled(book, payments, _checked_bound(book, payments, outcome), greedy_payments(book.balances))


def settle_along_debts(book: Book, invoices: Invoices, scheme: str, outcome: Outcome) -> Settled:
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
    return Settled(book, payments, _checked_bound(book, payments, outcome), invoices=invoices)


def _checked_bound(book: Book, payments: Transfers, outcome: Outcome) -> int:
    _check_clears(book, payments)
    if not (bound := int(outcome.bound or 0)) <= len(payments.amounts) <= outcome.cost:
        raise IslandsError(f"internal error: {len(payments.amounts)} payments, for {bound} to {outcome.cost}")
    return bound


def _check_clears(book: Book, payments: Transfers) -> None:
    """In Python's integers, which cannot overflow."""
    left = book.balances.tolist()
    for payer, receiver, amount in payments.rows():
        left[payer] += amount
        left[receiver] -= amount
    if any(left) or (payments.amounts <= 0).any():
        raise IslandsError("internal error: the plan does not clear the balances")
