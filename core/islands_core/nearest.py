"""Come as near to a sum as can be, from below, where `sums` must hit it."""

import numpy as np

from islands_core.arrays import Array, Rng
from islands_core.jit import int64, kernel
from islands_core.rng import shuffle
from islands_core.sums import NO_CEILING, Workspace, list_subsets, trace

MET = 40  # values that meet in the middle at each scale
LEAST_PAIRED = 24  # with fewer values left, their differences are too few to help


@kernel
def meet_below(
    values: Array, middle: int, target: int, ceiling: int, space: Workspace, room: int, chosen: Array
) -> tuple[int, bool]:
    """As `sums.meet`, for the largest sum up to a target of 0 or more. Also says whether every subset was tried."""
    left_end = list_subsets(values, int64(0), middle, ceiling, space, int64(0), room)
    right_end = list_subsets(values, middle, len(values), ceiling, space, left_end, room)
    order = np.argsort(space.sums[:left_end])
    ascending = space.sums[:left_end][order]
    best, left, right = 0, 0, left_end
    for node in range(left_end, right_end):
        place = np.searchsorted(ascending, target - space.sums[node], "right") - 1
        if place >= 0 and ascending[place] + space.sums[node] > best:
            best, left, right = ascending[place] + space.sums[node], order[place], node
            if best == target:
                break
    return trace(space, int64(left), int64(right), chosen), max(left_end, right_end - left_end) < room


@kernel
def approach(values: Array, target: int, space: Workspace, room: int, rng: Rng) -> Array:
    """Mark a subset of values of both signs whose sum is just below, or at, a target of 0 or more.

    It works scale by scale. What one scale leaves of the target is sought among the sums of unused neighbours of
    opposite sign, which are far smaller. So a thousand values hit a target of fifteen digits.
    """
    count = len(values)
    sums, parent, taken = np.zeros(2 * count, np.int64), np.full(2 * count, -1), np.zeros(2 * count, np.bool_)
    sums[:count] = values
    alive, chosen = np.arange(count), np.empty(MET, np.int64)
    while target and len(alive):
        if len(alive) > MET:
            for node in alive[np.argsort(sums[alive])[::-1]]:
                if 0 < sums[node] <= target:
                    taken[node], target = True, target - sums[node]
            alive = alive[~taken[alive]]
        shuffle(rng, alive)
        met = alive[:MET]
        found, _ = meet_below(sums[met], len(met) // 2, target, int64(NO_CEILING), space, room, chosen)
        for node in met[chosen[:found]]:
            taken[node], target = True, target - sums[node]
        alive = alive[~taken[alive]]
        if len(alive) < LEAST_PAIRED:
            break
        alive, first, place = alive[np.argsort(np.abs(sums[alive]))], count, 1
        while place < len(alive):
            lower, upper = alive[place - 1], alive[place]
            if (sums[lower] < 0) != (sums[upper] < 0):
                sums[count], parent[lower], parent[upper] = sums[lower] + sums[upper], count, count
                count, place = count + 1, place + 1
            place += 1
        alive = np.arange(first, count)
    for node in range(count - 1, -1, -1):
        taken[node] |= parent[node] >= 0 and taken[parent[node]]
    return taken[: len(values)]
