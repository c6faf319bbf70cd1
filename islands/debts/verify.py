"""Check any plan against a ledger, in Python's integers."""

from collections.abc import Iterator, Sequence

import numpy as np

from islands.ledger.book import Book
from islands.ledger.entries import NOBODY
from islands.ledger.plans import Plan
from islands.tables.numbers import as_text
from islands.tables.table import quoted


def faults(books: Sequence[Book], plan: Plan) -> Iterator[str]:
    """Nothing if the plan settles the ledger."""
    entries = plan.entries
    names, placed = entries.names.to_pylist(), np.zeros(len(entries.units), np.bool_)
    for book in books:
        rows, entity = plan.rows_of(book, books), book.find(entries.names).tolist()
        placed[rows], decimals = True, max(book.decimals, entries.decimals)
        left = [balance * 10 ** (decimals - book.decimals) for balance in book.balances.tolist()]
        columns = (column[rows].tolist() for column in (entries.debtors, entries.creditors, entries.units))
        for row, payer, receiver, units in zip(rows.tolist(), *columns, strict=True):
            if strangers := [names[party] for party in (payer, receiver) if entity[party] == NOBODY]:
                yield f"payment {row + 1}: {quoted(strangers[0])} is not in the ledger"
            elif units <= 0 or payer == receiver:
                yield f"payment {row + 1} " + ("is not above zero" if units <= 0 else "goes to its own payer")
            else:
                left[entity[payer]] += units * 10 ** (decimals - entries.decimals)
                left[entity[receiver]] -= units * 10 ** (decimals - entries.decimals)
        for at, balance in enumerate(left):
            if balance:
                money = f"{as_text(abs(balance), decimals)} {book.currency}".rstrip()
                yield f"{quoted(book.names[at].as_py())} would still {'be owed' if balance > 0 else 'owe'} {money}"
    for row in np.flatnonzero(~placed).tolist():
        currency = entries.currencies.names[entries.currencies.of[row]]
        yield f"payment {row + 1}: the ledger has nothing in {quoted(currency) if currency else 'an unnamed currency'}"
