"""Search only where some plans differ. An arc that all leave empty, or all fill, stays so."""

from collections.abc import Sequence

import numpy as np

from islands_core.arrays import Array
from islands_core.setoff.network import Network


class Union:
    """Of the network's own plan and others. Those need only say which arcs they use and fill."""

    def __init__(self, network: Network, others: Sequence[Array] = ()) -> None:
        self.network, self._plans = network, 0
        self._users, self._fillers = np.zeros((2, len(network.flows)), np.int32)
        for flows in (network.flows, *others):
            self.add(flows)

    def add(self, flows: Array) -> None:
        self._plans += 1
        self._users += flows > 0
        self._fillers += flows >= self.network.graph.capacities

    @property
    def popularity(self) -> Array:
        """The share of the plans that use each arc."""
        return self._users / self._plans

    @property
    def disputed(self) -> Array:
        """The payments that some plans make, and some do not."""
        return self.network.charged & (self._users > 0) & (self._users < self._plans)

    @property
    def free(self) -> Array:
        return (self._users > 0) & (self._fillers < self._plans)
