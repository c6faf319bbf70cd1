"""Debts that a list has twice: as the same invoice again, or booked by both sides."""

import numpy as np

from islands.ledger.amount_choice import reference_columns
from islands.tables.doubts import warn
from islands.tables.table import Table, quoted
from islands_core.arrays import Array


def check_repeats(table: Table, debtors: Array, creditors: Array, units: Array) -> None:
    for column in reference_columns(table):
        _check_references(table, column, debtors, creditors, units)
    if len(units) > 3 and 2 * np.count_nonzero(units < 0) == len(units):
        rows = sorted(zip(debtors.tolist(), creditors.tolist(), units.tolist(), strict=True))
        if rows == sorted((creditor, debtor, -amount) for debtor, creditor, amount in rows):
            warn(
                f"{table.origin}: each debt is there again with its parties swapped and its sign turned, so it "
                "counts twice. If both sides have booked it, keep one."
            )


def _check_references(table: Table, column: int, debtors: Array, creditors: Array, units: Array) -> None:
    encoded = table.columns[column].cells.dictionary_encode()
    codes = encoded.indices.to_numpy()
    repeated = np.flatnonzero(
        (np.bincount(codes)[codes] > 1) & ~table.blank(column) & (units != 0) & (debtors != creditors)
    )
    if not len(repeated):
        return
    low, high = np.minimum(debtors, creditors)[repeated], np.maximum(debtors, creditors)[repeated]
    order = np.lexsort((np.abs(units[repeated]).astype(np.float64), high, low, codes[repeated]))
    same = (np.diff(codes[repeated][order]) == 0) & (np.diff(low[order]) == 0) & (np.diff(high[order]) == 0)
    first, second = repeated[order][:-1][same], repeated[order][1:][same]
    swapped, opposite = debtors[first] != debtors[second], (units[first] < 0) != (units[second] < 0)
    if (both_sides := swapped & opposite).any():
        row, other = second[both_sides][0], first[both_sides][0]
        raise table.refusal(
            row,
            f"{quoted(table.cell(row, column))} is also on {table.locate(table.rows[other])}, with its parties "
            "swapped and its sign turned. Both sides have booked it, and it would count twice: keep one side, by hand "
            "or with --where",
        )
    twice = np.zeros(len(table), np.bool_)
    twice[second[units[first] == units[second]]] = True
    table.warn(
        twice,
        lambda row: (
            f"{quoted(table.cell(row, column))} is listed again with the same parties and amount, and was counted "
            "again."
        ),
    )
