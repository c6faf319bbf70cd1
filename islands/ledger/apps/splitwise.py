"""Splitwise's CSV, in any language: date, description, category, cost and currency, then a column for each person."""

import re
from dataclasses import replace

import numpy as np

from islands.errors import InputError
from islands.ledger.columns import CURRENCY
from islands.ledger.currencies import read_currencies
from islands.ledger.entries import Entries
from islands.ledger.expense_sums import ExpenseSums
from islands.ledger.settings import ReadSettings
from islands.ledger.shapes.expenses import PAYER
from islands.ledger.shapes.shape import Shape
from islands.ledger.summary_rows import SUMS
from islands.ledger.totals import says_total, without_notes
from islands.tables.iso4217 import MINOR_DIGITS
from islands.tables.names import clean
from islands.tables.numbers import as_text, looks_numeric, read_numbers
from islands.tables.table import Preview, Table, heading, quoted

CATEGORY, COST, CODE, FIRST_PERSON = 2, 3, 4, 5


def fits(preview: Preview, settings: ReadSettings) -> bool:
    header = preview.header
    if len(header) <= FIRST_PERSON or not all(header[:FIRST_PERSON]) or looks_numeric(header[COST]):
        return False
    if settings.format:
        return True
    if {*PAYER, "balance", "net", "net balance"} & set(map(heading, header)):
        return False
    named = heading(header[CODE]) in CURRENCY
    if named and not preview.rows:
        return heading(header[COST]) not in ("amount", "total")
    if not any(re.search("[-−(]", cell) for row in preview.rows for cell in row[FIRST_PERSON:]):
        return False
    rows = (row for row in preview.rows if sum(map(looks_numeric, row[FIRST_PERSON:])) > 1)
    return any((named or row[CODE].upper() in MINOR_DIGITS) and looks_numeric(row[COST]) for row in rows)


def read(table: Table, settings: ReadSettings) -> Entries:
    people = range(FIRST_PERSON, len(table.header))
    names = [clean(table.header[person]) for person in people]
    if len(set(names)) < len(names) or "" in names:
        raise InputError(f"{table.origin} needs a different name over each person's column: rename one")
    table = without_notes(replace(table, by_program=True), people)
    cells = read_numbers(table, people, settings.decimal_mark, blank_is_zero=True)
    currencies = read_currencies(table, CODE, cells)
    units, places = (values.reshape(len(people), -1).T for values in (cells.units, cells.places))
    of, footers = currencies.of[: len(table)], ~table.matching(COST, "[1-9]") & units.any(axis=1)
    footers &= ~table.blank(COST) | table.blank(CATEGORY) | says_total(table, CATEGORY, SUMS)
    for row in np.flatnonzero(footers):
        sums = units[~footers & (of == of[row])].sum(axis=0)
        if (wrong := sums != units[row]).any():
            stated, added = (as_text(int(values[wrong.argmax()]), cells.decimals) for values in (units[row], sums))
            message = f"the total of {quoted(names[wrong.argmax()])} is {stated}, but the rows add up to {added}"
            raise table.refusal(row, f"{message}: export the file again, or remove this row if you have edited it")
    shares = ExpenseSums(cells.decimals, currencies.names)
    for currency, values, written in zip(
        of[~footers].tolist(), units[~footers].tolist(), places[~footers], strict=True
    ):
        shares.add_effects(currency, [*zip(names, values, strict=True), (None, -sum(values))], int(written.max()))
    table.uses.update(
        {CODE: "the currency"} | {at: f"what {quoted(name)} gains" for at, name in zip(people, names, strict=True)}
    )
    return shares.entries().read_from(table.keep(~footers))


SHAPE = Shape("splitwise", "a cell is what a person paid less their share", fits, read, is_export=True)
