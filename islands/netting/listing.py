"""A ledger's debts as they were read: before any conversion, and between their own parties. Statements show these."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from islands.ledger.book import Book, entries_of
from islands.ledger.entries import NOBODY, Entries
from islands.ledger.invoices import ids_of
from islands.tables.numbers import as_text, as_texts
from islands_core.arrays import Array
from islands_core.debts.transfers import Transfers

COLUMNS = ("id", "debtor", "creditor", "amount", "currency")  # all text. A balance has only a creditor, or a debtor
MOST_KEPT = 200_000  # rows, in the directory of a run that does not need them


def listing_of(entries: Entries) -> pa.Table:
    """A share is rounded to the decimals that its currency is settled in."""
    parties = (entries.names.take(pa.array(side, mask=side == NOBODY)) for side in (entries.debtors, entries.creditors))
    codes, of = entries.currencies
    pieces, order = [], np.argsort(of, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(of[order])) + 1):
        pieces.append(_texts(entries.units[rows], entries.decimals, int(entries.places[rows].max(initial=0))))
    amounts = pa.concat_arrays(pieces).take(np.argsort(order))
    columns = [ids_of(entries), *parties, amounts, pa.array(codes, pa.string()).take(of)]
    return pa.table([column.cast(pa.string()) for column in columns], names=COLUMNS)


def _texts(units: Array, decimals: int, places: int) -> pa.Array:
    if units.dtype != object and 0 <= decimals - places < 18:
        return as_texts(units // 10 ** (decimals - places), places)
    step = 10**decimals
    return pa.array(
        [as_text((2 * each * 10**places + step) // (2 * step), places) for each in units.tolist()], pa.string()
    )


def listing_of_books(books: Sequence[Book]) -> pa.Table:
    """For a run that has kept none: each pair's sum, or else the balances."""
    listing = listing_of(entries_of(books, debts=True))
    return listing.set_column(0, "id", pa.repeat("", listing.num_rows))


def count_debts(entries: Entries) -> int | None:
    """The payments without any netting: one for each debtor, creditor and currency. None for balances."""
    between = (entries.debtors != entries.creditors) & (np.minimum(entries.debtors, entries.creditors) != NOBODY)
    owing = Transfers(entries.debtors, entries.creditors, entries.units)
    counts = (
        len(owing.take(between & (entries.currencies.of == at)).summed().amounts)
        for at in range(len(entries.currencies.names))
    )
    return sum(counts) or None
