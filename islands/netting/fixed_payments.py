"""The payments that need no search: debts that are paid as they stand, and those to and from a centre."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from islands.ledger.book import Book
from islands.ledger.entries import NOBODY
from islands.netting.terms import Terms
from islands_core.arrays import Array
from islands_core.debts.transfers import Transfers


def is_gross(book: Book, debts: Transfers, terms: Terms) -> Array:
    """For each of these debts between the book's entities."""
    entities = book.find(pa.array(terms.gross, pa.string()))
    entities = entities[entities != NOBODY]
    return (np.isin(debts.payers, entities) | np.isin(debts.receivers, entities)) & (debts.payers != debts.receivers)


def without_gross(book: Book, terms: Terms) -> tuple[Book, Transfers]:
    """The book to net, and the payments that are made in any case."""
    if not terms.gross:
        return book, Transfers.of([])
    chosen, balances = is_gross(book, book.debts, terms), book.balances.copy()
    gross = book.debts.take(chosen)
    np.add.at(balances, gross.payers, gross.amounts)
    np.subtract.at(balances, gross.receivers, gross.amounts)
    return replace(book, balances=balances, debts=book.debts.take(~chosen)), gross


def through_centre(book: Book, terms: Terms) -> Transfers:
    """One payment for each party that has a balance."""
    centre = int(book.find(pa.array([terms.centre]))[0])
    parties = np.flatnonzero((book.balances != 0) & (np.arange(len(book.balances)) != centre)).astype(np.int32)
    paying = book.balances[parties] < 0
    payers, receivers = np.where(paying, parties, centre), np.where(paying, centre, parties)
    return Transfers(payers.astype(np.int32), receivers.astype(np.int32), np.abs(book.balances[parties])).in_order()
