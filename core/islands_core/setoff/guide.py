"""What the relaxation tells the search."""

from typing import NamedTuple

import numpy as np

from islands_core.arrays import Array, Arrays
from islands_core.setoff.network import Network
from islands_core.setoff.relaxation import Relaxation


class Guide(NamedTuple):
    """For each arc."""

    likely: Array  # to be used, from 0 to 1
    penalty: Array  # for using it, in payments. It is negative where not using it has one
    fill_gain: Array

    @classmethod
    def of(cls, relaxation: Relaxation) -> "Guide":
        return cls(
            *(each.astype(np.float32) for each in (relaxation.used, relaxation.penalties(), relaxation.fill_gains()))
        )

    @classmethod
    def blank(cls, arcs: int) -> "Guide":
        return cls(np.full(arcs, 0.5, np.float32), np.zeros(arcs, np.float32), np.zeros(arcs, np.float32))

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> "Guide":
        return cls(*(arrays[name] for name in cls._fields))

    def core(self, network: Network, reach: float) -> Array:
        """The arcs worth searching. The others are empty or full, and changing that has a penalty beyond `reach`."""
        stays_full = (network.flows == network.graph.capacities) & (np.minimum(self.fill_gain, -self.penalty) > reach)
        return ((network.flows > 0) | (self.penalty < reach)) & ~stays_full
