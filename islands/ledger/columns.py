"""Find the columns that several shapes have, by a flag or by their usual headings."""

from collections.abc import Sequence

from islands.errors import InputError
from islands.ledger.settings import ReadSettings
from islands.tables.names import clean
from islands.tables.table import find_column, heading, quoted

AMOUNT = ("amount", "amount owed", "amount due", "betrag", "montant", "importe", "total", "sum", "value", "cost")
CURRENCY = ("currency", "currency code", "ccy", "curr", "währung", "devise", "moneda", "valuta", "moeda", "waluta")


def column(header: Sequence[str], given: str | None, usual: Sequence[str], flag: str) -> int | None:
    if given is None:
        return find_column(header, usual, f"choose one with --{flag}-column")
    exact = [at for at, cell in enumerate(header) if clean(cell) == clean(given)]
    return exact[0] if len(exact) == 1 else find_column(header, [heading(given) or given])


def amount_column(header: Sequence[str], settings: ReadSettings, usual: Sequence[str] = AMOUNT) -> int | None:
    return column(header, settings.amount_column, usual, "amount")


def currency_column(header: Sequence[str], settings: ReadSettings) -> int | None:
    found = column(header, settings.currency_column, CURRENCY, "currency")
    if found is None and settings.currency_column not in (None, "none"):
        raise InputError(f"no column is named {quoted(str(settings.currency_column))}: there are {', '.join(header)}")
    return found
