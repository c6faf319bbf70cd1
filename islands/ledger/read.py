"""Recognise a ledger's shape, and read it."""

import logging
from typing import Any

from islands.errors import InputError
from islands.ledger.book import Book, make_books
from islands.ledger.entries import Entries
from islands.ledger.settings import ReadSettings
from islands.ledger.shapes import balances, debts, expenses, ihatemoney, matrix, paper, pokernow, spliit, splitwise
from islands.ledger.shapes.shape import Shape
from islands.tables.numbers import looks_numeric
from islands.tables.sources import Source, open_source
from islands.tables.table import Preview, Table, heading

log = logging.getLogger("islands")

# In the order in which they are tried: the more particular first.
SHAPES: dict[str, Shape] = {
    module.SHAPE.name: module.SHAPE
    for module in (spliit, ihatemoney, pokernow, debts, splitwise, expenses, matrix, balances, paper)
}
HEADERS = {2: ("name", "balance"), 3: ("debtor", "creditor", "amount"), 4: ("debtor", "creditor", "amount", "currency")}


def read_ledger(ledger: Any, settings: ReadSettings) -> list[Book]:
    source = open_source(ledger, HEADERS, settings.encoding, settings.sheet)
    shape, entries = _read_entries(source, settings)
    books = make_books(entries, settings, source.origin)
    currencies = ", ".join(book.currency for book in books if book.currency)
    facts = [SHAPES[shape].meaning, entries.note, f"{len(entries.names):,} entities", currencies]
    log.info("Read %s as %s: %s.", source.origin, shape, "; ".join(filter(None, facts)))
    return books


def _read_entries(source: Source, settings: ReadSettings) -> tuple[str, Entries]:
    allowed = [name for name in SHAPES if name in settings.formats()]
    if "spliit" in allowed and spliit.is_export(source.document):
        return "spliit", spliit.read_export(source.document, source.origin)

    def recognise(preview: Preview) -> str | None:
        fitting = (name for name in allowed if SHAPES[name].fits(preview, settings))
        first = next(fitting, None)
        if first == "debts" and {"from", "to"} <= set(map(heading, preview.header)):  # these may be dates or towns
            for other in {"expenses", "balances"}.intersection(fitting):
                raise InputError(f"its header fits both debts and {other}: choose with --format")
        return first

    given = [f"{name} {value!r}" for name, value in vars(settings).items() if value and name.endswith("_column")]
    found = source.find(recognise) or (None if given else _without_header(source, settings))
    if found is None:
        wanted = " and ".join(given).replace("_", " ") or (f"{settings.format} header" if settings.format else "header")
        raise InputError(
            f"{source.origin} has no {wanted} that fits a ledger, only {source.first_row()}. Begin it with the line "
            "debtor,creditor,amount or name,balance, or name its columns with --debtor-column, --creditor-column, "
            "--name-column and --amount-column"
        )
    shape, table = found
    return shape, SHAPES[shape].read(table, settings)


def _without_header(source: Source, settings: ReadSettings) -> tuple[str, Table] | None:
    """Rows alone are read only on request, since nothing in them says who owes whom."""
    amount = {"balances": 1, "debts": 2}.get(settings.format or "", 0)
    for grid in source.grids if amount else ():
        row = grid.head[0] if grid.head and not grid.named else []
        if amount < len(row) <= amount + 2 and looks_numeric(row[amount]):
            return str(settings.format), grid.table(0, [*HEADERS[amount + 1], "currency"][: len(row)])
    return None
