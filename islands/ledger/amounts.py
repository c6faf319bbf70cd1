"""The column of amounts that most shapes have, with its currencies."""

from collections.abc import Sequence

import numpy as np
import pyarrow.compute as pc

from islands.errors import InputError
from islands.ledger.columns import currency_column
from islands.ledger.currencies import read_currencies, unread_currencies
from islands.ledger.entries import Currencies
from islands.ledger.extras import total_rows, with_last_total_unnamed, without_notes
from islands.ledger.settings import ReadSettings
from islands.tables.numbers import Numbers, read_numbers
from islands.tables.table import Table, flags, quoted


def read_amounts(
    table: Table, parties: Sequence[int], amount: int, settings: ReadSettings
) -> tuple[Table, Numbers, Currencies]:
    """The table without its notes and totals, and the amount and currency of each row that is left."""
    table = without_notes(with_last_total_unnamed(table, parties), [amount], parties)
    currency = currency_column(table.header, settings)
    if currency is None and not settings.currency_column and (unread := unread_currencies(table, [*parties, amount])):
        raise InputError(
            f"{table.origin} has several currencies in column {quoted(unread)}: if the amounts are in those, give it "
            "as --currency-column, and otherwise give --currency-column none"
        )
    _check_no_spill(table, amount)
    values = read_numbers(table, [amount], settings.decimal_mark)
    if any(table.blank(party).any() for party in parties):
        kept = ~total_rows(table, parties, amount, values, _stated(table, currency))
        table, values = table.keep(kept), values.take(kept)
    return table, values, read_currencies(table, currency, values)


def _check_no_spill(table: Table, amount: int) -> None:
    """Digits in an unnamed column right after the amount are the rest of a number whose comma was not quoted."""
    if table.header[amount + 1 : amount + 2] == [""]:
        spilt = flags(pc.match_substring_regex(table.columns[amount + 1].cells, r"^\d\d\d?(\.\d+)?$"))
        if spilt.any():
            text = quoted(",".join(table.cell(spilt.argmax(), column) for column in (amount, amount + 1)))
            raise table.refusal(spilt.argmax(), f"{text} is two cells: put it in quotation marks, or head the second")


def _stated(table: Table, column: int | None) -> Currencies:
    """Unchecked, since a total often has no currency."""
    if column is None:
        return Currencies([""], np.zeros(len(table), np.int32))
    encoded = table.columns[column].cells.dictionary_encode()
    return Currencies(encoded.dictionary.to_pylist(), encoded.indices.to_numpy())
