"""Optima by methods that share nothing with the product: brute force, and SciPy's MIP solver."""

from functools import cache
from itertools import combinations, product

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp


def fewest_payments(balances):
    """Try every group for the first entity, and so on."""

    @cache
    def most_groups(values):
        if not values:
            return 0
        first, rest = values[0], values[1:]
        subsets = (chosen for size in range(len(rest) + 1) for chosen in combinations(range(len(rest)), size))
        return 1 + max(
            most_groups(tuple(value for at, value in enumerate(rest) if at not in chosen))
            for chosen in subsets
            if first + sum(rest[at] for at in chosen) == 0
        )

    return len(balances) - most_groups(tuple(sorted(map(int, balances))))


def cheapest_flow(supplies, arcs):
    """`arcs` holds (tail, head, fixed cost, unit cost). None if the supplies cannot be routed."""
    count, total = len(arcs), sum(supply for supply in supplies if supply > 0)
    conservation = np.zeros((len(supplies), 2 * count))
    for at, (tail, head, _, _) in enumerate(arcs):
        conservation[tail, at], conservation[head, at] = 1, -1
    switches = np.hstack([np.eye(count), -total * np.eye(count)])
    solved = milp(
        [arc[3] for arc in arcs] + [arc[2] for arc in arcs],
        constraints=[LinearConstraint(conservation, supplies, supplies), LinearConstraint(switches, -np.inf, 0)],
        integrality=[0] * count + [1] * count,
        bounds=Bounds(0, [total] * count + [1] * count),
        options={"mip_rel_gap": 0},
    )
    return solved.fun if solved.success else None


def fewest_payments_by_mip(balances):
    """A switch for each debtor and creditor: this model knows nothing of groups."""
    debtors, creditors = np.flatnonzero(balances < 0), np.flatnonzero(balances > 0)
    return round(cheapest_flow(-balances, [(payer, receiver, 1, 0) for payer in debtors for receiver in creditors]))


def least_deviation(values, piles):
    """Times the number of piles."""
    heights = (
        [sum(value for value, at in zip(values, (0, *choice), strict=True) if at == pile) for pile in range(piles)]
        for choice in product(range(piles), repeat=len(values) - 1)
        if len({0, *choice}) == piles
    )
    return min(sum(abs(piles * height - sum(values)) for height in row) for row in heights)


def largest_subset_sum(weights, target):
    sums = {0}
    for weight in weights:
        sums |= {total + weight for total in sums if total + weight <= target}
    return max(sums)
