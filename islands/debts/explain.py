"""How one entity's debts became its payments."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from islands.debts.settled import Settled
from islands.errors import InputError
from islands.ledger.book import Book
from islands.ledger.entries import NOBODY
from islands.tables.names import nearest_name
from islands.tables.numbers import as_text
from islands.tables.table import quoted
from islands.tables.terminal import printable
from islands_core.debts.partition import joined
from islands_core.debts.transfers import Transfers

MOST_SHOWN = 20  # parties or members in one list for people


def locate(books: Sequence[Book], names: Sequence[str]) -> list[tuple[int, int]]:
    """The book and the entity, wherever one of these names is. One must be somewhere."""
    places = [(at, int(book.find(pa.array([name]))[0])) for name in names for at, book in enumerate(books)]
    if not (places := [place for place in places if place[1] != NOBODY]):
        close = next(filter(None, (nearest_name(names[0], book.names) for book in books)), None)
        advice = f": did you mean {quoted(close)}?" if close else ""
        raise InputError(f"the ledger has no entity {quoted(names[0])}{advice}")
    return places


def explain(settled: Sequence[Settled], names: Sequence[str]) -> list[dict[str, Any]]:
    """One account for each currency that each of them deals in."""
    return [_account(settled[at], entity) for at, entity in locate([part.book for part in settled], names)]


def _account(settled: Settled, entity: int) -> dict[str, Any]:
    book, payments = settled.book, settled.payments

    def parties(transfers: Transfers, paying: bool) -> list[dict[str, str]]:
        rows = transfers.take((transfers.payers if paying else transfers.receivers) == entity)
        rows = rows.take(np.argsort(-rows.amounts, kind="stable"))
        names, amounts = book.names.take(rows.receivers if paying else rows.payers).to_pylist(), rows.amounts.tolist()
        return [{"name": n, "amount": as_text(a, book.decimals)} for n, a in zip(names, amounts, strict=True)]

    net = int(book.balances[entity])
    owes, is_owed = (sum(book.debts.amounts[side == entity].tolist()) for side in book.debts[:2])
    if not len(book.debts.amounts):
        owes, is_owed = max(0, -net), max(0, net)
    groups = joined(np.arange(len(book.balances), dtype=np.int32), payments.payers, payments.receivers)
    totals = {"owes": owes, "is_owed": is_owed, "adjustment": net - is_owed + owes, "net": net}
    if settled.invoices is not None:
        totals["set_off"] = owes - int(payments.amounts[payments.payers == entity].sum())
    return {
        "name": book.names[entity].as_py(),
        "currency": book.currency or None,
        **{key: as_text(units, book.decimals) for key, units in totals.items()},
        "owes_to": parties(book.debts, True),
        "is_owed_by": parties(book.debts, False),
        "group": book.names.filter(groups == groups[entity]).to_pylist(),
        "pays": parties(payments, True),
        "receives": parties(payments, False),
    }


def describe(account: dict[str, Any]) -> str:
    """An account, for people."""

    def listed(items: list[str]) -> str:
        more = f" and {len(items) - MOST_SHOWN:,} more" if len(items) > MOST_SHOWN else ""
        return ", ".join(items[:MOST_SHOWN]) + more

    def parties(key: str, word: str) -> str:
        return listed([f"{party['amount']} {word} {party['name']}" for party in account[key]])

    def total(key: str, details: str) -> str:
        return account[key] + (f" ({details})" if details else "")

    group = listed(account["group"]) if len(account["group"]) > 1 else "none: nothing is left to settle"
    lines = {
        "Owes": total("owes", parties("owes_to", "to")),
        "Is owed": total("is_owed", parties("is_owed_by", "by")),
        "Adjusted": total("adjustment", "rounding, or an absorbed difference")
        * bool(account["adjustment"].strip("0.")),
        "Net": account["net"],
        **(
            {"Set off": f"{account['set_off']}, from what it owes and from what it is owed"}
            if "set_off" in account
            else {"Group": group}
        ),
        "Pays": parties("pays", "to"),
        "Receives": parties("receives", "from"),
    }
    title = account["name"] + (f", in {account['currency']}" if account["currency"] else "")
    return "\n".join(map(printable, [title, *(f"  {label:9}{text}" for label, text in lines.items() if text)]))
