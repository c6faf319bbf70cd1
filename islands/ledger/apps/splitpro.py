"""SplitPro's export of the dealings with one friend. The file's owner is called You."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from islands.errors import InputError
from islands.ledger.amounts import find_currencies
from islands.ledger.currencies import read_currencies
from islands.ledger.entries import Entries, written
from islands.ledger.settings import ReadSettings
from islands.ledger.shapes.shape import Shape, columns_of, has_headings
from islands.tables.doubts import warn
from islands.tables.names import clean, number_names
from islands.tables.numbers import combined, read_together
from islands.tables.table import Table, quoted

OWNER = "You"


def read(table: Table, settings: ReadSettings) -> Entries:
    payer, *figures = columns_of(
        table, paid_by="has paid", you_lent="the friend owes", you_owe="You owe", settlement="was paid back"
    )
    table, currency = replace(table, by_program=True), find_currencies(table, settings)
    lent, borrowed, settled = read_together(table, figures, settings.decimal_mark)
    by_owner = table.has(payer, [OWNER])
    values = combined(
        [(1, lent), (-1, borrowed), (1, settled._replace(units=np.where(by_owner, settled.units, -settled.units)))]
    )
    friends = sorted({clean(name) for name in table.keep(~by_owner & (values.units != 0)).distinct(payer)})
    if len(friends) > 1:
        raise InputError(
            f"{table.origin} has dealings with {quoted(friends[0])} and {quoted(friends[1])}: export one friend at a "
            "time"
        )
    if not friends and len(table):
        warn(f"{table.origin} does not name the friend, who never paid, and is called 'Friend'.")
    names, places = number_names(pa.array([*(friends or ["Friend"]), OWNER]))
    debtors, creditors = (np.full(len(table), place, np.int32) for place in places)
    return written(names, debtors, creditors, values, read_currencies(table, currency, values)).read_from(table)


FITS = has_headings("paid by", "split type", "you lent", "you owe", "settlement")
SHAPE = Shape("splitpro", "only what is between the two counts", FITS, read, is_export=True)
