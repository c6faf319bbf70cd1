"""Recognise a ledger's shape, read it, and account for all else that the file holds."""

import logging
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from islands.errors import InputError
from islands.ledger.apps import (
    abrechnung,
    cospend,
    hledger,
    ihatemoney,
    kittysplit,
    pokernow,
    sesterce,
    settle_up,
    spliit,
    splitpro,
    splitwise,
    tricount,
)
from islands.ledger.book import Book, make_books
from islands.ledger.entries import Entries
from islands.ledger.filters import chosen_rows
from islands.ledger.other_tables import with_other_tables
from islands.ledger.settings import ReadSettings
from islands.ledger.shapes import (
    balances,
    buy_ins,
    contributions,
    debts,
    expenses,
    matrix,
    paid_and_owed,
    paper,
    repayments,
    results,
)
from islands.ledger.shapes.shape import Shape
from islands.ledger.suspects import MOST_COMPARED, warn_of_suspects
from islands.ledger.unused import account_for_columns
from islands.tables.doubts import held_warnings, warn
from islands.tables.layout import Section
from islands.tables.numbers import looks_numeric
from islands.tables.sources import Source, open_source
from islands.tables.table import Preview, Table, quoted

log = logging.getLogger("islands")
Adjust = Callable[[Entries, str], Entries]

# In the order in which they are tried: the more particular first.
SHAPES: dict[str, Shape] = {
    module.SHAPE.name: module.SHAPE
    for module in (
        *(
            spliit,
            cospend,
            ihatemoney,
            pokernow,
            settle_up,
            tricount,
            abrechnung,
            splitpro,
            kittysplit,
            sesterce,
            hledger,
        ),
        *(
            debts,
            splitwise,
            paid_and_owed,
            expenses,
            matrix,
            buy_ins,
            balances,
            contributions,
            results,
            repayments,
            paper,
        ),
    )
}
HEADERS = {2: ("name", "balance"), 3: ("debtor", "creditor", "amount"), 4: ("debtor", "creditor", "amount", "currency")}


@dataclass(frozen=True)
class Reading:
    """A ledger, and how it was read."""

    books: list[Book]
    entries: Entries
    shape: str
    summary: str
    columns: list[tuple[str, str]]  # each header, with what its column was taken for
    warnings: list[str]


def read_ledger(ledger: Any, settings: ReadSettings, adjust: Adjust = lambda entries, _: entries) -> Reading:
    """`adjust` may change the entries before they become books. It is also given the file's name."""
    warnings: list[str] = []
    try:
        with held_warnings() as warnings:
            source = open_source(ledger, HEADERS, settings.encoding, settings.sheet)
            shape, entries = _read_entries(source, settings)
            adjusted = adjust(entries, source.origin)
            books = make_books(adjusted, settings, source.origin)
        codes = [book.currency for book in books] if adjusted is entries else entries.currencies.names
        table, currencies = entries.table, ", ".join(filter(None, codes))
        facts = [
            shape.meaning,
            entries.note,
            *(table.notes if table is not None else ()),
            f"{len(entries.names):,} entities",
            currencies,
        ]
        summary = f"Read {source.origin} as {shape.name}: {'; '.join(filter(None, facts))}."
        log.info("%s", summary)
    finally:
        for warning in warnings[1:] if settings.strict and sys.exception() is None else warnings:
            warn(warning)
    if settings.strict and warnings:
        raise InputError(f"{warnings[0].rstrip('.')}. With --strict, a warning is a refusal")
    columns = (
        [] if table is None else [(title, table.uses.get(at, "not needed")) for at, title in enumerate(table.header)]
    )
    return Reading(books, adjusted, shape.name, summary, columns, warnings)


def _read_entries(source: Source, settings: ReadSettings) -> tuple[Shape, Entries]:
    allowed = [shape for name, shape in SHAPES.items() if name in settings.formats()]
    if spliit.SHAPE in allowed and spliit.is_export(source.document):
        if settings.conditions() or settings.sign_column:
            raise InputError(f"{source.origin} is Spliit's export, which has no columns for --where or --sign-column")
        return spliit.SHAPE, spliit.read_export(source.document, source.origin)
    sections = source.sections(lambda preview: _recognise(preview, allowed, settings))
    main = _main(sections)
    shape, table = (main.kind, main.table) if main and main.kind else _without_header(source, settings)
    others = [section for section in sections if section is not main]
    _check_titles(table)
    table = chosen_rows(table, settings)
    if shape.read_all:
        entries = shape.read_all(table, [section.table for section in others], settings)
    else:
        entries = with_other_tables(shape.read(table, settings), shape, others, settings)
    if settings.sign_column and "gives the sign" not in table.uses.values():
        raise InputError(f"{source.origin} was read as {shape.name}, which takes no --sign-column")
    if not shape.is_export and entries.table is not None:
        account_for_columns(entries.table, set(entries.names[:MOST_COMPARED].to_pylist()), entries.signs)
        warn_of_suspects(source.origin, entries.names)
    return shape, entries


def _recognise(preview: Preview, allowed: Sequence[Shape], settings: ReadSettings) -> Shape | None:
    fitting = (shape for shape in allowed if shape.fits(preview, settings))
    first = next(fitting, None)
    if (
        first is debts.SHAPE and not settings.debtor_column and {"from", "to"} <= set(preview.headings)
    ):  # dates, or towns?
        for other in fitting:
            if other is expenses.SHAPE or (other is balances.SHAPE and "debtor" not in preview.headings):
                raise InputError(f"its header fits both debts and {other.name}: choose with --format")
    return first


def _main(sections: Sequence[Section[Shape]]) -> Section[Shape] | None:
    """The first table of debts or expenses. One of balances is likely to be their summary."""
    known = [section for section in sections if section.kind is not None]
    return min(known, key=lambda section: section.kind in (balances.SHAPE, contributions.SHAPE), default=None)


def _check_titles(table: Table) -> None:
    for row in table.titles:
        cells = [cell for cell in row if cell]
        if any(map(looks_numeric, cells[1:])) and len(cells) > min(2, len(table.header) - 1):
            warn(f"{table.origin}: the row {quoted(', '.join(cells))} stands above the header, and was not read.")


def _without_header(source: Source, settings: ReadSettings) -> tuple[Shape, Table]:
    """Rows alone are read only on request, since nothing in them says who owes whom."""
    given = [
        f"{name} {value!r}"
        for name, value in vars(settings).items()
        if value and name.endswith("_column") and name != "sign_column"
    ]
    amount = 0 if given else {"balances": 1, "debts": 2}.get(settings.format or "", 0)
    for grid in source.grids if amount else ():
        row = grid.head[0] if grid.head and not grid.named else []
        if amount < len(row) <= amount + 2 and looks_numeric(row[amount]):
            return SHAPES[str(settings.format)], grid.table(0, [*HEADERS[amount + 1], "currency"][: len(row)])
    wanted = " and ".join(given).replace("_", " ") or (f"{settings.format} header" if settings.format else "header")
    raise InputError(
        f"{source.origin} has no {wanted} that fits a ledger, only {source.first_row()}. Begin it with the line "
        "debtor,creditor,amount or name,balance, or name its columns with --debtor-column, --creditor-column, "
        "--name-column and --amount-column"
    )
