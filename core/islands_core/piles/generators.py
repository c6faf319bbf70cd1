"""Seeded instances whose piles can be exactly equal."""

import numpy as np

from islands_core.arrays import Array
from islands_core.piles.problem import MAX_ITEMS, MAX_PILES, MAX_PRODUCT
from islands_core.rng import frozen_random


def planted(items: int, piles: int, mean: int, seed: int) -> Array:
    """Cut equal piles at random heights, into about as many values each."""
    if not 1 <= piles <= min(items, MAX_PILES) or items > MAX_ITEMS:
        raise ValueError(f"piles must be from 1 to {MAX_PILES:,}, and items from that to {MAX_ITEMS:,}")
    most = -(-items // piles)
    if not 1 <= mean <= MAX_PRODUCT // (most * piles**2):
        raise ValueError(f"mean must be from 1 to {MAX_PRODUCT // (most * piles**2):,} for this many items and piles")
    random, values = frozen_random(seed), []
    for pile in range(piles):
        count = items // piles + (pile < items % piles)
        cuts = np.sort(random.randint(0, most * mean - count + 1, count - 1, np.int64))
        values.append(np.diff(np.r_[0, cuts, most * mean - count]) + 1)
    return random.permutation(np.concatenate(values))
