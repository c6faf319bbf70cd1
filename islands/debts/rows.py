"""The tables of a result. Amounts are text, each currency with its own decimals."""

from collections.abc import Iterable, Sequence

import numpy as np
import pyarrow as pa

from islands.debts.schemes import remainders
from islands.debts.settled import Settled
from islands.ledger.book import Book
from islands.netting.reading import Netting
from islands.tables.numbers import as_texts
from islands_core.debts.transfers import Transfers

TRANSFERS = ("from", "to", "amount", "currency")
SET_OFFS = ("id", "debtor", "creditor", "amount", "set_off", "remainder", "currency")


def transfer_rows(parts: Iterable[tuple[Book, Transfers]]) -> pa.Table:
    return _stacked(TRANSFERS, [[*_columns(book, transfers), _currency(book, transfers)] for book, transfers in parts])


def set_off_rows(settled: Sequence[Settled], netting: Netting) -> pa.Table:
    """In the ledger's order, and between its own parties, whoever settles for them."""
    pieces, places = [], [np.zeros(0, np.int32)]
    for part in settled:
        assert part.invoices is not None
        book, debts, left = (
            part.book,
            part.invoices.debts,
            remainders(part.book, part.invoices, part.payments, netting.terms),
        )
        amounts = (as_texts(units, book.decimals) for units in (debts.amounts - left, left))
        pieces.append([part.invoices.ids, *_columns(book, debts), *amounts, _currency(book, debts)])
        places.append(part.invoices.places)
    table, order = _stacked(SET_OFFS, pieces), np.concatenate(places)
    table = table.take(np.argsort(order)) if len(pieces) > 1 else table
    if netting.listing is not None and netting.terms.change_debts:
        listed = netting.listing.take(np.sort(order))
        table = table.set_column(1, "debtor", listed["debtor"]).set_column(2, "creditor", listed["creditor"])
        for name in ("amount", "currency") if netting.terms.into else ():
            table = table.append_column(f"original_{name}", listed[name])
    return table


def _columns(book: Book, transfers: Transfers) -> list[pa.Array]:
    payers, receivers, amounts = transfers
    return [book.names.take(payers), book.names.take(receivers), as_texts(amounts, book.decimals)]


def _currency(book: Book, transfers: Transfers) -> pa.Array:
    return pa.repeat(pa.scalar(book.currency or None, pa.string()), len(transfers.amounts))


def _stacked(names: Sequence[str], pieces: Sequence[Sequence[pa.Array]]) -> pa.Table:
    return pa.table(
        {
            name: pa.chunked_array([piece[at] for piece in pieces if len(piece[at])], pa.string())
            for at, name in enumerate(names)
        }
    )
