"""The tables of a result. Amounts are text, each currency with its own decimals."""

from collections.abc import Iterable, Sequence

import numpy as np
import pyarrow as pa

from islands.debts.schemes import remainders
from islands.debts.settled import Settled
from islands.ledger.book import Book
from islands.tables.numbers import as_texts
from islands_core.debts.transfers import Transfers

TRANSFERS = ("from", "to", "amount", "currency")
SET_OFFS = ("id", "debtor", "creditor", "amount", "set_off", "remainder", "currency")


def transfer_rows(parts: Iterable[tuple[Book, Transfers]]) -> pa.Table:
    return _stacked(TRANSFERS, [[*_columns(book, transfers), _currency(book, transfers)] for book, transfers in parts])


def set_off_rows(settled: Sequence[Settled]) -> pa.Table:
    """In the ledger's order."""
    pieces, places = [], [np.zeros(0, np.int32)]
    for part in settled:
        assert part.invoices is not None
        book, debts, left = part.book, part.invoices.debts, remainders(part.invoices, part.payments)
        amounts = (as_texts(units, book.decimals) for units in (debts.amounts - left, left))
        pieces.append([part.invoices.ids, *_columns(book, debts), *amounts, _currency(book, debts)])
        places.append(part.invoices.places)
    table = _stacked(SET_OFFS, pieces)
    return table.take(np.argsort(np.concatenate(places))) if len(pieces) > 1 else table


def _columns(book: Book, transfers: Transfers) -> list[pa.Array]:
    payers, receivers, amounts = transfers
    return [book.names.take(payers), book.names.take(receivers), as_texts(amounts, book.decimals)]


def _currency(book: Book, transfers: Transfers) -> pa.Array:
    return pa.repeat(pa.scalar(book.currency or None, pa.string()), len(transfers.amounts))


def _stacked(names: Sequence[str], pieces: Sequence[Sequence[pa.Array]]) -> pa.Table:
    return pa.table(
        {name: pa.chunked_array([piece[at] for piece in pieces], pa.string()) for at, name in enumerate(names)}
    )
