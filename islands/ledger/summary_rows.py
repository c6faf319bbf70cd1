"""Rows of sums and averages in a table that has a column of figures for each person."""

from collections.abc import Sequence

import numpy as np

from islands.ledger.totals import TOTAL, WORDED_TOTAL, says_total
from islands.tables.numbers import Numbers
from islands.tables.table import Table
from islands_core.arrays import Array

SUMS = TOTAL + "|^(net|balance|saldo|overall|season|running total|ytd):?$"
STATISTICS = "^(average|avg|mean|median|best|worst|max|min|check|per (game|night|person))( .*)?:?$"


def without_summaries(table: Table, figures: Sequence[int], numbers: Numbers) -> tuple[Table, Numbers]:
    """`numbers` has the columns `figures`. A sum has a label that says so, or none where the others have one."""
    others = [column for column in range(len(table.columns)) if column not in figures]
    nothing = np.zeros(len(table), np.bool_)

    def labelled(pattern: str) -> Array:
        return np.logical_or.reduce([nothing, *(says_total(table, column, pattern) for column in others)])

    plainly, worded, dropped = labelled(SUMS), labelled(WORDED_TOTAL), labelled(STATISTICS)
    unlabelled = np.logical_and.reduce(
        [~nothing, *(~table.matching(column, r"\pL|\d[-./]\d+[-./]") for column in others)]
    )
    rows, adds_up = numbers.units.reshape(len(figures), -1).T, nothing.copy()
    whole, section, above = 0 * rows[:1].sum(axis=0), 0 * rows[:1].sum(axis=0), 0
    dropped &= np.arange(len(table)) > np.flatnonzero(~dropped & ~plainly & ~worded).max(initial=-1)
    for row in np.flatnonzero(~dropped):
        adds_up[row] = rows[row].any() and ((rows[row] == whole).all() or (rows[row] == section).all())
        bare = unlabelled[row] and not unlabelled[0]
        if plainly[row] or (adds_up[row] and (worded[row] or (bare and above))):
            dropped[row], section = True, 0 * section
        else:
            whole, section, above = whole + rows[row], section + rows[row], above + 1
    filled = rows.any(axis=1)
    table.warn(
        plainly & ~adds_up & filled, lambda _: "these totals are not the sums of the rows above, and were skipped."
    )
    undated = np.logical_and.reduce([~nothing, *(~table.matching(column, r"\d") for column in others[:1])])
    last = (np.arange(len(table)) == len(table) - 1) & (len(table) > 2)
    doubtful = ~dropped & (worded | (adds_up & last & undated))
    table.warn(doubtful, lambda _: "this row may be a total, but was counted like the others. If it is one, remove it.")
    return table.keep(~dropped), numbers.take(np.tile(~dropped, len(figures)))
