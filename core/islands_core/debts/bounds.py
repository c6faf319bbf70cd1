"""Lower bounds that need only counting."""

import numpy as np

from islands_core.arrays import Array
from islands_core.debts.reduction import reduce


def most_groups(balances: Array) -> int:
    """No partition of reduced balances has more groups: each has a debtor, a creditor and a third member."""
    debtors = int(np.count_nonzero(balances < 0))
    return min(debtors, len(balances) - debtors, len(balances) // 3)


def counting_bound(balances: Array) -> int:
    """No plan has fewer payments."""
    reduction = reduce(balances)
    return len(reduction.pairs) + len(reduction.balances) - most_groups(reduction.balances)
