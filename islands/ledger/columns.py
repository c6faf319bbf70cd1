"""Find a column by a flag, or by the headings that it usually has."""

import re
import shlex
from collections.abc import Sequence

from islands.errors import InputError
from islands.ledger.settings import ReadSettings
from islands.tables.iso4217 import MINOR_DIGITS
from islands.tables.names import clean
from islands.tables.table import Table, find_column, heading, quoted

DUE = (
    *(
        "amount due",
        "total due",
        "amount outstanding",
        "outstanding",
        "outstanding amount",
        "outstanding balance",
        "open amount",
    ),
    *("amount open", "open balance", "balance due", "balance outstanding", "remaining", "remaining amount", "unpaid"),
    *("amount remaining", "still owed", "still due", "still to pay", "left to pay", "offener betrag", "offen"),
    *("restbetrag", "reste à payer", "solde dû", "invoice amount due"),
)
AMOUNT = (
    *("amount", "amount owed", "betrag", "montant", "importe", "importo", "bedrag", "total", "gross", "sum", "value"),
    *("cost", "price", "how much", "amt", "montant ttc", "total ttc", "summe", "brutto", "kosten", *DUE),
)
CURRENCY = (
    "currency",
    "currency code",
    "ccy",
    "crcy",
    "curr",
    "währung",
    "devise",
    "moneda",
    "valuta",
    "moeda",
    "waluta",
)
# Words that a header may have besides its own, without meaning anything else.
FILLERS = {"the", "in", "of", "name", "company", "entity", "party", "firm", "department", "dept", "total", "invoice"}
FILLERS |= {"original", "bill", "expense", "transaction", "document", "euro", "euros", "dollars", "pounds", "amount"}
FILLERS |= {code.lower() for code in MINOR_DIGITS} - {"all", "top", "try", "cup", "bob", "pen", "mad", "gel", "sos"}
UNITS = {"$": "$", "€": "EUR", "£": "GBP", "euro": "EUR", "euros": "EUR"}


def column(header: Sequence[str], given: str | None, usual: Sequence[str], flag: str = "") -> int | None:
    """A usual heading counts first as it stands, and then with filler words around it."""
    if given is not None:
        exact = [at for at, cell in enumerate(header) if clean(cell) == clean(given)]
        return exact[0] if len(exact) == 1 else find_column(header, [heading(given) or given])
    advice = f"choose one with --{flag}-column" if flag else "rename one"
    found = find_column(header, usual, advice)
    return find_column(header, usual, advice, _fits_with_fillers) if found is None else found


def _fits_with_fillers(title: str, name: str) -> bool:
    words, wanted = set(title.split()), set(name.split())
    return wanted <= words and words - wanted <= FILLERS


def required(table: Table, given: str) -> int:
    """The column that a flag names."""
    found = column(table.header, given, ())
    if found is None:
        raise InputError(
            f"{table.origin} has no column {quoted(given)}: it has {', '.join(map(quoted, table.header[:20]))}"
        )
    return found


def spare(table: Table, usual: Sequence[str]) -> int | None:
    """The first column with one of these headings that has no use yet."""
    unused = table.unused()
    return next((at for name in usual for at in unused if heading(table.header[at]) == name), None)


def amount_column(header: Sequence[str], settings: ReadSettings, usual: Sequence[str] = AMOUNT) -> int | None:
    found = column(header, settings.amount_column, usual, "amount")
    if found is None and settings.amount_column is None and usual is AMOUNT:  # a column headed only "£" or "EUR"
        units = [
            at
            for at, cell in enumerate(header)
            if cell in (*UNITS, *MINOR_DIGITS) and cell.lower() in {*UNITS, *FILLERS}
        ]
        return units[0] if len(units) == 1 else None
    return found


def only_amount(header: Sequence[str]) -> int | None:
    """The one header that has the word, as `Recharge amount` does, unless it speaks of a part or of a payment."""
    found = [at for at, title in enumerate(header) if "amount" in heading(title).split()]
    partial = len(found) == 1 and re.search(
        "paid|pay|receiv|settle|tax|vat|discount|fee|tip", heading(header[found[0]])
    )
    return found[0] if len(found) == 1 and not partial else None


def currency_column(table: Table, settings: ReadSettings) -> int | None:
    if settings.currency_column not in (None, "none"):
        return required(table, str(settings.currency_column))
    try:
        return column(table.header, settings.currency_column, CURRENCY, "currency")
    except InputError as error:
        raise InputError(f"{table.origin}: {error}") from None


def unit_of(title: str) -> str:
    """The currency that a header names, as in `Amount (USD)`."""
    words = re.findall(r"[€£$]|[^\W\d_]+", title)
    words = words if len(words) > 1 else []
    return next(
        (
            UNITS.get(word, word.upper())
            for word in words
            if word in UNITS or (word.upper() in MINOR_DIGITS and word.lower() in FILLERS)
        ),
        "",
    )


def as_flag(name: str, value: str) -> str:
    """As it can be typed."""
    return f"--{name} {shlex.quote(value[:100])}"
