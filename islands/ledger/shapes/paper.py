"""The paper's format: a line `n m`, then m lines `borrower lender amount` among the entities 1 to n."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from islands.errors import InputError
from islands.ledger.currencies import read_currencies
from islands.ledger.entries import Entries, written
from islands.ledger.settings import ReadSettings
from islands.ledger.shapes.shape import Shape
from islands.tables.names import number_names
from islands.tables.numbers import read_numbers
from islands.tables.table import Preview, Table, quoted
from islands_core.debts.problem import MAX_ENTITIES

COUNT = re.compile(r"[0-9]{1,18}")


def fits(preview: Preview, settings: ReadSettings) -> bool:
    counts = [cell for cell in preview.header if cell]
    if len(counts) != 2 or not all(map(COUNT.fullmatch, counts)):
        return False
    return len(preview.header) >= 3 if preview.rows else int(counts[1]) == 0


def read(table: Table, settings: ReadSettings) -> Entries:
    entities, borrowings = (int(cell) for cell in table.header if cell)
    if entities > MAX_ENTITIES:
        raise InputError(f"{table.origin} has {entities:,} entities, and the limit is {MAX_ENTITIES:,}")
    if len(table) != borrowings:
        raise InputError(f"{table.origin} announces {borrowings:,} borrowings but holds {len(table):,}: correct one")
    if len(table.columns) > 3:
        raise table.refusal(table.blank(3).argmin(), "a line has three values: borrower, lender and amount")
    columns = [*table.columns, table.columns[0]][:3]  # with no borrowings there is no third column
    table = replace(table, header=["borrower", "lender", "amount"], columns=columns, by_program=True)
    table.uses.update(enumerate(("owes", "is owed", "the amount")))
    parties = read_numbers(table, [0, 1])
    whole, rests = parties.units // 10**parties.decimals, parties.units % 10**parties.decimals
    if (wrong := (whole < 1) | (whole > entities) | (rests != 0)).any():
        column, row = divmod(int(wrong.argmax()), len(table))
        raise table.refusal(row, f"{quoted(table.cell(row, column))} is not an entity from 1 to {entities}")
    names, places = number_names(pa.array(whole.astype(np.int64)).cast(pa.string()))
    amounts = read_numbers(table, [2], settings.decimal_mark)
    debtors, creditors = places.reshape(2, -1)
    return written(names, debtors, creditors, amounts, read_currencies(table, None, amounts)).read_from(table)


SHAPE = Shape("paper", "the first owes the second", fits, read, is_export=True)
