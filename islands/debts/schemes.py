"""The schemes under which each pays only whom it owes: what they ask of a ledger, and how a plan falls on invoices."""

from typing import Any

import numpy as np

from islands.config import SCHEMES
from islands.errors import InputError
from islands.ledger.book import Book
from islands.ledger.entries import Entries
from islands.ledger.invoices import Invoices, says_who_owes_whom, with_whole_debts
from islands.ledger.read import Reading, read_ledger
from islands.ledger.settings import ReadSettings
from islands_core.arrays import Array
from islands_core.debts.transfers import Transfers
from islands_core.networks.graph import Graph

FREE, SET_OFF, EXISTING = SCHEMES


def checked_scheme(scheme: Any) -> str:
    if scheme not in (None, *SCHEMES):
        raise InputError(f"scheme must be one of {', '.join(SCHEMES)}, not {scheme!r}")
    return scheme or FREE


def check_has_set_offs(scheme: str) -> None:
    if scheme == FREE:
        raise InputError(
            "set-offs need --scheme set-off or --scheme existing: a free plan replaces the debts, and leaves no "
            "remainder of any"
        )


def read_for_scheme(ledger: Any, settings: ReadSettings, scheme: str) -> Reading:
    def adjust(entries: Entries, origin: str) -> Entries:
        if scheme == FREE:
            return entries
        if not says_who_owes_whom(entries):
            raise InputError(
                f"{origin} gives balances, and not who owes whom. Under the scheme {scheme} each pays only whom it "
                "owes: give the debts themselves, or leave out --scheme"
            )
        return with_whole_debts(entries, settings.decimals, origin)

    return read_ledger(ledger, settings, adjust)


def as_graph(book: Book, net: Transfers) -> Graph:
    return Graph.of(len(book.balances), *net)


def remainders(invoices: Invoices, payments: Transfers) -> Array:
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
    return np.where(back, -left, left)
