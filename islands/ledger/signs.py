"""Columns and marks that turn an amount round: debit and credit, and kinds of document."""

import re

import numpy as np
import pyarrow.compute as pc

from islands.ledger.columns import as_flag, required
from islands.ledger.filters import CHOOSES
from islands.ledger.settings import ReadSettings
from islands.tables.doubts import warn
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
KIND_HEADING = re.compile(r"(\w+ )?(type|kind|typ|art|tipo)|belegart|doc|document|entry|action|transaction")
INVOICE = re.compile(r".*\b(invoice|inv|bill|rechnung|facture|factura)")
CHARGE = re.compile(r".*\b(debit( note| memo)?|(re)?charges?|fees?|loan|interest|dn|dr|kr|re|rv)|acc(rec|pay)")
# Positive amounts of these kinds certainly go the other way.
CREDIT = re.compile(r"(\w+ )?credit( ?note| memo)?|cn|crn|cm|gutschrift|avoir|nota de crédito|acc(rec|pay)credit")
INCOME = re.compile(r"income|refund|money received|einnahme|erstattung|revenu|remboursement reçu")
# These may, or may not count at all.
UNBILLED = re.compile(r"quote|estimate|pro ?forma( invoice)?|(purchase |sales )?order")
DOUBTFUL_DEBT = re.compile(
    rf".*\b((re|pre|over)?payment|receipt|refund|reversal|return|settlement)\b.*|zahlung|pmt|kg|dg|{UNBILLED.pattern}"
)
DOUBTFUL_EXPENSE = re.compile(r"credit|deposit return|cashback|rebate")
MOST_KINDS = 30
REPEATS = "repeats the amounts' signs"


def without_marks(table: Table, column: int) -> tuple[Table, Array | None]:
    """Take CR and DR off the amounts. Also returns which rows had CR, or None if none had either."""
    cells = table.columns[column].cells
    if not any(pc.any(pc.match_substring(cells, letter)).as_py() for letter in "rR"):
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
        values = _by_flag(table, required(table, settings.sign_column), values, settings, expenses)
    for column in [*table.unused(), *(at for at, use in table.uses.items() if use == CHOOSES)]:
        title, chosen = heading(table.header[column]), column in table.uses
        first = {text.casefold().rstrip(".") for text in pc.unique(table.columns[column].cells[:2000]).to_pylist()} - {
            ""
        }
        two_sides = first in SIDES or first == {"cr"} or (SIDE_HEADING.fullmatch(title) and len(first) > chosen)
        if two_sides and not _is_redundant(table, column, values):
            cause = "holds marks for two sides, and which one is negative depends on whose books these are"
            raise _undecided(table, column, table.distinct(column)[-1], cause)
        by_content = len(first) <= MOST_KINDS and not expenses and {"invoice", "bill"} & first
        if KIND_HEADING.fullmatch(title) or by_content or (expenses and title == "category"):
            if not chosen or len(first) > 1:
                _check_kinds(table, column, values, expenses)
            values = _by_kind(table, column, values, expenses)
    return values


def _by_flag(table: Table, column: int, values: Numbers, settings: ReadSettings, expenses: bool) -> Numbers:
    """A credit note is negative whether or not it is named."""
    wanted, title = {clean(text).casefold() for text in settings.negatives()}, table.title(column)
    rows = table.has(column, [text for text in table.distinct(column) if clean(text).casefold() in wanted])
    if len(table) and not rows.any():
        warn(f"{table.origin}: no row has {quoted(min(wanted))} in column {title}, so none is negative.")
    doubtful = table.has(column, _doubtful_kinds(table, column, values, expenses)) & ~rows
    table.warn(doubtful, lambda row: f"{quoted(table.cell(row, column))} in column {title} was counted as positive.")
    table.uses[column] = "gives the sign"
    values = turned(table, values, rows, f"marked in {title}")
    return (
        values
        if {text.casefold() for text in table.distinct(column)} in SIDES
        else _by_kind(table, column, values, expenses)
    )


def _is_redundant(table: Table, column: int, values: Numbers) -> bool:
    """Whether the amounts have their signs already: one mark for the negative ones, and another for the others."""
    marks = table.distinct(column)
    signs = [set(np.sign(values.units[table.has(column, [mark])]).tolist()) - {0} for mark in marks[:3]]
    if redundant := len(marks) == 2 and signs in ([{1}, {-1}], [{-1}, {1}]):
        table.uses[column] = REPEATS
    return redundant


def _doubtful_kinds(table: Table, column: int, values: Numbers, expenses: bool) -> list[str]:
    pattern = DOUBTFUL_EXPENSE if expenses else DOUBTFUL_DEBT
    kinds = (kind for kind in table.distinct(column)[:1000] if pattern.fullmatch(heading(kind)))
    return [kind for kind in kinds if (values.units[table.has(column, [kind])] > 0).any()]


def _check_kinds(table: Table, column: int, values: Numbers, expenses: bool) -> None:
    kinds, title = table.distinct(column)[:MOST_KINDS], table.title(column)
    invoices = [kind for kind in kinds if INVOICE.fullmatch(heading(kind)) and not UNBILLED.fullmatch(heading(kind))]
    for kind in _doubtful_kinds(table, column, values, expenses):
        if invoices and UNBILLED.fullmatch(heading(kind)):
            flag = as_flag("where", f"{table.header[column]}={invoices[0]}")
            message = f"{quoted(kind)} in column {title} may not be owed: name each kind that counts, as in {flag}"
            raise table.refusal(table.has(column, [kind]).argmax(), message)
        cause = f"has {quoted(kind)} with a positive amount, which may go the other way or not count"
        raise _undecided(table, column, kind, cause)
    if invoices and not expenses and column not in table.uses:
        unknown = [
            kind for kind in kinds if not any(known.fullmatch(heading(kind)) for known in (INVOICE, CHARGE, CREDIT))
        ]
        rows = table.has(column, unknown) & (values.units > 0)
        table.warn(
            rows, lambda row: f"{quoted(table.cell(row, column))} in column {title} was counted like an invoice."
        )


def _by_kind(table: Table, column: int, values: Numbers, expenses: bool) -> Numbers:
    certain = INCOME if expenses else CREDIT
    if turning := [kind for kind in table.distinct(column)[:1000] if certain.fullmatch(heading(kind))]:
        table.uses[column] = "gives the sign"
        rows = table.has(column, turning)
        return turned(table, values, rows, f"of the kind {quoted(turning[0])}")
    return values


def _undecided(table: Table, column: int, example: str, cause: str) -> Exception:
    title = table.header[column]
    return table.refusal(
        table.has(column, [example]).argmax(),
        f"column {table.title(column)} {cause}: say which rows are negative, as in {as_flag('sign-column', title)} "
        f"{as_flag('negative', example)}, or which count, with --where",
    )
