"""A bare list of what each paid, for costs that all share equally."""

from collections.abc import Sequence

import numpy as np

from islands.ledger.amounts import read_expenses
from islands.ledger.columns import amount_column, spare
from islands.ledger.entries import Entries
from islands.ledger.settings import ReadSettings
from islands.ledger.shapes.balances import PAID, name_column
from islands.ledger.shapes.expenses import SHARERS, read_payers, share_out
from islands.ledger.shapes.shape import Shape
from islands.ledger.unused import check_remarks_on_shares
from islands.tables.doubts import warn
from islands.tables.table import Preview, Table, quoted

WEIGHTS = ("people", "days", "count", "units", "qty", "quantity", "hours")  # which are harmless in other shapes


def _columns(header: Sequence[str], settings: ReadSettings) -> list[int]:
    name = name_column(header, settings)
    paid = None if name is None else amount_column(header, settings, (*PAID, "amount") if settings.format else PAID)
    return list(dict.fromkeys(found for found in (name, paid) if found is not None))


def fits(preview: Preview, settings: ReadSettings) -> bool:
    return len(_columns(preview.header, settings)) == 2


def read(table: Table, settings: ReadSettings) -> Entries:
    name, paid = _columns(table.header, settings)
    table.uses[name] = "has paid, and shares"
    if (listed := spare(table, SHARERS)) is not None:
        warn(
            f"{table.origin}: column {table.title(listed)} may say who shares, but was not used. If it does, head the "
            f"names {quoted('paid by')}."
        )
    if (weights := spare(table, WEIGHTS)) is not None:
        warn(f"{table.origin}: column {table.title(weights)} may change the shares, but all were taken to be equal.")
    amounts = read_expenses(table, [name], paid, settings)
    payers = read_payers(amounts.table, name)
    everyone = [(payer, 1) for payer in sorted(set(payers))]
    check_remarks_on_shares(amounts.table, np.ones(len(payers), np.bool_))
    return share_out(amounts, [[(payer, 1)] for payer in payers], [everyone] * len(payers), "")


SHAPE = Shape("contributions", "all who are listed share equally", fits, read)
