"""Seeded instances with a known optimum."""

import numpy as np

from islands_core.arrays import Array
from islands_core.rng import frozen_random
from islands_core.subset_sum.problem import MAX_ITEMS, MAX_TOTAL


def planted(items: int, largest: int, unreachable: bool, seed: int) -> tuple[Array, int, int]:
    """Weights, a target and the optimum: the sum of a random half. Even weights leave an odd target unreachable."""
    step = 2 if unreachable else 1
    if not 1 <= items <= MAX_ITEMS or not step <= largest <= MAX_TOTAL // items:
        raise ValueError(f"items must be from 1 to {MAX_ITEMS:,}, and largest from {step} to {MAX_TOTAL:,} / items")
    random = frozen_random(seed)
    weights = step * random.randint(1, largest // step + 1, items, np.int64)
    optimum = int(random.permutation(weights)[: (items + 1) // 2].sum())
    return weights, optimum + unreachable, optimum
