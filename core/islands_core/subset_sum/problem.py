"""What every way of searching for a subset has in common."""

import numpy as np

from islands_core.arrays import Array
from islands_core.problem import Problem

MAX_ITEMS = 1_000_000
MAX_TOTAL = 2**61  # of the weights, and of the target


class SubsetProblem(Problem):
    """The weights are positive and ascend. A member marks those that are taken."""

    def __init__(self, weights: Array, target: int) -> None:
        self.weights, self.target = weights, target

    def cost(self, member: Array) -> int:
        """A sum above the target costs all of itself, which is more than any gap."""
        total = int(self.weights[member].sum())
        return self.target - total if total <= self.target else total

    def nothing(self) -> Array:
        return np.zeros(len(self.weights), np.bool_)
