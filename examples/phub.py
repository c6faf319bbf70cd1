"""The p-hub median with single allocation, from a file of the AP set. Distances count in thousands, as there."""

from typing import Any

import numpy as np
from numba import njit
from numpy import ndarray

import islands


def read(text: str) -> tuple[ndarray, ndarray, int, ndarray]:
    """Distances, flows, the number of hubs, and the prices of collection, transfer and distribution."""
    numbers = np.array(text.split() or ["0"], float)
    size = int(numbers[0])
    end = 1 + size * (2 + size)
    if size < 1 or len(numbers) != end + 4 or not np.isfinite(numbers).all() or numbers[end] not in range(1, size + 1):
        raise ValueError("it must have n, then n places, n by n flows, a number of hubs up to n, and three prices")
    x, y = numbers[1 : 1 + 2 * size].reshape(size, 2).T / 1000
    flows = numbers[1 + 2 * size : end].reshape(size, size)
    return np.hypot(x - x[:, None], y - y[:, None]), flows, int(numbers[end]), numbers[end + 1 :]


@njit
def decode(wish: ndarray, d: ndarray, count: int) -> tuple[ndarray, ndarray]:
    """Each node names a hub, and those named most are the hubs. Gives them, and which of them serves each node."""
    size = len(wish)
    votes, hubs, served = np.zeros(size, np.int64), np.empty(count, np.int64), np.zeros(size, np.int64)
    for node in range(size):
        votes[wish[node]] += 1
    for k in range(count):
        hubs[k] = np.argmax(votes)
        votes[hubs[k]] = -1 - k
    for node in range(size):
        for k in range(count):
            served[node] = k if d[node, hubs[k]] < d[node, hubs[served[node]]] else served[node]
        for named in (wish[node], node):
            served[node] = -1 - votes[named] if votes[named] < 0 else served[node]
    return hubs, served


@njit
def total(wish: ndarray, d: ndarray, flows: ndarray, count: int, prices: ndarray) -> float:
    (hubs, served), cost = decode(wish, d, count), 0.0
    for i in range(len(wish)):
        for j in range(len(wish)):
            first, second = hubs[served[i]], hubs[served[j]]
            cost += flows[i, j] * (prices[0] * d[i, first] + prices[1] * d[first, second] + prices[2] * d[j, second])
    return cost


@njit
def descend(wish: ndarray, d: ndarray, flows: ndarray, count: int, prices: ndarray) -> None:
    """In turn, give each node its best hub, and each hub the best place among its nodes."""
    size, (hubs, served) = len(wish), decode(wish, d, count)
    access, changed = np.zeros(size), True
    for i in range(size):
        for j in range(size):
            access[i] += prices[0] * flows[i, j] + prices[2] * flows[j, i]
    while changed:
        changed, between = False, np.zeros((count, count))
        for i in range(size):
            traffic, least = np.zeros(count), np.inf
            for j in range(size):
                traffic[served[j]] += prices[1] * (flows[i, j] + flows[j, i]) * (i != j)
            for k in range(served[i] - count, served[i] if hubs[served[i]] != i else served[i] - count):
                cost = access[i] * d[i, hubs[k]]  # its own hub comes first
                for other in range(count):
                    cost += traffic[other] * d[hubs[k], hubs[other]]
                if cost < least * (1 - 1e-9):
                    least, served[i], changed = cost, k % count, changed or k % count != served[i]
        for i in range(size):
            for j in range(size):
                between[served[i], served[j]] += prices[1] * (flows[i, j] + flows[j, i]) * (served[i] != served[j])
        for k in range(count):
            least = np.inf
            for place in range(hubs[k] - size, hubs[k]):
                if served[place] == k:
                    cost = 0.0
                    for i in range(size):
                        cost += access[i] * d[place, i] * (served[i] == k)
                    for other in range(count):
                        cost += between[k, other] * d[place, hubs[other]]
                    if cost < least * (1 - 1e-9):
                        least, hubs[k], changed = cost, place % size, changed or place % size != hubs[k]
    for i in range(size):
        wish[i] = hubs[served[i]]


def solve(d: ndarray, flows: ndarray, count: int, prices: ndarray, **settings: Any) -> tuple[float, list[int]]:
    """Each node's hub."""
    genome = islands.Labelling(len(d), total, labels=len(d), data=(d, flows, count, prices), local_search=descend)
    result = islands.evolve(genome, **settings)
    hubs, served = decode(result.best, d, count)
    return result.cost, hubs[served].tolist()


if __name__ == "__main__":
    from command import run

    run(read, solve)
