"""Sesterce's export with two columns for each member. Its other two layouts are `expenses` and `results`."""

from dataclasses import replace

from islands.ledger.amounts import find_currencies
from islands.ledger.currencies import read_currencies
from islands.ledger.entries import Entries
from islands.ledger.settings import ReadSettings
from islands.ledger.shapes import paid_and_owed
from islands.ledger.shapes.paid_and_owed import named_columns, paid_less_owed
from islands.ledger.shapes.shape import Shape
from islands.tables.numbers import read_numbers
from islands.tables.table import Preview, Table


def fits(preview: Preview, settings: ReadSettings) -> bool:
    starts = {title[:9] for title in preview.header}
    return (
        {"date", "title"} <= set(preview.headings) and "Paid for " in starts and paid_and_owed.fits(preview, settings)
    )


def read(table: Table, settings: ReadSettings) -> Entries:
    paid, shares = (named_columns(table.header, pattern) for pattern in ("Paid by (.+)", "Paid for (.+)"))
    currency, table = find_currencies(table, settings), replace(table, by_program=True)
    numbers = read_numbers(table, [*paid, *shares], settings.decimal_mark, blank_is_zero=True).without_trailing_zeros()
    return paid_less_owed(table, paid, shares, numbers, read_currencies(table, currency, numbers))


SHAPE = Shape("sesterce", paid_and_owed.SHAPE.meaning, fits, read, is_export=True)
