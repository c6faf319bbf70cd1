"""IHateMoney's export of bills, as CSV or JSON."""

import re

from islands.ledger.apps.bills import read_bills
from islands.ledger.entries import Entries
from islands.ledger.settings import ReadSettings
from islands.ledger.shapes.shape import Shape, has_headings
from islands.tables.table import Table


def read(table: Table, settings: ReadSettings) -> Entries:
    # Its CSV puts an apostrophe before a cell that a spreadsheet would take for a formula.
    return read_bills(
        table, settings, ", ", {}, str if table.by_program else lambda text: re.sub("^'(?=[=+@-])", "", text)
    )


SHAPE = Shape(
    "ihatemoney",
    "the payer is owed",
    has_headings("payer name", "amount", "payer weight", "owers"),
    read,
    is_export=True,
)
