"""Rows that are not entries: notes, section titles and totals."""

import logging
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from islands.ledger.entries import Currencies
from islands.tables.numbers import Numbers, as_text
from islands.tables.table import Column, Table, flags, quoted
from islands_core.arrays import Array

log = logging.getLogger("islands")

WORDS = r"(grand |sub-? ?)?totals?|sum|summe|gesamt(summe|betrag)?|zwischensumme|somme|totaal|totale|suma"
TOTAL = rf"^({WORDS})( \(?[a-z]{{3}}\)?| .?[0-9].*)?:?$"


def is_total(text: str) -> bool:
    return bool(re.match(TOTAL, text, re.IGNORECASE))


def says_total(table: Table, column: int) -> Array:
    return flags(pc.match_substring_regex(table.columns[column].cells, TOTAL, ignore_case=True))


def without_notes(table: Table, amounts: Sequence[int], parties: Sequence[int] = ()) -> Table:
    """Drop the rows with no amount and either one cell or no party: notes, titles of sections, and units."""
    notes = np.logical_and.reduce([table.filled() == 1, *map(table.blank, amounts)])
    if parties and (unnamed := np.logical_and.reduce([table.blank(party) for party in parties])).any():
        notes |= unnamed & ~flags(pc.match_substring_regex(table.columns[amounts[0]].cells, r"\pN"))
    if notes.any():
        row, count = int(notes.argmax()), int(notes.sum())
        text = max((table.cell(row, column) for column in range(len(table.columns))), key=len)
        more = f", as were {count - 1:,} more such rows" if count > 1 else ""
        log.warning("%s: %s has no amount and was skipped%s.", table.where(row), quoted(text), more)
    return table.keep(~notes)


def with_last_total_unnamed(table: Table, parties: Sequence[int]) -> Table:
    """A last row `Total, -` or `Total, All` names no party."""
    last = [table.cell(len(table) - 1, party) for party in parties] if len(table) else []
    if len(last) < 2 or not any(map(is_total, last)):
        return table
    columns = list(table.columns)
    for party, name in zip(parties, last, strict=True):
        if name.casefold() in ("-", "–", "—", "all"):
            columns[party] = Column(pa.concat_arrays([columns[party].cells[:-1], pa.array([""])]))
    return replace(table, columns=columns)


def total_rows(table: Table, parties: Sequence[int], amount: int, values: Numbers, currencies: Currencies) -> Array:
    """The rows that name no party and either say "total" or hold the sum of the rows above them.

    A row that says "total" and holds no such sum is warned of, since the file may have lost a row.
    """
    blank = [table.blank(column) for column in parties]
    unnamed = [empty | says_total(table, column) for empty, column in zip(blank, parties, strict=True)]
    suspects = np.logical_and.reduce(unnamed) & np.logical_or.reduce(blank)
    others = [column for column in range(len(table.columns)) if column != amount]
    labelled = np.logical_or.reduce([says_total(table, column) for column in others])
    whole, section = [0] * len(currencies.names), [0] * len(currencies.names)
    begin, totals = 0, np.zeros(len(table), np.bool_)
    for row in np.flatnonzero(suspects).tolist():
        if row > begin:
            units, of = values.units[begin:row], currencies.of[begin:row]
            section = [int(units[of == currency].sum()) for currency in range(len(whole))]
            whole = [before + added for before, added in zip(whole, section, strict=True)]
        begin, stated = row + 1, values.units[row]
        totals[row] = stated in (*whole, *section, sum(whole))
        if labelled[row] and not totals[row]:
            totals[row], added = True, as_text(whole[currencies.of[row]], values.decimals)
            text = quoted(table.cell(row, amount))
            log.warning("%s: the total is %s, but the rows above add up to %s.", table.where(row), text, added)
    return totals
