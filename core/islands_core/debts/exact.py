"""Solve small ledgers outright."""

import numpy as np

from islands_core.arrays import Array
from islands_core.debts.partition import canonical
from islands_core.debts.reduction import reduce
from islands_core.jit import kernel

ALWAYS_SOLVED = 24  # the subset table takes 2**23 bytes and steps
MOST_LISTED_ENTITIES = 42  # meeting in the middle sorts 2**21 sums
MOST_SETS = 2_000_000
PACKING_STEPS = 100_000_000  # a few tenths of a second


def solve_exactly(balances: Array) -> Array | None:
    """An optimal partition, or None if the ledger is too large for that."""
    reduction = reduce(balances)
    labels = solve_reduced(reduction.balances)
    return None if labels is None else reduction.expand(labels)


def solve_reduced(balances: Array) -> Array | None:
    if not len(balances):
        return np.zeros(0, np.int32)
    if len(balances) <= ALWAYS_SOLVED:
        return by_subset_table(balances)
    return by_packing(balances) if len(balances) <= MOST_LISTED_ENTITIES else None


def _subset_sums(values: Array) -> Array:
    """The sum of each subset, indexed by its bit mask."""
    sums = np.zeros(1, np.int64)
    for value in values:
        sums = np.concatenate([sums, sums + value])
    return sums


def by_subset_table(balances: Array) -> Array:
    """Dynamic programming over subsets. The last entity's group is whatever the others leave."""
    others = balances[:-1]
    half = len(others) // 2
    low, high = _subset_sums(others[:half]), _subset_sums(others[half:])
    # most[mask] is the most disjoint zero-sum sets within the mask.
    most = np.zeros(1 << len(others), np.int8)
    _fill_table(most, low, high)
    labels = np.zeros(len(balances), np.int32)
    mask = len(most) - 1
    while mask:
        rest = {entity: mask ^ (1 << entity) for entity in range(len(others)) if mask >> entity & 1}
        entity = max(rest, key=lambda entity: most[rest[entity]])
        labels[entity], mask = most[rest[entity]], rest[entity]
    labels[-1] = most[-1]
    return canonical(labels)


@kernel
def _fill_table(most: Array, low: Array, high: Array) -> None:
    width = len(low)
    for upper in range(len(high)):
        row = most[upper * width : (upper + 1) * width]
        rest = upper
        while rest:  # dropping a high entity leads to an earlier row: these loops vectorise
            earlier = most[(upper ^ (rest & -rest)) * width :]
            for lower in range(width):
                row[lower] = max(row[lower], earlier[lower])
            rest &= rest - 1
        for lower in range(0 if upper else 1, width):
            best, rest = row[lower], lower
            while rest:
                best = max(best, row[lower ^ (rest & -rest)])
                rest &= rest - 1
            row[lower] = best + (low[lower] + high[upper] == 0)


def by_packing(balances: Array) -> Array | None:
    """List every zero-sum set, then pack them by branch and bound. None if either takes too long."""
    masks = _zero_sum_masks(balances)
    if masks is None:
        return None
    sizes = np.bitwise_count(masks).astype(np.int64)
    order = np.argsort(sizes, kind="stable")
    order = order[2 * sizes[order] <= len(balances)]  # the largest group is what the others leave
    chosen = np.zeros(len(balances), np.int64)
    count = _pack(masks[order], sizes[order], len(balances), chosen)
    if count < 0:
        return None
    labels = np.zeros(len(balances), np.int32)
    for label, mask in enumerate(chosen[:count], start=1):
        labels[(mask >> np.arange(len(balances))) & 1 == 1] = label
    return canonical(labels)


def _zero_sum_masks(balances: Array) -> Array | None:
    half = len(balances) // 2
    low, high = _subset_sums(balances[:half]), -_subset_sums(balances[half:])
    low_order, high_order = np.argsort(low), np.argsort(high)
    low, high = low[low_order], high[high_order]
    first = np.searchsorted(low, high)
    matches = np.searchsorted(low, high, "right") - first
    if matches.sum() > MOST_SETS:
        return None
    positions = np.repeat(first - (np.cumsum(matches) - matches), matches) + np.arange(matches.sum())
    return np.sort(low_order[positions] | np.repeat(high_order, matches) << half)[1:]


@kernel
def _pack(masks: Array, sizes: Array, entities: int, best: Array) -> int:
    """Write the most disjoint sets that leave a group over to `best`, and return their number, or -1 on giving up.

    Sets are taken in ascending size, so the size of the next one bounds how many groups can follow. Each depth
    keeps the sets that still fit, as a stretch of one stack.
    """
    stack = np.empty(len(masks) * (entities // 2 + 1) + 1, np.int32)
    cursor, end = np.zeros(entities + 1, np.int64), np.zeros(entities + 1, np.int64)
    left, taken = np.zeros(entities + 1, np.int64), np.zeros(entities + 1, np.int64)
    for index in range(len(masks)):
        stack[index] = index
    end[0], left[0] = len(masks), entities
    depth, record, steps = 0, 0, 0
    while depth >= 0:
        if cursor[depth] == end[depth] or depth + left[depth] // sizes[stack[cursor[depth]]] <= record + 1:
            depth -= 1
            continue
        index = stack[cursor[depth]]
        cursor[depth] += 1
        taken[depth], left[depth + 1] = masks[index], left[depth] - sizes[index]
        if depth + 1 > record:
            record = depth + 1
            for level in range(record):
                best[level] = taken[level]
        top = end[depth]
        largest = left[depth + 1] // 2
        for position in range(cursor[depth], end[depth]):
            steps += 1
            if sizes[stack[position]] > largest:
                break
            if not masks[stack[position]] & masks[index]:
                stack[top] = stack[position]
                top += 1
        if steps > PACKING_STEPS:
            return -1
        depth += 1
        cursor[depth], end[depth] = end[depth - 1], top
    return record
