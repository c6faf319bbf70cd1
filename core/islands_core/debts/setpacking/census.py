"""Estimate how many zero-sum sets of each size a ledger has, without listing any."""

from functools import cache
from math import comb

import numpy as np

from islands_core.arrays import Array
from islands_core.debts.zero_sets import SMALLEST_SET
from islands_core.rng import frozen_random

LARGEST_LISTED = 20
SAMPLE = 2048  # halves on each side
NEAREST = 16  # one in this many lower halves, those closest to a match, give the density of sums around zero
PLENTIFUL = 10  # sets for each entity, with which a packing leaves only a few entities in a hundred


def expected_sets(balances: Array) -> dict[int, float]:
    """By size, up to the first of which each entity has plenty. Sets that were planted are beyond it."""
    expected = {}
    for size in range(SMALLEST_SET, min(LARGEST_LISTED, len(balances) // 2) + 1):
        expected[size] = expected_of_size(balances, size, SAMPLE)
        if size * expected[size] >= PLENTIFUL * len(balances):
            break
    return expected


def expected_of_size(balances: Array, size: int, sample: int) -> float:
    """From how close the sums of random halves come to each other."""
    # Floats cannot overflow, and where they round, it is by far less than these distances.
    drawn = balances[_draws(size, sample) % len(balances)].astype(np.float64)
    lower, upper = np.sort(drawn[: size // 2].sum(axis=0)), np.sort(-drawn[size // 2 :].sum(axis=0))
    after = np.searchsorted(upper, lower).clip(1, sample - 1)
    reach = np.sort(np.minimum(abs(upper[after] - lower), abs(upper[after - 1] - lower)))[sample // NEAREST]
    near = (np.searchsorted(upper, lower + reach, "right") - np.searchsorted(upper, lower - reach)).sum()
    return comb(len(balances), size) * float(near / sample**2 / (2 * reach + 1))


@cache
def _draws(size: int, sample: int) -> Array:
    return frozen_random(size).randint(2**31, size=(size, sample))


def sets_are_rare(balances: Array, expected: dict[int, float]) -> bool:
    return False
