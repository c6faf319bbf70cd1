"""What every way of searching a ledger has in common."""

from abc import abstractmethod

from islands_core.arrays import Array
from islands_core.problem import Problem

MAX_ENTITIES = 1_000_000
# The balances' magnitudes add up to at most this, so no sum or difference of sums overflows 64 bits.
MAX_TOTAL = 2**62


class DebtProblem(Problem):
    """Built from int64 balances that sum to zero (positive: is owed). A cost is a number of payments."""

    @abstractmethod
    def groups(self, member: Array) -> Array:
        """For each balance given, the label of its zero-sum group, in [0, number of balances)."""
