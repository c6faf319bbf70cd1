"""Rows that are not entries: notes, section titles and totals."""

import re
from collections.abc import Sequence

import numpy as np
import pyarrow.compute as pc

from islands.ledger.statuses import MOST_VALUES, is_closing
from islands.tables.doubts import warn
from islands.tables.numbers import Numbers, as_text
from islands.tables.table import Table, flags, quoted
from islands_core.arrays import Array

WORDS = r"(grand |sub-? ?)?totals?|sum|summe|gesamt(summe|betrag)?|zwischensumme|somme|totaal|totale|suma"
TOTAL = rf"^({WORDS})( \(?[a-z]{{3}}\)?| .?[0-9].*)?:?$"
# Also with other words, as in "Sales Total" or "Total due". A firm may have such a name.
WORDED_TOTAL = rf"^[^\pL]*({WORDS}|sous-total|ergebnis)([^\pL].*)?$|[^\pL]((sub-? ?)?total|summe|ergebnis):?$"
NO_PARTY = r"^(-|–|—|all|\*|)$"
MOST_SEARCHED = 500  # totals that are compared with each party's rows


def is_total(text: str) -> bool:
    return bool(re.match(TOTAL, text, re.IGNORECASE))


def is_worded_total(text: str) -> bool:
    return bool(re.search(WORDED_TOTAL.replace(r"[^\pL]", r"[\W\d_]"), text[:200], re.IGNORECASE))


def says_total(table: Table, column: int, pattern: str = TOTAL) -> Array:
    names = table.unique(column)
    totals = names.filter(pc.match_substring_regex(names, pattern, ignore_case=True))
    return table.has(column, totals.to_pylist()) if len(totals) else np.zeros(len(table), np.bool_)


def without_notes(table: Table, amounts: Sequence[int], parties: Sequence[int] = ()) -> Table:
    """Drop the rows with no amount and either one cell or no party: notes, titles of sections, and units."""
    notes = np.logical_and.reduce([table.filled() == 1, *map(table.blank, amounts)])
    if parties and (unnamed := np.logical_and.reduce([table.blank(party) for party in parties])).any():
        notes |= unnamed & ~flags(pc.match_substring_regex(table.columns[amounts[0]].cells, r"\pN"))
    shown = range(len(table.columns))
    table.warn(
        notes,
        lambda row: f"{quoted(max((table.cell(row, at) for at in shown), key=len))} has no amount and was skipped.",
    )
    return table.keep(~notes)


def labelled_totals(table: Table, parties: Sequence[int], amounts: Sequence[int]) -> Array:
    """The rows that say "total" and lack a party, and so are certainly no entries."""
    lacking = np.logical_or.reduce([table.blank(party) for party in parties])
    worded = [says_total(table, party, WORDED_TOTAL) for party in parties]
    if not lacking.any() and not np.any(worded):
        return lacking
    unnamed = [table.matching(party, NO_PARTY) for party in parties]
    others = [column for column in range(len(table.columns)) if column not in (*parties, *amounts)]
    elsewhere = np.logical_or.reduce([lacking & False, *(says_total(table, column, WORDED_TOTAL) for column in others)])
    return (np.logical_or.reduce(worded) & np.logical_or.reduce(unnamed)) | (elsewhere & lacking)


def total_rows(table: Table, parties: Sequence[int], values: Numbers, labelled: Array, currencies: Array) -> Array:
    """The `labelled` rows, and those that hold a sum of rows above and either name nobody or say "total".

    A labelled row that holds no such sum is warned of, since the file may have lost a row.
    """
    unnamed = np.logical_and.reduce([table.blank(party) for party in parties])
    worded = np.logical_or.reduce([says_total(table, party, WORDED_TOTAL) for party in parties])
    suspects, totals = labelled | unnamed | worded, labelled.copy()
    count = int(currencies.max(initial=0)) + 1
    whole, section, begin = np.zeros(count, object), np.zeros(count, object), 0
    for turn, row in enumerate(np.flatnonzero(suspects).tolist()):
        if begin and not totals[begin - 1]:  # the suspect before was an entry after all
            whole[currencies[begin - 1]] += int(values.units[begin - 1])
            section[currencies[begin - 1]] += int(values.units[begin - 1])
        if row > begin:
            added = np.zeros(count, object)
            np.add.at(added, currencies[begin:row], values.units[begin:row].astype(object))
            whole, section = whole + added, added if not begin or totals[begin - 1] else section + added
        begin, stated = row + 1, values.units[row]
        sums = [*whole, *section, whole.sum(), section.sum()]
        if stated not in sums and turn < MOST_SEARCHED and (labelled[row] or unnamed[row]):
            sums += _other_sums(table, parties, values.units * ~totals, row)
        totals[row] = stated in sums and (labelled[row] or unnamed[row] or _is_bare_or_repeats(table, parties, row))
        if labelled[row] and not totals[row]:
            totals[row], added_up = True, as_text(whole[currencies[row]], values.decimals)
            warn(
                f"{table.where(row)}: the total is {as_text(int(stated), values.decimals)}, but the rows above add up "
                f"to {added_up}."
            )
    return totals


def _is_bare_or_repeats(table: Table, parties: Sequence[int], row: int) -> bool:
    """ "Total Gas" may owe just what the row above does. A subtotal is only the word, or names its group."""
    above = {table.cell(row - 1, party) for party in parties} if row else set()
    names = [table.cell(row, party) for party in parties]
    return (
        any(
            is_total(name)
            or (is_worded_total(name) and any(other in name for other in above if other and other != name))
            for name in names
        )
        and row > 0
    )


def _other_sums(table: Table, parties: Sequence[int], units: Array, row: int) -> list[int]:
    """Of the rows below, for a total that stands first, and of the rows of a party whom the total names."""
    label = " ".join(table.cell(row, column) for column in range(len(table.columns)))
    sums = [int(units[row + 1 :].sum())]
    for party in parties:
        named = [name for name in table.distinct(party)[:1000] if name in label]
        sums += [int(units[:row][table.has(party, [name])[:row]].sum()) for name in named[:5]]
    for column in table.unused():  # as "total outstanding" does, it may leave out the rows of some statuses
        if closed := list(filter(is_closing, table.distinct(column)[:MOST_VALUES])):
            sums.append(int(units[:row][~table.has(column, closed)[:row]].sum()))
    return sums
