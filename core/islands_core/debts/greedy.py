"""The best method of the expense apps: cancel equal pairs, then the largest debtor pays the largest creditor."""

import numpy as np

from islands_core.arrays import Array
from islands_core.debts.partition import canonical, payments, root_of
from islands_core.debts.reduction import reduce
from islands_core.jit import kernel


@kernel
def _sink_top(heap: Array, owed: Array) -> None:
    """Restore a heap of entities, largest amount first, after the top one's amount has fallen."""
    entity, position = heap[0], 0
    while 2 * position + 1 < len(heap):
        child = 2 * position + 1
        if child + 1 < len(heap) and owed[heap[child + 1]] > owed[heap[child]]:
            child += 1
        if owed[heap[child]] <= owed[entity]:
            break
        heap[position], position = heap[child], child
    heap[position] = entity


@kernel
def _match_largest(debtors: Array, creditors: Array, owed: Array, parent: Array) -> None:
    while len(debtors) and owed[debtors[0]]:
        debtor, creditor = debtors[0], creditors[0]
        paid = min(owed[debtor], owed[creditor])
        owed[debtor] -= paid
        owed[creditor] -= paid
        parent[root_of(parent, debtor)] = root_of(parent, creditor)
        _sink_top(debtors, owed)
        _sink_top(creditors, owed)
    for entity in range(len(parent)):
        parent[entity] = root_of(parent, entity)


def largest_first(balances: Array) -> Array:
    """The groups that greedy payments join. Reduced balances ascend, so each side in reverse is a heap."""
    debtors, creditors = (np.flatnonzero(side)[::-1].copy() for side in (balances < 0, balances > 0))
    parent = np.arange(len(balances), dtype=np.int32)
    _match_largest(debtors, creditors, np.abs(balances), parent)
    return canonical(parent)


def greedy_groups(balances: Array) -> Array:
    reduction = reduce(balances)
    return reduction.expand(largest_first(reduction.balances))


def greedy_payments(balances: Array) -> int:
    return payments(greedy_groups(balances))
