"""The best piles of a few values."""

import numpy as np

from islands_core.arrays import Array
from islands_core.jit import kernel
from islands_core.piles.problem import PILE, PilesProblem, fill_empty
from islands_core.subset_sum.exact import best_subset

MOST_ITEMS = 40
MOST_STEPS = 30_000_000  # a few tenths of a second


def solve_exactly(problem: PilesProblem, member: Array) -> tuple[Array, bool]:
    """A member at least as good as this one, and whether it is proven the best."""
    values, best, proven = problem.values.copy(), member.copy(), False
    if problem.piles == 2:
        positive = np.flatnonzero(values)[::-1]
        if (half := best_subset(values[positive], problem.total // 2)) is not None:
            best, proven = np.zeros(len(values), PILE), True
            best[positive] = half
    elif len(values) <= MOST_ITEMS:
        proven = _branch(values, problem.piles, problem.cost(member) // 2, problem.bound() // 2, best)
    fill_empty(best, problem.piles)
    return best, proven


@kernel
def _branch(values: Array, piles: int, record: int, bound: int, best: Array) -> bool:
    """Place the values in turn while the excess over the mean is below the record. False if the steps run out."""
    total, count = values.sum(), len(values)
    excess_of = np.full(piles, -total)  # as all costs, times the number of piles
    pile_of, excess, item = np.full(count, -1), np.zeros(count + 1, np.int64), 0
    for _ in range(MOST_STEPS):
        if item < 0 or record <= bound:
            return True
        value, pile = piles * values[item], pile_of[item]
        if pile >= 0:
            excess_of[pile] -= value
        pile += 1
        while pile < piles:
            excess[item + 1] = excess[item] + max(0, excess_of[pile] + value) - max(0, excess_of[pile])
            repeated = False  # piles of one height are interchangeable
            for other in range(pile):
                repeated |= excess_of[other] == excess_of[pile]
            if excess[item + 1] < record and not repeated:
                break
            pile += 1
        if pile == piles:
            pile_of[item], item = -1, item - 1
            continue
        pile_of[item] = pile
        excess_of[pile] += value
        if item + 1 < count:
            item += 1
        else:
            record = excess[count]
            for placed in range(count):
                best[placed] = pile_of[placed]
    return False
