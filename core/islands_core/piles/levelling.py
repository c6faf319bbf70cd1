"""Local search: share the values of two piles between them anew."""

import numpy as np

from islands_core.arrays import Array, Rng
from islands_core.jit import kernel
from islands_core.nearest import approach
from islands_core.rng import below, shuffle
from islands_core.sums import Workspace

MOST_EXCHANGED = 2048
STEP_WORK = 200  # besides the values looked at


@kernel
def level(values: Array, member: Array, piles: int, bound: int, work: int, space: Workspace, rng: Rng) -> None:
    """Never adds to the deviation. A step that leaves it as it is passes the error on to piles that may lose it."""
    total, count = values.sum(), len(values)
    heights, items = np.zeros(piles, np.int64), np.empty(count, np.int64)
    for item in range(count):
        heights[member[item]] += values[item]
    while work > 0 and np.abs(piles * heights - total).sum() > bound:
        high, low = _pick(heights, total, 1, rng), _pick(heights, total, -1, rng)
        size = 0
        for item in range(count):
            if member[item] == high or member[item] == low:
                items[size] = item
                size += 1
        shuffle(rng, items[:size])
        chosen = items[: min(size, MOST_EXCHANGED)]
        room = min(len(space.sums) // 2, 2 ** min(30, (size + 1) // 2) + 1)
        work -= STEP_WORK + count // 4 + piles + 8 * (len(chosen) + room)
        if heights[high] <= heights[low]:
            continue
        # Evening the two out is never wrong. Bringing one to the mean finishes it.
        half, surplus = (heights[high] - heights[low]) // 2, heights[high] - (total + piles - 1) // piles
        target = surplus if surplus > 0 and below(rng, 2) else half
        changes = np.where(member[chosen] == high, values[chosen], -values[chosen])
        moving = approach(changes, target, space, room, rng)
        moved = changes[moving].sum()
        before = abs(piles * heights[high] - total) + abs(piles * heights[low] - total)
        after = abs(piles * (heights[high] - moved) - total) + abs(piles * (heights[low] + moved) - total)
        if after <= before and 0 < moved < heights[high]:
            heights[high], heights[low] = heights[high] - moved, heights[low] + moved
            for item in chosen[moving]:
                member[item] = high + low - member[item]


@kernel
def _pick(heights: Array, total: int, side: int, rng: Rng) -> int:
    """The pile that is furthest to this side of the mean, or a random one on that side, or any."""
    piles, way = len(heights), below(rng, 3)
    if way == 0:
        return int(np.argmax(side * heights))
    pile = below(rng, piles)
    for _ in range(piles if way == 1 else 0):
        if side * (piles * heights[pile] - total) > 0:
            break
        pile = (pile + 1) % piles
    return pile
