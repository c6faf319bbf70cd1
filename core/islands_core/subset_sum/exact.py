"""The best subset, where finding it is cheap."""

import numpy as np

from islands_core.arrays import Array
from islands_core.jit import kernel
from islands_core.nearest import meet_below
from islands_core.sums import NOT_FOUND, meet, workspace

ROOM = 2**20 + 1  # every subset of 40 weights, or of many more if few fit the target
MOST_SUMS = 50_000_000  # four bytes each
MOST_WORD_STEPS = 1_000_000_000  # about a second


def best_subset(weights: Array, target: int) -> Array | None:
    """Marks for the ascending, positive weights, or None if neither method is cheap."""
    taken, count = np.zeros(len(weights), np.bool_), int(np.searchsorted(weights, target, "right"))
    if not count:
        return taken
    divisor = int(np.gcd.reduce(weights[:count]))
    values = weights[:count] // divisor
    target = min(target // divisor, int(values.sum()))
    if target <= MOST_SUMS and count * target // 64 <= MOST_WORD_STEPS and target < 2 ** (count // 2 + 6):
        _by_reachable_sums(values, target, taken)
        return taken
    order, chosen = np.r_[0:count:2, 1:count:2], np.empty(count, np.int64)
    room = min(ROOM, 2 ** min(30, (count + 1) // 2) + 1)
    space, surplus = workspace(room), int(values.sum()) - target
    if surplus < target:  # what is left out of a high target has fewer subsets
        found = meet(values[order], (count + 1) // 2, surplus, surplus, space, room, chosen)
        if found != NOT_FOUND:
            taken[np.delete(order, chosen[:found])] = True
            return taken
    found, exhaustive = meet_below(values[order], (count + 1) // 2, target, target, space, room, chosen)
    taken[order[chosen[:found]]] = True
    return taken if exhaustive or values[taken[:count]].sum() == target else None


@kernel
def _by_reachable_sums(values: Array, target: int, taken: Array) -> None:
    """A bit for each sum. Each sum remembers the item that first reached it."""
    reached, reached_by = np.zeros(target // 64 + 1, np.uint64), np.empty(target + 64, np.int32)
    reached[0], best, total = 1, 0, 0
    for item in range(len(values)):
        words, bits = values[item] // 64, np.uint64(values[item] % 64)
        total += values[item]
        for word in range(min(total, target) // 64, words - 1, -1):
            new = reached[word - words] << bits
            if bits and word > words:
                new |= reached[word - words - 1] >> (np.uint64(64) - bits)
            new &= ~reached[word]
            if new:
                reached[word] |= new
                for bit in range(64):
                    if (new >> np.uint64(bit)) & np.uint64(1) and 64 * word + bit <= target:
                        reached_by[64 * word + bit], best = item, max(best, 64 * word + bit)
        if best == target:
            break
    while best:
        taken[reached_by[best]] = True
        best -= values[reached_by[best]]
