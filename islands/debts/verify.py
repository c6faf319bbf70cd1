"""Check any plan against a ledger, in Python's integers."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from islands.debts.schemes import FREE, SET_OFF, as_graph
from islands.ledger.book import Book
from islands.ledger.entries import NOBODY
from islands.ledger.plans import Plan
from islands.tables.numbers import as_text
from islands.tables.table import quoted
from islands_core.networks.least_cost import cheapest_flow


def faults(books: Sequence[Book], plan: Plan, scheme: str = FREE) -> Iterator[str]:
    """Nothing if the plan settles the ledger by the scheme's rule."""
    entries = plan.entries
    names, placed = entries.names.to_pylist(), np.zeros(len(entries.units), np.bool_)
    for book in books:
        rows, entity = plan.rows_of(book, books), book.find(entries.names).tolist()
        placed[rows], decimals = True, max(book.decimals, entries.decimals)
        left = [balance * 10 ** (decimals - book.decimals) for balance in book.balances.tolist()]
        paid: Counter[tuple[int, int]] = Counter()
        columns = (column[rows].tolist() for column in (entries.debtors, entries.creditors, entries.units))
        for row, payer, receiver, units in zip(rows.tolist(), *columns, strict=True):
            if strangers := [names[party] for party in (payer, receiver) if entity[party] == NOBODY]:
                yield f"payment {row + 1}: {quoted(strangers[0])} is not in the ledger"
            elif units <= 0 or payer == receiver:
                yield f"payment {row + 1} " + ("is not above zero" if units <= 0 else "goes to its own payer")
            else:
                amount = units * 10 ** (decimals - entries.decimals)
                paid[entity[payer], entity[receiver]] += amount
                left[entity[payer]] += amount
                left[entity[receiver]] -= amount
        if scheme != FREE:
            yield from _breaches(book, paid, decimals, scheme == SET_OFF and not any(left))
        for at, balance in enumerate(left):
            if balance:
                money = _money(abs(balance), decimals, book)
                yield f"{quoted(book.names[at].as_py())} would still {'be owed' if balance > 0 else 'owe'} {money}"
    for row in np.flatnonzero(~placed).tolist():
        currency = entries.currencies.names[entries.currencies.of[row]]
        yield f"payment {row + 1}: the ledger has nothing in {quoted(currency) if currency else 'an unnamed currency'}"


def _breaches(book: Book, paid: Counter[tuple[int, int]], decimals: int, least: bool) -> Iterator[str]:
    net, step = book.debts.netted(), 10 ** (decimals - book.decimals)
    owed = {(debtor, creditor): amount * step for debtor, creditor, amount in net.rows()}
    for pair, amount in paid.items():
        if amount > (most := owed.get(pair, 0)):
            payer, receiver = (quoted(book.names[party].as_py()) for party in pair)
            debt = f"only {_money(most, decimals, book)}" if most else "nothing"
            yield f"{payer} pays {receiver} {_money(amount, decimals, book)}, but owes it {debt}, net"
    if least:
        flows = cheapest_flow(as_graph(book, net), -book.balances, np.ones(len(owed), np.int64)).flows
        if paid.total() > (enough := int(flows.sum()) * step):
            yield f"it moves {_money(paid.total(), decimals, book)}, and {_money(enough, decimals, book)} is enough"


def _money(units: int, decimals: int, book: Book) -> str:
    return f"{as_text(units, decimals)} {book.currency}".rstrip()
