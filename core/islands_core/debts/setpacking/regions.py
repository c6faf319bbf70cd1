"""Choose regions of the leading plan to partition anew, and recombine what comes back.

Entities ascend in magnitude. A packing labels each with a member of its group, or FREE if it is in the pool.
"""

from collections.abc import Sequence

import numpy as np

from islands_core.arrays import Array, Arrays, Rng
from islands_core.debts.setpacking.decimation import FREE
from islands_core.rng import generator

# How much more a small group counts than a large one. The last few groups of a plan are mostly luck, and can be
# drawn again cheaply, so a plan with more small groups is the better one to build on.
SMALL_GROUP_WEIGHT = 2.0
LEFTOVER_SIZES = 3  # leftovers end in groups about this much larger than the plentiful size
DONOR_NOISE = 0.3


def score(labels: Array, plentiful: int) -> float:
    """Higher is better. It adds up over disjoint regions."""
    sizes = np.bincount(labels[labels != FREE])
    limit = plentiful + LEFTOVER_SIZES
    return np.count_nonzero(sizes) + SMALL_GROUP_WEIGHT * int(np.maximum(0, limit - sizes[sizes > 0]).sum()) / limit


def bands(pool: Array, width: int) -> list[Array]:
    """Disjoint runs of like magnitude, the largest first. Their sums cancel nearly as often as the whole pool's.

    The smallest balances are held back, to absorb what the bands leave.
    """
    upper = pool[width // 2 :]
    return np.array_split(upper, -(-len(upper) // width))[::-1]


def around_pool(packing: Array, size: int, rng: Rng) -> Array:
    """About `size` entities: the pool, the largest groups, and then groups of small balances, which mix most easily.

    Of a larger pool, it is a run of like magnitude.
    """
    random, pool = generator(rng), np.flatnonzero(packing == FREE)
    if len(pool) >= size:
        first = random.integers(len(pool) - size + 1)
        return pool[first : first + size]
    placed = np.flatnonzero(packing != FREE)
    sizes, largest = np.bincount(packing[placed], minlength=len(packing)), np.zeros(len(packing))
    np.maximum.at(largest, packing[placed], placed / len(packing))
    groups = np.flatnonzero(sizes)
    keys = largest[groups] * random.lognormal(0, DONOR_NOISE, len(groups)) - 2 * sizes[groups]
    groups = groups[np.argsort(keys, kind="stable")]
    taken = np.zeros(len(packing) + 1, np.bool_)
    taken[groups[: np.searchsorted(np.cumsum(sizes[groups]), size - len(pool)) + 1]] = taken[FREE] = True
    return np.flatnonzero(taken[packing])


def proposal(region: Array, labels: Array, gain: float) -> Arrays:
    """A region's new groups. `labels` are places in the region."""
    groups = np.where(labels == FREE, FREE, region[labels])
    return {"region": region.astype(np.int32), "groups": groups.astype(np.int32), "gain": np.array(gain)}


def applied(packing: Array, proposals: Sequence[Arrays]) -> Array:
    """Take the proposals that lose nothing, the best first, where their regions are disjoint. Their gains add up."""
    packing, taken = packing.copy(), np.zeros(len(packing), np.bool_)
    for offer in sorted(proposals, key=lambda offer: -offer["gain"]):
        if offer["gain"] >= 0 and not taken[offer["region"]].any():
            packing[offer["region"]], taken[offer["region"]] = offer["groups"], True
    return packing
