"""A column for each person, with what each row gains or costs them. Every row sums to zero.

Or the same turned round, with a row for each person.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from islands.errors import InputError
from islands.ledger.amounts import find_currencies
from islands.ledger.columns import AMOUNT
from islands.ledger.currencies import read_currencies
from islands.ledger.entries import Currencies, Entries
from islands.ledger.expense_sums import ExpenseSums
from islands.ledger.settings import ReadSettings
from islands.ledger.shapes.balances import name_column
from islands.ledger.shapes.shape import Shape
from islands.ledger.share_columns import person_columns, person_of
from islands.ledger.summary_rows import without_summaries
from islands.ledger.totals import without_notes
from islands.ledger.unused import DETAILS
from islands.tables.cells import named_rows
from islands.tables.numbers import Numbers, as_text, looks_numeric, read_numbers
from islands.tables.table import MAX_COLUMNS, Column, Preview, Table, heading, quoted

ABSENT = r"(?i)^(n/?a|dnp|absent|away|sat out)$"


def _people(table: Table) -> list[int]:
    return [column for column in person_columns(table, ()) if heading(table.header[column]) not in AMOUNT]


def _upright(table: Table, settings: ReadSettings) -> Table:
    """With a column for each person, and nothing where one was absent."""
    name = name_column(table.header, settings)
    if name is not None and len(table) < MAX_COLUMNS and len(table.header) > name + 2:
        table = _transposed(table, name)
    for at, column in enumerate(table.columns):
        table = table.with_cells(at, pc.replace_substring_regex(column.cells, ABSENT, ""))
    return table


def _transposed(table: Table, name: int) -> Table:
    """Without a column such as a rank before the names."""
    games = [
        at
        for at in range(len(table.header))
        if at > name or (at < name and not DETAILS.fullmatch(heading(table.header[at])))
    ]
    cells = np.array([table.texts(at) for at in games], object)
    typed = np.array(
        [np.zeros(len(table), np.bool_) if (mask := table.columns[at].typed) is None else mask for at in games]
    )
    columns = [Column(pa.array(cells[:, row], pa.string()), typed[:, row]) for row in range(len(table))]
    titles = Column(pa.array([table.header[at] for at in games], pa.string()))
    return replace(
        table,
        header=["game", *table.texts(name)],
        columns=[titles, *columns],
        rows=np.array(games),
        locate=lambda at: f"column {table.title(at)}",
        uses={},
    )


def fits(preview: Preview, settings: ReadSettings) -> bool:
    """Most of the first rows must sum to zero, since nothing else marks this shape."""
    if any(map(looks_numeric, preview.header)) or not any(
        "-" in cell or "(" in cell or "−" in cell for row in preview.rows for cell in row
    ):
        return False
    table = named_rows(preview.header, preview.rows, "").table(0)
    table = _upright(table, settings)
    if len(people := _people(table)) < 2:
        return False
    try:
        units = read_numbers(_rows_of_figures(table, people), people, settings.decimal_mark, blank_is_zero=True).units
    except InputError:
        return bool(settings.format)
    rows = units.reshape(len(people), -1).T
    filled = rows.any(axis=1)
    return bool(settings.format or 2 * np.count_nonzero(filled & (rows.sum(axis=1) == 0)) > np.count_nonzero(filled))


def _rows_of_figures(table: Table, people: Sequence[int]) -> Table:
    return table.keep(np.logical_or.reduce([table.matching(person, r"\d") for person in people]))


def read(table: Table, settings: ReadSettings) -> Entries:
    table = _upright(table, settings)
    currency, people = find_currencies(table, settings), _people(table)
    names = [person_of(table.header[person]) for person in people]
    if len(set(names)) < max(2, len(names)):
        raise InputError(f"{table.origin} needs a different name over each person's column: rename one")
    table.uses.update({person: f"what {quoted(name)} gains" for person, name in zip(people, names, strict=True)})
    table.uses.update({at: "not needed" for at in table.unused() if heading(table.header[at]) in AMOUNT})
    table = without_notes(table, people)
    numbers = read_numbers(table, people, settings.decimal_mark, blank_is_zero=True)
    table, numbers = without_summaries(table, people, numbers)
    return net_effects(table, names, numbers, read_currencies(table, currency, numbers))


def net_effects(table: Table, names: Sequence[str], numbers: Numbers, currencies: Currencies) -> Entries:
    """`numbers` has a column for each name. A row may miss zero by a hundredth for each, which those who owe bear."""
    rows, places = (values.reshape(len(names), -1).T for values in (numbers.units, numbers.places))
    sums = rows.sum(axis=1)
    if (wrong := 100 * np.abs(sums) > np.count_nonzero(rows, axis=1) * 10**numbers.decimals).any():
        total = as_text(int(sums[wrong.argmax()]), numbers.decimals)
        raise table.refusal(wrong.argmax(), f"what each gains or loses adds up to {total}, not to zero: correct it")
    owed = ExpenseSums(numbers.decimals, currencies.names)
    for currency, values, written in zip(currencies.of.tolist(), rows.tolist(), places, strict=False):
        owed.add_effects(currency, zip(names, values, strict=True), int(written.max()))
    return owed.entries().read_from(table)


SHAPE = Shape("results", "positive is owed", fits, read)
