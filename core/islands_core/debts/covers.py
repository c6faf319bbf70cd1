"""List every way to cover one small entity with entities of the other sign alone."""

import numpy as np

from islands_core.arrays import Array
from islands_core.debts.zero_sets import Kinds
from islands_core.jit import kernel

MOST_COVERS = 2_000  # of one entity: with more, it is not what limits the groups
MOST_STEPS = 300_000
LONGEST_COVER = 24
MOST_LISTED = 300
MOST_FAILURES = 10  # larger entities only have more covers


def single_covers(kinds: Kinds, side: int) -> tuple[list[int], list[Array]]:
    """The kinds of this sign whose covers are all listed, and those groups, as an array of rows for each size."""
    by_magnitude = np.argsort(np.abs(kinds.values), kind="stable")
    on_side = np.sign(kinds.values[by_magnitude]) == side
    others = by_magnitude[~on_side]
    values, counts = np.abs(kinds.values[others]), kinds.counts[others]
    found, sizes = np.empty((MOST_COVERS, LONGEST_COVER), np.int64), np.empty(MOST_COVERS, np.int64)
    groups: dict[int, list[Array]] = {}
    listed, failures = [], 0
    for kind in by_magnitude[on_side][:MOST_LISTED].tolist():
        count = _list_covers(values, counts, abs(int(kinds.values[kind])), found, sizes)
        failures += count < 0
        if failures > MOST_FAILURES:
            break
        if count >= 0:
            listed.append(kind)
            for size in np.unique(sizes[:count]).tolist():
                covers = others[found[:count][sizes[:count] == size, :size]]
                groups.setdefault(size, []).append(np.column_stack([covers, np.full(len(covers), kind)]))
    return listed, [np.concatenate(groups[size]).astype(np.int32) for size in sorted(groups)]


@kernel
def _list_covers(values: Array, counts: Array, target: int, found: Array, sizes: Array) -> int:
    """Depth first over ascending values. Returns how many covers there are, or -1 if that is not known."""
    path = np.zeros(LONGEST_COVER + 1, np.int64)
    depth, count = 0, 0
    for _ in range(MOST_STEPS):
        kind = path[depth]
        if kind == len(values) or values[kind] > target:
            if not depth:
                return count
            depth -= 1
            target += values[path[depth]]
            path[depth] += 1
        elif depth >= counts[kind] and path[depth - counts[kind]] == kind:
            path[depth] += 1
        elif depth == LONGEST_COVER or count == len(found):
            return -1
        elif values[kind] == target:
            for position in range(depth + 1):
                found[count, position] = path[position]
            sizes[count] = depth + 1
            count += 1
            path[depth] += 1
        else:
            target -= values[kind]
            depth += 1
            path[depth] = kind
    return -1
