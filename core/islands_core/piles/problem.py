"""What every way of making piles has in common."""

import numpy as np

from islands_core.arrays import Array
from islands_core.jit import kernel
from islands_core.problem import Problem

MAX_ITEMS = 1_000_000
MAX_PILES = 10_000
MAX_PRODUCT = 2**61  # of the values' total and the number of piles
PILE = np.int16


class PilesProblem(Problem):
    """The values descend, and none is negative. A member holds the pile of each, and leaves no pile empty."""

    def __init__(self, values: Array, piles: int) -> None:
        self.values, self.piles, self.total = values, piles, int(values.sum())

    def heights(self, member: Array) -> Array:
        heights = np.zeros(self.piles, np.int64)
        np.add.at(heights, member, self.values)
        return heights

    def cost(self, member: Array) -> int:
        return int(np.abs(self.piles * self.heights(member) - self.total).sum())

    def bound(self) -> int:
        """What lies above the mean equals what is missing below it, so the deviation is twice either."""
        values, piles, total = self.values, self.piles, self.total
        divisor = max(1, int(np.gcd.reduce(values)))
        spare = total // divisor % piles  # units that cannot be shared evenly
        too_large = int(np.maximum(0, piles * values[:piles] - total).sum())
        # Of the largest k * piles + 1 values, some pile holds k + 1.
        sums, rounds = np.r_[0, np.cumsum(values)], np.arange((len(values) - 1) // piles + 1)
        crowded = int((sums[rounds * piles + 1] - sums[rounds * (piles - 1)]).max())
        return 2 * max(spare * (piles - spare) * divisor, too_large, piles * crowded - total)

    def check_member(self, member: Array) -> None:
        if not np.array_equal(np.unique(member), np.arange(self.piles)):
            raise ValueError("a member has an empty pile, or one that does not exist")

    def fingerprint(self, member: Array) -> bytes:
        return _first_of_pile(member).tobytes()

    def distance(self, first: Array, second: Array) -> float:
        return float(np.mean(_first_of_pile(first) != _first_of_pile(second)))


def _first_of_pile(member: Array) -> Array:
    return np.unique(member, return_index=True)[1][member]


@kernel
def fill_empty(member: Array, piles: int) -> None:
    """Give each empty pile the smallest value that is not alone. That never adds to the deviation."""
    sizes, item = np.zeros(piles, np.int64), len(member) - 1
    for pile in member:
        sizes[pile] += 1
    for pile in range(piles):
        if not sizes[pile]:
            while sizes[member[item]] < 2:
                item -= 1
            sizes[member[item]] -= 1
            member[item], sizes[pile] = pile, 1
