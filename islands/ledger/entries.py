"""What every shape is read into: who owes whom how much, in which currency."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from islands.tables.numbers import Numbers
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


def written(names: pa.Array, debtors: Array, creditors: Array, amounts: Numbers, currencies: Currencies) -> Entries:
    """Entries whose amounts stand in the file."""
    return Entries(names, debtors, creditors, amounts.units, amounts.decimals, amounts.places, currencies)


def owed(names: pa.Array, entities: Array, amounts: Numbers, currencies: Currencies) -> Entries:
    """Entries for net balances."""
    return written(names, np.full(len(entities), NOBODY, np.int32), entities, amounts, currencies)
