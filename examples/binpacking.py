"""The fewest bins that hold some items, from a BPPLIB file: their number, the capacity, and each one's size."""

from typing import Any

import numpy as np
from numba import njit
from numpy import ndarray

import islands
from fewest import fewest

STEPS, MOST_SHARED = 20, 10  # of repacking, for each item; the items that a step shares out anew
SWEEPS, REACH = 5_000, 8  # of annealing; how far apart in the order of sizes two items that swap may be
WARMTH, COOLING = (0.5, 1.5), 0.85  # the range of the first temperature, in gaps between sizes; the share that it loses


def read(text: str) -> tuple[ndarray, int]:
    numbers = np.array([int(word) for word in text.split()], np.int64)
    if len(numbers) < 3 or len(numbers) != 2 + numbers[0]:
        raise ValueError("it must have the number of items, the capacity, and a size for each item")
    if ((numbers[2:] < 1) | (numbers[2:] > numbers[1])).any():
        raise ValueError("sizes must be from 1 to the capacity")
    return numbers[2:], int(numbers[1])


@njit
def overflow(bin_of: ndarray, sizes: ndarray, capacity: int, bins: int) -> int:
    loads, total = np.zeros(bins, np.int64), 0
    for item in range(len(sizes)):
        loads[bin_of[item]] += sizes[item]
    for each in range(bins):
        total += max(0, loads[each] - capacity)
    return total


@njit
def repack(bin_of: ndarray, sizes: ndarray, capacity: int, bins: int) -> None:
    """Share out the items of two bins anew, in any of the ways with the least overflow. The first bin is not exactly
    full, so overflow and room wander until they meet."""
    loads, first, following = np.zeros(bins, np.int64), np.full(bins, -1), np.empty(len(sizes), np.int64)
    for item in range(len(sizes)):
        loads[bin_of[item]] += sizes[item]
        following[item], first[bin_of[item]] = first[bin_of[item]], item
    items, sums = np.empty(len(sizes), np.int64), np.zeros(2**MOST_SHARED, np.int64)
    over, one = overflow(bin_of, sizes, capacity, bins), 0
    for _ in range(STEPS * len(sizes) * (bins > 1)):
        if not over:
            return
        one = (one + 1) % bins
        while loads[one] == capacity:
            one = (one + 1) % bins
        other, count = (one + 1 + np.random.randint(bins - 1)) % bins, 0
        for each in (one, other):
            item, first[each] = first[each], -1
            while item >= 0:
                at = np.random.randint(count + 1)
                items[count], items[at], count, item = items[at], item, count + 1, following[item]
        shared, both, sums[0] = min(count, MOST_SHARED), loads[one] + loads[other], 0
        for item in items[shared:count]:
            sums[0] += sizes[item] * (bin_of[item] == one)
        for bit in range(shared):
            for subset in range(1 << bit):
                sums[subset | 1 << bit] = sums[subset] + sizes[items[bit]]
        over -= max(0, loads[one] - capacity) + max(0, loads[other] - capacity)
        least, chosen, mask = 2**62, 0, np.random.randint(1 << shared)
        for subset in range(1 << shared):
            load = sums[subset ^ mask]
            excess = max(0, load - capacity) + max(0, both - load - capacity)
            if excess < least:
                least, chosen = excess, subset ^ mask
        loads[one], loads[other], over = sums[chosen], both - sums[chosen], over + least
        for at in range(count):
            item = items[at]
            if at < shared:
                bin_of[item] = one if chosen >> at & 1 else other
            following[item], first[bin_of[item]] = first[bin_of[item]], item


@njit
def anneal(bin_of: ndarray, sizes: ndarray, capacity: int, bins: int) -> None:
    """After repacking, swap items of nearly one size, at times for the worse. The sizes are in order."""
    repack(bin_of, sizes, capacity, bins)
    size, now, loads = len(sizes), bin_of.copy(), np.zeros(bins, np.int64)
    for item in range(size):
        loads[now[item]] += sizes[item]
    over = least = overflow(now, sizes, capacity, bins)
    heat = np.random.uniform(*WARMTH) * max(1, (sizes[0] - sizes[-1]) / size)
    for sweep in range(SWEEPS):
        if not least:
            return
        reach = 1 + np.random.randint(REACH)
        for item in range(size - reach):
            one, other, gap = now[item], now[item + reach], sizes[item] - sizes[item + reach]
            change = max(capacity, loads[one] - gap) + max(capacity, loads[other] + gap)
            change -= max(capacity, loads[one]) + max(capacity, loads[other])
            ratio = change / (heat * (1 - COOLING * sweep / SWEEPS))
            if one != other and (change <= 0 or (ratio < 12 and np.random.random() < np.exp(-ratio))):
                now[item], now[item + reach], over = other, one, over + change
                loads[one], loads[other] = loads[one] - gap, loads[other] + gap
        if over <= least:
            least = over
            for item in range(size):
                bin_of[item] = now[item]


def solve(sizes: ndarray, capacity: int, **settings: Any) -> tuple[float, list[int]]:
    """A bin for each item. It begins from first fit decreasing."""
    order = np.argsort(-sizes, kind="stable")
    sizes, first, loads = sizes[order], np.zeros_like(sizes), np.zeros_like(sizes)
    for item, size in enumerate(sizes):
        first[item] = np.argmax(loads + size <= capacity)
        loads[first[item]] += size

    def genome(bins: int) -> islands.Problem:
        data = sizes, capacity, bins
        return islands.Labelling(
            len(sizes), overflow, labels=bins, interchangeable=True, data=data, local_search=anneal, bound=0
        )

    best = fewest(genome, first, -(-int(sizes.sum()) // capacity), **settings)
    return int(best.max()) + 1, best[np.argsort(order)].tolist()


if __name__ == "__main__":
    from command import run

    run(read, solve)
