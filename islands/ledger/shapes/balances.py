"""One net balance in each row."""

import logging
from collections.abc import Sequence

import numpy as np

from islands.ledger.amounts import read_amounts
from islands.ledger.columns import amount_column, column
from islands.ledger.entries import Entries, owed
from islands.ledger.extras import says_total
from islands.ledger.settings import ReadSettings
from islands.ledger.shapes.shape import Shape
from islands.tables.names import read_names
from islands.tables.table import Preview, Table, quoted

log = logging.getLogger("islands")

NAME = ("name", "entity", "entity name", "person", "participant", "member", "party", "player", "company", "account")
BALANCE = ("net balance", "balance", "net", "net amount", "net position", "saldo", "solde")


def _columns(header: Sequence[str], settings: ReadSettings) -> list[int]:
    name = column(header, settings.name_column, NAME, "name")
    usual = (*BALANCE, "amount") if settings.format else BALANCE  # a bare amount does not say which sign is owed
    balance = None if name is None else amount_column(header, settings, usual)
    return list(dict.fromkeys(found for found in (name, balance) if found is not None))


def fits(preview: Preview, settings: ReadSettings) -> bool:
    return len(_columns(preview.header, settings)) == 2


def read(table: Table, settings: ReadSettings) -> Entries:
    name, balance = _columns(table.header, settings)
    table, amounts, currencies = read_amounts(table, [name], balance, settings)
    # "Total" is an entity too, unless it holds the sum of the others. That sum is zero if nothing else is wrong.
    labelled = says_total(table, name)
    if labelled.any():
        sums = [amounts.units[~labelled & (currencies.of == index)].sum() for index in range(len(currencies.names))]
        totals = labelled & (amounts.units == np.array(sums, object)[currencies.of])
        if labelled[-1] and not totals[-1] and amounts.units[currencies.of == currencies.of[-1]].sum():
            log.warning("%s: this total is not the sum of the rows above, and was skipped.", table.where(-1))
            totals[-1] = True
        table, amounts, currencies = table.keep(~totals), amounts.take(~totals), currencies.take(~totals)
    names, (entities,) = read_names(table, [name])
    _, first = np.unique(entities.astype(np.int64) * len(currencies.names) + currencies.of, return_index=True)
    if len(first) < len(table):
        row = int(np.setdiff1d(np.arange(len(table)), first)[0])
        log.warning("%s: %s is listed again. Its balances were added.", table.where(row), quoted(table.cell(row, name)))
    return owed(names, entities, amounts, currencies)


SHAPE = Shape("balances", "positive is owed", fits, read)
