"""The CSV of `hledger balance`. A cell may hold several commodities, and a parent account its children's sum."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np
import pyarrow as pa

from islands.ledger.amounts import Amounts, read_amounts
from islands.ledger.entries import Entries
from islands.ledger.settings import ReadSettings
from islands.ledger.shapes import balances
from islands.ledger.shapes.shape import Shape
from islands.tables.numbers import looks_numeric
from islands.tables.table import Preview, Table, quoted

HEADERS = (
    ["account", "balance"],
    ["account", "commodity", "balance"],
    ["account", "period", "start_date", "end_date", "commodity", "value"],
)


def fits(preview: Preview, settings: ReadSettings) -> bool:
    tree = any(":" in row[0].rstrip(":") for row in preview.rows)
    return preview.header in HEADERS or (tree and [title.lower() for title in preview.header] in HEADERS[:1])


def read(table: Table, settings: ReadSettings) -> Entries:
    account, balance = 0, len(table.header) - 1
    table.uses[account] = "the party"
    cells = [_commodities(text) for text in table.texts(balance)]
    table = table.take(np.repeat(np.arange(len(table)), list(map(len, cells))))
    table = table.with_cells(balance, pa.array([piece for pieces in cells for piece in pieces], pa.string()))
    if "commodity" in table.header and not settings.currency_column:
        settings = replace(settings, currency_column="commodity")
    amounts = balances.without_totals(
        read_amounts(table.keep(~table.has(account, ["Total:", "total"])), [account], balance, settings), account
    )
    return balances.as_balances(_without_parents(amounts, account), account)


def _commodities(text: str) -> list[str]:
    pieces = text.split(", ")
    return pieces if all(looks_numeric(piece) and re.search(r"[^-\d., ]", piece) for piece in pieces) else [text]


def _without_parents(amounts: Amounts, account: int) -> Amounts:
    """In a tree, a parent's row includes its children's. In a flat list it does not, and all rows sum to zero."""
    table, values, currencies = amounts
    keys = list(zip(table.texts(account), currencies.of.tolist(), strict=True))
    listed, below = {name for name, _ in keys}, Counter[tuple[str, int]]()
    parents = set()
    for (name, currency), units in zip(keys, values.units.tolist(), strict=True):
        ancestors = (name[:at] for at in range(len(name) - 1, 0, -1) if name[at] == ":")
        if parent := next((ancestor for ancestor in ancestors if ancestor in listed), None):
            below[parent, currency] += units
            parents.add(parent)
    if not parents:
        return amounts
    own = values.units - np.array([below[key] for key in keys], values.units.dtype)
    is_parent = table.has(account, parents)
    if own[is_parent].any() and not values.units.sum():
        doubt = "so each row was read as that account's own. If it includes theirs, export without --tree"
        table.warn(
            is_parent,
            lambda row: f"{quoted(table.cell(row, account))} has sub-accounts, but is not their sum, {doubt}.",
        )
        return amounts
    table.notes.append("a parent account includes its children")
    kept = ~is_parent | (own != 0)
    return Amounts(table.keep(kept), values._replace(units=own).take(kept), currencies.take(kept))


SHAPE = Shape("hledger", "positive is owed", fits, read)
