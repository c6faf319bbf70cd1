"""Check any plan against a ledger, in Python's integers."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np
import pyarrow as pa

from islands.debts.schemes import as_graph
from islands.ledger.book import Book
from islands.ledger.entries import NOBODY
from islands.ledger.plans import Plan
from islands.netting.fixed_payments import without_gross
from islands.netting.terms import FREE, SET_OFF, Terms
from islands.tables.numbers import as_text
from islands.tables.table import quoted
from islands_core.debts.transfers import Transfers
from islands_core.networks.least_cost import cheapest_flow

Paid = Counter[tuple[int, int]]  # by payer and receiver


def faults(books: Sequence[Book], plan: Plan, terms: Terms) -> Iterator[str]:
    """Nothing if the plan settles the ledger on these terms."""
    entries = plan.entries
    names, placed = entries.names.to_pylist(), np.zeros(len(entries.units), np.bool_)
    for book in books:
        rows, entity = plan.rows_of(book, books), book.find(entries.names).tolist()
        placed[rows], decimals = True, max(book.decimals, entries.decimals)
        left = [balance * 10 ** (decimals - book.decimals) for balance in book.balances.tolist()]
        paid = Paid()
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
        netted, gross = without_gross(book, terms)
        yield from _gross_faults(book, gross, paid, decimals, terms)
        yield from _stand_ins(netted, paid, terms)
        if terms.centre:
            yield from _past_the_centre(book, paid, terms.centre)
        if terms.scheme != FREE:
            yield from _breaches(netted, paid, decimals, terms.scheme == SET_OFF and not any(left))
        for at, balance in enumerate(left):
            if balance:
                money = _money(abs(balance), decimals, book)
                yield f"{quoted(book.names[at].as_py())} would still {'be owed' if balance > 0 else 'owe'} {money}"
    for row in np.flatnonzero(~placed).tolist():
        currency = entries.currencies.names[entries.currencies.of[row]]
        yield f"payment {row + 1}: the ledger has nothing in {quoted(currency) if currency else 'an unnamed currency'}"


def _gross_faults(book: Book, gross: Transfers, paid: Paid, decimals: int, terms: Terms) -> Iterator[str]:
    """Takes the payments of the parties that stay out of the netting out of `paid`."""
    owed = {(debtor, creditor): units * 10 ** (decimals - book.decimals) for debtor, creditor, units in gross.rows()}
    apart = set(book.find(pa.array(terms.gross, pa.string())).tolist())
    for pair in sorted(owed.keys() | {pair for pair in paid if apart.intersection(pair)}):
        if (amount := paid.pop(pair, 0)) != owed.get(pair, 0):
            payer, receiver = (quoted(book.names[party].as_py()) for party in pair)
            made, due = (_money(units, decimals, book) for units in (amount, owed.get(pair, 0)))
            yield f"{payer} pays {receiver} {made}, but their debts are paid as they stand, and come to {due}"


def _stand_ins(book: Book, paid: Paid, terms: Terms) -> Iterator[str]:
    for name in (
        book.names.take(sorted({party for pair in paid for party in pair})).to_pylist()
        if terms.parties and paid
        else ()
    ):
        if terms.settler(name) != name:
            yield f"{quoted(name)} pays or is paid, but settles as {quoted(terms.settler(name))}"


def _past_the_centre(book: Book, paid: Paid, centre: str) -> Iterator[str]:
    middle = int(book.find(pa.array([centre]))[0])
    for pair in paid:
        payer, receiver = (quoted(book.names[party].as_py()) for party in pair)
        if middle not in pair:
            yield f"{payer} pays {receiver}, and not the centre"
        elif pair[0] != middle and pair[::-1] in paid:
            yield f"{payer} both pays the centre and is paid by it"


def _breaches(book: Book, paid: Paid, decimals: int, least: bool) -> Iterator[str]:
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
