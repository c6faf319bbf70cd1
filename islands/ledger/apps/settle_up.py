"""Settle Up's CSV. Payers and sharers are lists, each beside a list of amounts."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from islands.ledger.amounts import Amounts, find_currencies
from islands.ledger.currencies import read_currencies
from islands.ledger.entries import Entries
from islands.ledger.name_lists import Weights
from islands.ledger.settings import ReadSettings
from islands.ledger.shapes.expenses import share_out
from islands.ledger.shapes.shape import Shape, columns_of, has_headings
from islands.tables.doubts import warn
from islands.tables.names import check_names, clean
from islands.tables.numbers import Numbers, read_numbers
from islands.tables.table import Table


def read(table: Table, settings: ReadSettings) -> Entries:
    payers, paid, sharers, shares, kind = columns_of(
        table,
        who_paid="who paid",
        amount="what each paid",
        for_whom="who shares",
        split_amounts="the shares",
        type="says which rows are income",
    )
    table, currency = replace(table, by_program=True), find_currencies(table, settings)
    paying, amounts = _lists(table, payers, paid, settings)
    sharing, _ = _lists(table, sharers, shares, settings)
    first = np.cumsum([0, *map(len, paying)], dtype=np.int64)[:-1]
    totals = np.array([sum(units for _, units in each) for each in paying], object)
    values = amounts.take(first)._replace(units=np.where(table.matching(kind, "^income$"), -np.abs(totals), totals))
    values = values._replace(places=np.full(len(table), amounts.places.max(initial=0)))
    currencies = read_currencies(table, currency, values)
    if len(currencies.names) > 1:
        warn(f"{table.origin}: each currency was settled apart, where Settle Up converts them into the group's.")
    paying, sharing = (
        [[(name, abs(units)) for name, units in each if units] for each in side] for side in (paying, sharing)
    )
    return share_out(Amounts(table, values, currencies), paying, sharing, "")


def _lists(table: Table, names: int, amounts: int, settings: ReadSettings) -> tuple[list[Weights], Numbers]:
    """Each row's names with their amounts, and all those amounts in a row."""
    check_names(table, names)
    people, texts = ([text.split(";") for text in table.texts(column)] for column in (names, amounts))
    for row, (listed, figures) in enumerate(zip(people, texts, strict=True)):
        if len(listed) != len(figures):
            raise table.refusal(
                row,
                f"{table.title(names)} and {table.title(amounts)} list {len(listed)} and {len(figures)} items: "
                "correct one",
            )
    spread = table.take(np.repeat(np.arange(len(table)), list(map(len, texts))))
    spread = spread.with_cells(amounts, pa.array([text.strip() for row in texts for text in row], pa.string()))
    numbers = read_numbers(spread, [amounts], settings.decimal_mark).without_trailing_zeros()
    units = iter(numbers.units.tolist())
    return [[(clean(name), next(units)) for name in listed] for listed in people], numbers


FITS = has_headings("who paid", "amount", "currency", "for whom", "split amounts", "type")
SHAPE = Shape("settle-up", "the payer is owed", FITS, read, is_export=True)
