"""Amounts that go from one entity to another: debts or payments."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from islands_core.arrays import Array

Transfer = tuple[int, int, int]


class Transfers(NamedTuple):
    payers: Array
    receivers: Array
    amounts: Array

    @classmethod
    def of(cls, transfers: Iterable[Transfer]) -> "Transfers":
        payers, receivers, amounts = np.array(list(transfers), np.int64).reshape(-1, 3).T
        return cls(payers.astype(np.int32), receivers.astype(np.int32), amounts)

    def rows(self) -> list[Transfer]:
        return list(zip(self.payers.tolist(), self.receivers.tolist(), self.amounts.tolist(), strict=True))

    def take(self, positions: Array) -> "Transfers":
        return Transfers(self.payers[positions], self.receivers[positions], self.amounts[positions])

    def pairs(self) -> Array:
        """One number for each payer and receiver."""
        return self.payers.astype(np.int64) << 32 | self.receivers

    def in_order(self) -> "Transfers":
        return self.take(np.argsort(self.pairs()))

    def summed(self) -> "Transfers":
        """One transfer for each payer and receiver, in order. A negative sum goes the other way; zero is dropped."""
        ordered = self.in_order()
        starts = np.flatnonzero(np.diff(ordered.pairs(), prepend=-1))
        payers, receivers = ordered.payers[starts], ordered.receivers[starts]
        amounts = np.add.reduceat(ordered.amounts, starts)
        if (back := amounts < 0).any():
            return Transfers(
                np.where(back, receivers, payers), np.where(back, payers, receivers), abs(amounts)
            ).summed()
        return Transfers(payers, receivers, amounts).take(amounts != 0)

    def netted(self) -> "Transfers":
        """As `summed`, with what two owe each other cancelled."""
        back = self.payers > self.receivers
        low, high = np.minimum(self.payers, self.receivers), np.maximum(self.payers, self.receivers)
        return Transfers(low, high, np.where(back, -self.amounts, self.amounts)).summed()

    def amounts_between(self, others: "Transfers") -> Array:
        """Of transfers that are summed: the amount for the payer and receiver of each of the others, or zero."""
        pairs, wanted = np.r_[self.pairs(), -1], others.pairs()
        places = np.searchsorted(pairs[:-1], wanted)
        return np.where(pairs[places] == wanted, np.r_[self.amounts, 0][places], 0)
