"""Optima by methods that share nothing with the product: brute force, and SciPy's MIP solver."""

from collections import Counter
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


def cheapest_flow(supplies, arcs, limits=None):
    """`arcs` holds (tail, head, fixed cost, unit cost). None if the supplies cannot be routed."""
    count, total = len(arcs), sum(supply for supply in supplies if supply > 0)
    conservation = np.zeros((len(supplies), 2 * count))
    for at, (tail, head, _, _) in enumerate(arcs):
        conservation[tail, at], conservation[head, at] = 1, -1
    most = np.full(count, total) if limits is None else limits
    switches = np.hstack([np.eye(count), -np.diag(most)])
    solved = milp(
        [arc[3] for arc in arcs] + [arc[2] for arc in arcs],
        constraints=[LinearConstraint(conservation, supplies, supplies), LinearConstraint(switches, -np.inf, 0)],
        integrality=[0] * count + [1] * count,
        bounds=Bounds(0, [*most] + [1] * count),
        options={"mip_rel_gap": 0},
    )
    return solved.fun if solved.success else None


def fewest_payments_by_mip(balances):
    """A switch for each debtor and creditor: this model knows nothing of groups."""
    debtors, creditors = np.flatnonzero(balances < 0), np.flatnonzero(balances > 0)
    return round(cheapest_flow(-balances, [(payer, receiver, 1, 0) for payer in debtors for receiver in creditors]))


def net_debts(debts):
    """Rows of debtor, creditor and amount, with what two owe each other cancelled."""
    owed = Counter()
    for debtor, creditor, amount in debts:
        owed[debtor, creditor] += amount
        owed[creditor, debtor] -= amount
    return [(*pair, amount) for pair, amount in sorted(owed.items()) if amount > 0]


def left_open(debts, payments):
    left = Counter()
    for (debtor, creditor, amount), paid in zip(debts, payments, strict=True):
        left[debtor] += amount - paid
        left[creditor] -= amount - paid
    return any(left.values())


def every_plan(debts):
    """What is paid of each net debt."""
    return [plan for plan in product(*(range(amount + 1) for *_, amount in debts)) if not left_open(debts, plan)]


def fewest_along_debts(debts, least_cash):
    """Payments and, if it is to be least, cash. The cost of a payment is below that of a unit of cash."""
    if not debts:
        return 0, 0
    supplies = np.zeros(1 + max(max(debt[:2]) for debt in debts), np.int64)
    for debtor, creditor, amount in debts:
        supplies[[debtor, creditor]] += amount, -amount
    price, limits = (len(debts) + 1) * least_cash, np.array([amount for *_, amount in debts])
    cost = round(cheapest_flow(supplies, [(debtor, creditor, 1, price) for debtor, creditor, _ in debts], limits))
    return divmod(cost, price)[::-1] if least_cash else (cost, None)


def fewest_existing_by_cuts(debts):
    """In Python's integers, whatever their size. Some debts suffice if they can carry every set's surplus out of it."""
    nodes = {node for debt in debts for node in debt[:2]}
    sets = [set(chosen) for size in range(1, len(nodes)) for chosen in combinations(nodes, size)]
    surpluses = [sum(amount * ((a in inside) - (b in inside)) for a, b, amount in debts) for inside in sets]
    return next(
        count
        for count in range(len(debts) + 1)
        for used in combinations(debts, count)
        if all(
            sum(amount for a, b, amount in used if a in inside and b not in inside) >= surplus
            for inside, surplus in zip(sets, surpluses, strict=True)
        )
    )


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
