"""Read a plan back, to verify it or to start from it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa

from islands.errors import InputError
from islands.ledger.book import Book
from islands.ledger.entries import NOBODY, Entries
from islands.ledger.settings import ReadSettings
from islands.ledger.shapes import debts
from islands.tables.sources import open_source
from islands.tables.writers import as_written
from islands_core.arrays import Array
from islands_core.debts.problem import MAX_TOTAL
from islands_core.debts.transfers import Transfers

HEADERS = {3: ("from", "to", "amount"), 4: ("from", "to", "amount", "currency")}
COLUMNS = (ReadSettings(), *(ReadSettings(debtor_column="payer", creditor_column=to) for to in ("receiver", "payee")))


@dataclass(frozen=True)
class Plan:
    entries: Entries

    def rows_of(self, book: Book, books: Sequence[Book]) -> Array:
        """The payments in a book's currency. Where there is one currency, either side may leave it unnamed."""
        names, of = self.entries.currencies
        if len(books) == len(names) == 1 and not (book.currency and names[0]):
            return np.arange(len(of))
        return np.flatnonzero(np.array([name == book.currency for name in names], np.bool_)[of])

    def transfers(self, book: Book, books: Sequence[Book]) -> Transfers:
        """The payments that could be made in a book: between its entities, in its units."""
        entries, rows = self.entries, self.rows_of(book, books)
        entity, step = book.find(entries.names), 10**entries.decimals
        payers, receivers = entity[entries.debtors[rows]], entity[entries.creditors[rows]]
        scaled = entries.units[rows].astype(object) * 10**book.decimals
        fit = (payers != NOBODY) & (receivers != NOBODY) & (scaled % step == 0) & (scaled > 0)
        fit &= scaled // step <= MAX_TOTAL
        return Transfers(payers[fit], receivers[fit], (scaled[fit] // step).astype(np.int64)).in_order()


def read_plan(plan: Any, decimal_mark: str | None = None) -> Plan:
    """A file, a result, or rows of payer, receiver and amount. The ledger's `decimal_mark` serves only in doubt."""
    source = open_source(plan.to_arrow() if hasattr(plan, "payment_count") else plan, HEADERS)
    found = source.find(lambda preview: next((named for named in COLUMNS if debts.fits(preview, named)), None))
    if found is None:
        raise InputError(f"{source.origin} is not a plan: it needs from, to and amount, but has {source.first_row()}")
    settings, table = found
    resaved = any(getattr(grid, "delimiter", "") == ";" and len(grid.head[0]) > 2 for grid in source.grids)
    table = replace(table, by_program=not resaved)
    try:
        entries = debts.read_plainly(table, settings)
    except InputError:
        entries = debts.read_plainly(table, replace(settings, decimal_mark=decimal_mark))
    if source.grids[0].is_text:
        names = pa.array([as_written(name) for name in entries.names.to_pylist()], pa.string())
        currencies = entries.currencies._replace(names=[as_written(name) for name in entries.currencies.names])
        entries = entries._replace(names=names, currencies=currencies)
    return Plan(entries)
