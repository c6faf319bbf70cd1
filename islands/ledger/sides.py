"""Amounts that are spread over two columns, one for each sign."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from islands.ledger.columns import column
from islands.ledger.settings import ReadSettings
from islands.tables.numbers import Numbers, as_text, combined, read_together
from islands.tables.table import Column, Table

Sides = tuple[Sequence[str], Sequence[str]]
# What a party owes, and what it is owed.
SIDES: Sequence[Sides] = (
    (("debit", "dr", "soll", "débit"), ("credit", "cr", "haben", "crédit")),
    (
        ("payable", "payables", "owes", "to pay", "pays", "owing"),
        ("receivable", "receivables", "is owed", "owed", "to receive", "receives", "gets", "gets back"),
    ),
    (("lost", "loss", "losses", "down"), ("won", "win", "wins", "winnings", "up")),
)


def side_columns(header: Sequence[str], choices: Sequence[Sides] = SIDES) -> list[int]:
    for sides in choices:
        found = [at for usual in sides if (at := column(header, None, usual)) is not None]
        if len(set(found)) == 2:
            return found
    return []


def as_one_column(table: Table, plus: int, minus: int, settings: ReadSettings) -> Table:
    """With the difference in the first of the two columns."""
    first, second = read_together(table, [plus, minus], settings.decimal_mark)
    already_negative = bool((second.units <= 0).all())
    table.uses[minus] = f"taken off {table.title(plus)}"
    table.notes.append(f"{table.title(plus)} less {table.title(minus)}")
    return with_numbers(
        table,
        plus,
        combined([(1, first), (1 if already_negative else -1, second)]),
        table.blank(plus) & table.blank(minus),
    )


def with_numbers(table: Table, at: int, numbers: Numbers, blank: np.ndarray) -> Table:
    """With a column that was worked out in place of one that was read."""
    rows = zip(numbers.units.tolist(), numbers.places.tolist(), numbers.mark_of.tolist(), blank.tolist(), strict=True)
    texts = [
        "" if empty else f"{as_text(units // 10 ** (numbers.decimals - places), places)} {numbers.marks[mark]}".rstrip()
        for units, places, mark, empty in rows
    ]
    columns = list(table.columns)
    columns[at] = Column(pa.array(texts, pa.string()), np.ones(len(table), np.bool_))
    return replace(table, columns=columns)
