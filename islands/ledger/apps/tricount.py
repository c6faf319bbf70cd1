"""Tricount's data dump, and the files of two scripts that fetch a tricount."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from islands.errors import InputError
from islands.ledger.amounts import Amounts, find_currencies
from islands.ledger.currencies import read_currencies
from islands.ledger.entries import Entries
from islands.ledger.settings import ReadSettings
from islands.ledger.shapes.expenses import share_out
from islands.ledger.shapes.paid_and_owed import named_columns
from islands.ledger.shapes.shape import Shape, columns_of, has_headings
from islands.tables.doubts import warn
from islands.tables.names import check_names, clean
from islands.tables.numbers import read_numbers
from islands.tables.table import Preview, Table, quoted

DUMP = has_headings("title", "amount", "currency", "transaction type", "paid by", "date time")
EXPORTER = has_headings("who paid", "total", "currency", "local total", "local currency")
DOWNLOADER = has_headings("who paid", "total", "currency", "description", "when", "involved")
FOOTER = r"^tricount .* - Exported on"


def fits(preview: Preview, settings: ReadSettings) -> bool:
    return any(layout(preview, settings) for layout in (DUMP, EXPORTER, DOWNLOADER))


def read(table: Table, settings: ReadSettings) -> Entries:
    return read_all(table, (), settings)


def read_all(table: Table, others: Sequence[Table], settings: ReadSettings) -> Entries:
    table, preview = replace(table, by_program=True), Preview(list(table.header), [])
    if EXPORTER(preview, settings):
        return _read_exporter(table, settings)
    if not DUMP(preview, settings):
        raise InputError(
            f"{table.origin} is from a script that loses uneven shares and the kind of each row: ask Tricount for its "
            "own export"
        )
    footers = table.matching(0, FOOTER)
    if footers[:-1].any() or any(len(other) for other in others):
        raise table.refusal(
            footers.argmax(), "another tricount follows, with other members: save each as a file of its own"
        )
    return _read_dump(table.keep(~footers), settings)


def _read_dump(table: Table, settings: ReadSettings) -> Entries:
    """An expense has a negative amount, and an income a positive one. A repayment goes the way of an expense."""
    amount, kind, payer = columns_of(
        table, amount="the amount", transaction_type="says which rows are repayments", paid_by="has paid"
    )
    currency, shares = find_currencies(table, settings), named_columns(table.header, "Impacted to (.+)")
    values = read_numbers(table, [amount], settings.decimal_mark).without_trailing_zeros()
    values = values._replace(units=np.where(table.matching(kind, "^balance$"), np.abs(values.units), -values.units))
    return _shared(Amounts(table, values, read_currencies(table, currency, values)), payer, shares, settings)


def _read_exporter(table: Table, settings: ReadSettings) -> Entries:
    amount, payer = columns_of(table, total="the amount", who_paid="has paid")
    currency = find_currencies(table, settings)
    members = set(named_columns(table.header, "Local Share (.+)").values())
    shares = {at: name for at, name in named_columns(table.header, "Share (.+)").items() if name in members}
    values = read_numbers(table, [amount], settings.decimal_mark).without_trailing_zeros()
    return _shared(Amounts(table, values, read_currencies(table, currency, values)), payer, shares, settings)


def _shared(amounts: Amounts, payer: int, shares: dict[int, str], settings: ReadSettings) -> Entries:
    table = amounts.table
    if not shares:
        raise InputError(f"{table.origin} has no column with a member's share: export it again")
    table.uses.update({at: f"the share of {quoted(name)}" for at, name in shares.items()})
    check_names(table, payer)
    cells = (
        np.abs(read_numbers(table, list(shares), settings.decimal_mark, blank_is_zero=True).units)
        .reshape(len(shares), -1)
        .T
    )
    sharers = (
        [(name, units) for name, units in zip(shares.values(), row, strict=True) if units] for row in cells.tolist()
    )
    if len(amounts.currencies.names) > 1:
        warn(f"{table.origin}: each currency was settled apart, where Tricount converts them into the group's.")
    return share_out(amounts, ([(clean(name), 1)] for name in table.texts(payer)), sharers, "")


SHAPE = Shape("tricount", "the payer is owed", fits, read, is_export=True, read_all=read_all)
