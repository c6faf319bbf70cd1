"""What every shape is read into: who owes whom how much, in which currency."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from islands.tables.names import number_names
from islands.tables.numbers import Numbers
from islands.tables.table import Table
from islands_core.arrays import Array

NOBODY = -1  # the other party of a balance


class Currencies(NamedTuple):
    names: Sequence[str]  # "" where the ledger names none
    of: Array  # for each entry

    def take(self, positions: Array) -> "Currencies":
        return Currencies(self.names, self.of[positions])


class Entries(NamedTuple):
    names: pa.Array  # sorted
    debtors: Array
    creditors: Array
    units: Array  # of 10**-decimals, exact: integers, or fractions for shares
    decimals: int
    places: Array  # the decimals that each entry is to be settled in
    currencies: Currencies
    note: str = ""  # more on how the file was read
    table: Table | None = None  # the rows that counted
    signs: Array | None = None  # of those rows' amounts; 0 for one that a remark cannot turn, such as a repayment
    rows: Array | None = None  # in a list of debts, the row of that table that each of the first entries is from

    def read_from(self, table: Table, signs: Array | None = None) -> "Entries":
        return self._replace(table=table, signs=signs)

    def nets(self) -> dict[tuple[str, str], Fraction]:
        """By currency and name, without zeros. It is slow, and meant for a check on a small file."""
        names, nets = [*self.names.to_pylist(), ""], defaultdict[tuple[str, str], Fraction](Fraction)
        rows = zip(
            *(column.tolist() for column in (self.currencies.of, self.debtors, self.creditors, self.units)), strict=True
        )
        for currency, debtor, creditor, units in rows:
            for party, sign in ((debtor, -1), (creditor, 1)):
                nets[self.currencies.names[currency], names[party]] += sign * Fraction(units) / 10**self.decimals
        return {key: net for key, net in nets.items() if net and key[1]}


def written(names: pa.Array, debtors: Array, creditors: Array, amounts: Numbers, currencies: Currencies) -> Entries:
    """Entries whose amounts stand in the file."""
    return Entries(names, debtors, creditors, amounts.units, amounts.decimals, amounts.places, currencies)


def owed(names: pa.Array, entities: Array, amounts: Numbers, currencies: Currencies) -> Entries:
    """Entries for net balances."""
    return written(names, np.full(len(entities), NOBODY, np.int32), entities, amounts, currencies)


def together(first: Entries, second: Entries) -> Entries:
    """The entries of two tables. Where one names a single currency and the other none, it is that one for both."""
    names, places = number_names(pa.concat_arrays([first.names, second.names]))
    place = [np.append(each, NOBODY) for each in np.split(places, [len(first.names)])]
    both, decimals = (first, second), max(first.decimals, second.decimals)
    codes = sorted({code for entries in both for code in entries.currencies.names})
    codes = codes[1:] if len(codes) == 2 and not codes[0] else codes
    of = [
        np.array([codes.index(code) if code in codes else 0 for code in each.currencies.names], np.int32)[
            each.currencies.of
        ]
        for each in both
    ]
    return first._replace(
        names=names,
        debtors=np.concatenate([at[each.debtors] for at, each in zip(place, both, strict=True)]),
        creditors=np.concatenate([at[each.creditors] for at, each in zip(place, both, strict=True)]),
        units=np.concatenate([each.units.astype(object) * 10 ** (decimals - each.decimals) for each in both]),
        decimals=decimals,
        places=np.concatenate([each.places for each in both]),
        currencies=Currencies(codes, np.concatenate(of)),
    )
