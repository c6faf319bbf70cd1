"""Lower bounds that need only counting."""

import numpy as np

from islands_core.arrays import Array
from islands_core.debts.reduction import reduce


def most_groups(balances: Array) -> int:
    """No partition of reduced balances has more groups: each has a debtor, a creditor and a third member."""
    if not len(balances):
        return 0
    debts, credits = -balances[balances < 0][::-1], balances[balances > 0][::-1]
    return min(len(balances) // 3, _most_groups_of_side(debts, credits), _most_groups_of_side(credits, debts))


def _most_groups_of_side(side: Array, others: Array) -> int:
    """If the j largest of the others take k of this side to cover, those k lie in j groups at most. Both descend."""
    needed = np.searchsorted(np.cumsum(side), np.cumsum(others)) + 1
    return len(side) - max(0, int((needed - np.arange(1, len(others) + 1)).max()))


def counting_bound(balances: Array) -> int:
    """No plan has fewer payments."""
    reduction = reduce(balances)
    return len(reduction.pairs) + len(reduction.balances) - most_groups(reduction.balances)
