"""Where an episode starts: packings made from whole groups of the population's members."""

import numpy as np

from islands_core.arrays import Array, Rng
from islands_core.debts.memetic.packing import FREE
from islands_core.debts.partition import canonical, joined
from islands_core.rng import generator

MOST_RUINED = 12  # groups, besides the largest one


def closed(packing: Array) -> Array:
    """A packing as a partition: its pool is one group."""
    free = packing == FREE
    return canonical(np.where(free, np.int32(free.argmax()), packing))


def opened(partition: Array) -> Array:
    """A partition as a packing: its largest group is the pool."""
    return np.where(partition == np.bincount(partition).argmax(), np.int32(FREE), partition)


def ruined(partition: Array, rng: Rng) -> Array:
    """Free the largest group, and those of a few random entities."""
    random, packing = generator(rng), opened(partition)
    struck = partition[random.integers(len(partition), size=random.integers(1, MOST_RUINED + 1))]
    packing[np.isin(partition, struck)] = FREE
    return packing


def worths(partition: Array, prices: Array) -> Array:
    """At the entity that labels each group, 1 less the prices of its members if that is positive. Elsewhere 0."""
    labels = partition == np.arange(len(partition))
    return np.maximum(0.0, labels - np.bincount(partition, prices, len(partition)))


def crossed(first: Array, second: Array, prices: Array) -> Array:
    """Each region where the parents' worthwhile groups differ comes whole from the parent that is worth more there.

    Worthless groups are left to the pool. They are the large ones, and would join all regions into one.
    """
    ours, theirs, alone = worths(first, prices), worths(second, prices), np.arange(len(first), dtype=np.int32)
    in_ours, in_theirs = ours[first] > 0, theirs[second] > 0
    region = joined(np.where(in_ours, first, alone), alone[in_theirs], second[in_theirs])
    better = (np.bincount(region, theirs - ours) > 0)[region]
    packing = np.where(np.where(better, in_theirs, in_ours), np.where(better, second, first), np.int32(FREE))
    return packing if (packing == FREE).any() else opened(packing)
