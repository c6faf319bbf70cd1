"""Which members an island keeps, breeds from and sends abroad.

Payments alone are too coarse a guide: most children tie with their parent, and the last few groups are luck. So a
member also scores for the worth of its small groups, which is what later episodes can build on.
"""

import numpy as np

from islands_core.arrays import Array
from islands_core.debts import partition
from islands_core.problem import Population

WORTH_WEIGHT = 10.0  # one more small group outweighs a payment: the island's record is kept apart
NICHE = 0.15  # members closer than this compete for one place, so that a population keeps several lines


class Ranking:
    def __init__(self, balances: Array, prices: Array, pairs: int) -> None:
        self.balances, self.prices = balances, prices
        self.ungrouped = pairs + len(balances)

    def cost(self, member: Array) -> int:
        return self.ungrouped - len(member) + partition.payments(member)

    def worth(self, member: Array) -> float:
        """Each group is worth 1 less the prices of its members, or nothing."""
        labels = member == np.arange(len(member))
        return float(np.maximum(0.0, labels - np.bincount(member, self.prices, len(member))).sum())

    def score(self, member: Array) -> float:
        """Lower is better. Rounded, so that the order of a sum decides nothing."""
        return round(self.cost(member) - WORTH_WEIGHT * self.worth(member), 6)

    def order(self, members: Array) -> Array:
        return np.argsort([self.score(member) for member in members], kind="stable")

    def admit(self, population: Population, newcomer: Array) -> bool:
        """It replaces the nearest member if that is close, and else the worst; never a better or an equal partition."""
        members = population.members
        if (members == newcomer).all(axis=1).any():  # as most migrants are, and far quicker to see than by distance
            return False
        distances = np.array([partition.distance(self.balances, newcomer, member) for member in members])
        rival = int(distances.argmin() if distances.min() < NICHE else self.order(members)[-1])
        if not distances.min() or self.score(newcomer) > self.score(members[rival]):
            return False
        members[rival], population.costs[rival] = newcomer, self.cost(newcomer)
        return True
