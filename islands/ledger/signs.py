"""Columns and marks that turn an amount round: debit and credit, and kinds of document."""

import re

import numpy as np
import pyarrow.compute as pc

from islands.ledger.columns import as_flag, required
from islands.ledger.settings import ReadSettings
from islands.tables.names import clean
from islands.tables.numbers import Numbers
from islands.tables.table import Table, heading, quoted
from islands_core.arrays import Array

MARK = r"\s*\(?\b(cr|dr)\b\.?\)?$|(cr|dr)\.?$|^(cr|dr)\b\.?\s*"
SIDES = (
    *({"s", "h"}, {"d", "c"}, {"dr", "cr"}, {"debit", "credit"}, {"soll", "haben"}, {"débit", "crédit"}, {"+", "-"}),
    *({"ar", "ap"}, {"a/r", "a/p"}, {"receivable", "payable"}, {"in", "out"}, {"owes", "is owed"}, {"owes", "owed"}),
    *({"win", "loss"}, {"won", "lost"}, {"lent", "borrowed"}, {"pay", "receive"}, {"pays", "receives"}),
)
SIDE_HEADING = re.compile(r"shkzg|[sd] ?[hc]|dr ?cr|cr ?dr|debit credit( \w+)?|soll haben|sign|side|direction")
KIND_HEADING = re.compile(r"(\w+ )?(type|kind|typ|art|tipo)|belegart|doc|document|entry|action")
# Positive amounts of these kinds certainly go the other way.
CREDIT = re.compile(r"credit( note| memo)?|creditnote|cn|crn|gutschrift|avoir|nota de crédito|acc(rec|pay)credit")
INCOME = re.compile(r"income|refund|einnahme|erstattung|revenu|remboursement reçu")
# These may, or may not count at all.
DOUBTFUL_DEBT = re.compile(
    r"(part |partial )?(re)?payment|receipt|refund|reversal|settlement|quote|estimate|pro ?forma|(purchase )?order"
    r"|zahlung|pmt|kg|dg"
)
DOUBTFUL_EXPENSE = re.compile(r"credit|deposit return|cashback|rebate")


def without_marks(table: Table, column: int) -> tuple[Table, Array | None]:
    """Take CR and DR off the amounts. Also returns which rows had CR, or None if none had either."""
    cells = table.columns[column].cells
    if (
        pc.all(pc.ascii_is_decimal(pc.utf8_slice_codeunits(cells, -1))).as_py()
        and not table.matching(column, "^[cd]r").any()
    ):
        return table, None
    marked = table.matching(column, r"\d[\s)]*\(?(cr|dr)\.?\)?$|^(cr|dr)\.? *\S?\d")
    if not marked.any():
        return table, None
    credited = marked & table.matching(column, r"cr\.?\)?$|^cr")
    return table.with_cells(
        column, pc.if_else(marked, pc.replace_substring_regex(cells, f"(?i){MARK}", ""), cells)
    ), credited


def turned(table: Table, values: Numbers, rows: Array, why: str) -> Numbers:
    """With these rows negative. If they are so already, they stay; if only some are, that is refused."""
    negative, positive = rows & (values.units < 0), rows & (values.units > 0)
    if negative.any() and positive.any():
        raise table.refusal(
            positive.argmax(),
            f"this row is positive and {why}, but {table.locate(table.rows[negative.argmax()])} is negative and "
            "marked alike: write both one way",
        )
    if positive.any():
        table.notes.append(f"{positive.sum():,} rows that are {why} count as negative")
    return values._replace(units=np.where(positive, -values.units, values.units))


def signed(table: Table, values: Numbers, settings: ReadSettings, expenses: bool) -> Numbers:
    """Apply `--sign-column`, and any column whose meaning is certain. One that is not stops the run."""
    if settings.sign_column:
        column, wanted = (
            required(table, settings.sign_column),
            {clean(text).casefold() for text in settings.negatives()},
        )
        rows = table.has(column, [text for text in table.distinct(column) if clean(text).casefold() in wanted])
        table.warn(
            np.arange(len(table)) < (not rows.any()),
            lambda _: f"no row has {quoted(min(wanted))} in column {table.title(column)}, so none is negative.",
        )
        table.uses[column] = "gives the sign"
        values = turned(table, values, rows, f"marked in {table.title(column)}")
    for column in table.unused():
        title = heading(table.header[column])
        first = {text.casefold() for text in table.columns[column].cells[:2000].unique().to_pylist() if text}
        if first and (SIDE_HEADING.fullmatch(title) or first in SIDES) and not _is_redundant(table, column, values):
            raise _undecided(
                table,
                column,
                table.distinct(column)[-1],
                "holds marks for two sides, and which one is negative depends on whose books these are",
            )
        if KIND_HEADING.fullmatch(title):
            values = _by_kind(table, column, values, expenses)
    return values


def _is_redundant(table: Table, column: int, values: Numbers) -> bool:
    """Whether the amounts have their signs already: one mark for the negative ones, and another for the others."""
    marks = table.distinct(column)
    signs = [set(np.sign(values.units[table.has(column, [mark])]).tolist()) - {0} for mark in marks[:3]]
    if redundant := len(marks) == 2 and signs in ([{1}, {-1}], [{-1}, {1}]):
        table.uses[column] = "repeats the amounts' signs"
    return redundant


def _by_kind(table: Table, column: int, values: Numbers, expenses: bool) -> Numbers:
    kinds, (certain, doubtful) = (
        table.distinct(column)[:1000],
        (INCOME, DOUBTFUL_EXPENSE) if expenses else (CREDIT, DOUBTFUL_DEBT),
    )
    for kind in kinds:
        if doubtful.fullmatch(heading(kind)) and (values.units[table.has(column, [kind])] > 0).any():
            raise _undecided(
                table,
                column,
                kind,
                f"has {quoted(kind)} with a positive amount, which may go the other way or not count",
            )
    if turning := [kind for kind in kinds if certain.fullmatch(heading(kind))]:
        table.uses[column] = "gives the sign"
        return turned(table, values, table.has(column, turning), f"of the kind {quoted(turning[0])}")
    return values


def _undecided(table: Table, column: int, example: str, cause: str) -> Exception:
    title = table.header[column]
    return table.refusal(
        table.has(column, [example]).argmax(),
        f"column {table.title(column)} {cause}: say which rows are negative, as in {as_flag('sign-column', title)} "
        f"{as_flag('negative', example)}, or which count, with --where",
    )
