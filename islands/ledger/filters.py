"""The rows that `--where` chooses."""

from collections import defaultdict

import numpy as np

from islands.errors import InputError
from islands.ledger.columns import required
from islands.ledger.settings import ReadSettings
from islands.tables.names import clean
from islands.tables.table import Table, quoted

CHOOSES = "chooses the rows"


def chosen_rows(table: Table, settings: ReadSettings) -> Table:
    """Values of one column are alternatives, and different columns must all agree. Case does not matter."""
    wanted = defaultdict(set)
    for header, value in settings.conditions():
        wanted[required(table, header)].add(clean(value).casefold())
    kept = np.ones(len(table), np.bool_)
    for column, values in wanted.items():
        present = [text for text in ("", *table.distinct(column)) if clean(text).casefold() in values]
        if len(table) and not (rows := table.has(column, present)).any():
            others = ", ".join(map(quoted, table.distinct(column)[:8]))
            raise InputError(
                f"{table.origin}: no row has {quoted(min(values))} in column {table.title(column)}: it has {others}"
            )
        kept &= rows if len(table) else kept
        table.uses[column] = CHOOSES
    if not kept.all():
        table.notes.append(f"{np.count_nonzero(~kept):,} rows left out by --where")
    return table.keep(kept)
