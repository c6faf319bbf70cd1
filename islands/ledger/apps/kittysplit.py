"""Kittysplit's workbook: expenses, then repayments, then a summary."""

from collections.abc import Sequence

from islands.errors import InputError
from islands.ledger import share_columns
from islands.ledger.amounts import Amounts, read_amounts
from islands.ledger.entries import Entries, together
from islands.ledger.settings import ReadSettings
from islands.ledger.shapes import expenses, repayments
from islands.ledger.shapes.shape import Shape, columns_of
from islands.ledger.signs import turned
from islands.tables.doubts import warn
from islands.tables.names import clean
from islands.tables.table import Preview, Table, heading, quoted

FIRST_PERSON = 6


def fits(preview: Preview, settings: ReadSettings) -> bool:
    headings = preview.headings
    return (
        headings[:FIRST_PERSON] == ["date", "who paid", "type", "amount", "currency", "description"]
        and headings[-1] == "notes"
        and not any(share_columns.NOT_PEOPLE.fullmatch(title) for title in headings[FIRST_PERSON:])
    )


def read(table: Table, settings: ReadSettings) -> Entries:
    return read_all(table, (), settings)


def read_all(table: Table, others: Sequence[Table], settings: ReadSettings) -> Entries:
    payer, kind, amount = columns_of(table, who_paid="has paid", type="says which rows are income", amount="the amount")
    table, values, currencies = read_amounts(table, [payer], amount, settings)
    values = turned(table, values, table.matching(kind, "^(income|refund)$"), "income")
    payers, people = expenses.read_payers(table, payer), range(FIRST_PERSON, len(table.header) - 1)
    if not people:
        raise InputError(f"{table.origin} has no column with a member's share: export it again")
    unknown = ~table.matching(kind, "^(income|refund|expense|)$")
    table.warn(unknown, lambda row: f"{quoted(table.cell(row, kind))} was read as an expense.")
    names = [clean(table.header[person]) for person in people]
    entries = expenses.by_named_columns(Amounts(table, values, currencies), payers, list(people), names, settings)
    for other in others:
        if repayments.columns(other.header, settings):
            entries = together(entries, repayments.read(other, settings))
        elif len(other) and heading(other.header[0]) != "participant":  # that is the summary
            warn(f"{other.where(0)}: the table headed {quoted(', '.join(other.header))} was not read.")
    return entries


SHAPE = Shape("kittysplit", "the payer is owed", fits, read, is_export=True, read_all=read_all)
