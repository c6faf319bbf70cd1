"""Karmarkar and Karp's largest differencing method, for any number of piles."""

import heapq
from bisect import insort

import numpy as np

from islands_core.arrays import Array
from islands_core.piles.problem import PILE


def largest_differencing(values: Array, piles: int) -> Array:
    """Keep merging the two most uneven partial solutions, the high piles of one onto the low piles of the other.

    A partial solution lists only its piles that are not empty, as an ascending list of (height, an item).
    """
    heap = [(-value, item, [(value, item)]) for item, value in enumerate(values.tolist())]
    heapq.heapify(heap)
    parent = np.arange(len(values))
    while len(heap) > 1:
        (_, key, first), (_, _, second) = heapq.heappop(heap), heapq.heappop(heap)
        large, small = (first, second) if len(first) >= len(second) else (second, first)
        shared = max(0, len(large) + len(small) - piles)
        for place, (height, item) in enumerate(large[:shared][::-1]):
            parent[item] = small[place][1]
            small[place] = small[place][0] + height, small[place][1]
        del large[:shared]
        for pile in small:
            insort(large, pile)
        heapq.heappush(heap, ((large[0][0] if len(large) == piles else 0) - large[-1][0], key, large))
    while (parent != parent[parent]).any():
        parent = parent[parent]
    return np.unique(parent, return_inverse=True)[1].astype(PILE)
