"""How a plan along existing debts falls on the invoices."""

import numpy as np

from islands.errors import InputError
from islands.ledger.book import Book
from islands.ledger.invoices import Invoices
from islands.netting.fixed_payments import is_gross
from islands.netting.terms import FREE, Terms
from islands_core.arrays import Array
from islands_core.debts.transfers import Transfers
from islands_core.networks.graph import Graph


def check_has_set_offs(scheme: str) -> None:
    if scheme == FREE:
        raise InputError(
            "set-offs need --scheme set-off or --scheme existing: a free plan replaces the debts, and leaves no "
            "remainder of any"
        )


def as_graph(book: Book, net: Transfers) -> Graph:
    return Graph.of(len(book.balances), *net)


def remainders(book: Book, invoices: Invoices, payments: Transfers, terms: Terms) -> Array:
    """What is left of each invoice. A pair's earliest invoices are set off first, and a credit note is a debt back."""
    debts, back = invoices.debts, invoices.debts.amounts < 0
    owed = Transfers(
        np.where(back, debts.receivers, debts.payers), np.where(back, debts.payers, debts.receivers), abs(debts.amounts)
    )
    order = len(back) - 1 - np.argsort(owed.pairs()[::-1], kind="stable")
    latest_first = owed.take(order)
    pairs, later = latest_first.pairs(), np.cumsum(latest_first.amounts) - latest_first.amounts
    later -= later[np.searchsorted(pairs, pairs)]
    left = np.empty_like(debts.amounts)
    left[order] = np.clip(payments.amounts_between(latest_first) - later, 0, latest_first.amounts)
    return np.where(is_gross(book, debts, terms), debts.amounts, np.where(back, -left, left))
