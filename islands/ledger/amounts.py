"""The column of amounts that most shapes have, with its currencies."""

from collections.abc import Sequence

import numpy as np

from islands.ledger.columns import currency_column
from islands.ledger.currencies import read_currencies
from islands.ledger.entries import Currencies
from islands.ledger.extras import total_rows, without_notes
from islands.ledger.reading import Reading
from islands.tables.numbers import Numbers, read_numbers
from islands.tables.table import Table


def read_amounts(
    table: Table, parties: Sequence[int], amount: int, reading: Reading
) -> tuple[Table, Numbers, Currencies]:
    """The table without its notes and totals, and the amount and currency of each row that is left."""
    table, currency = without_notes(table, [amount], parties), currency_column(table.header, reading)
    values = read_numbers(table, [amount], reading.decimal_mark)
    if any(table.blank(party).any() for party in parties):
        kept = ~total_rows(table, parties, amount, values, _stated(table, currency))
        table, values = table.keep(kept), values.take(kept)
    return table, values, read_currencies(table, currency, values)


def _stated(table: Table, column: int | None) -> Currencies:
    """Unchecked, since a total often has no currency."""
    if column is None:
        return Currencies([""], np.zeros(len(table), np.int32))
    encoded = table.columns[column].cells.dictionary_encode()
    return Currencies(encoded.dictionary.to_pylist(), encoded.indices.to_numpy())
