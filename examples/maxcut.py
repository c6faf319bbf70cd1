"""The heaviest cut of a graph, from a file as in the G-set: the numbers of vertices and edges, then each edge."""

from typing import Any

import numpy as np
from numba import njit
from numpy import ndarray

import islands

SWEEPS, WARMTH = 500, (0.12, 0.35)  # of annealing; the range of its first temperature, in typical gains


def read(text: str) -> tuple[int, ndarray, ndarray]:
    """The number of vertices, the two ends of each edge, and its weight."""
    numbers = np.array(text.split(), float)
    if len(numbers) < 2 or len(numbers) != 2 + 3 * numbers[1] or not np.isfinite(numbers).all():
        raise ValueError("it must have the numbers of vertices and edges, then two ends and a weight for each edge")
    size, edges = int(numbers[0]), numbers[2:].reshape(-1, 3)
    if not 1 <= size <= 1_000_000 or not np.isin(edges[:, :2], np.arange(1, size + 1)).all():
        raise ValueError("vertices must count from 1 to their number, which is at most a million")
    edges = edges[edges[:, 0] != edges[:, 1]]
    return size, edges[:, :2].astype(np.int64) - 1, edges[:, 2]


@njit
def lost(side: ndarray, begins: ndarray, others: ndarray, weights: ndarray, scale: float) -> float:
    """The cut's weight, negated. Each vertex's edges begin at its place in `begins`."""
    total = 0.0
    for vertex in range(len(side)):
        for edge in range(begins[vertex], begins[vertex + 1]):
            total -= weights[edge] * (side[vertex] > side[others[edge]])
    return total


@njit
def anneal(side: ndarray, begins: ndarray, others: ndarray, weights: ndarray, scale: float) -> None:
    size, heat = len(side), scale * np.random.uniform(*WARMTH)
    gains, chances = np.zeros(size), np.empty(8 * size)
    for vertex in range(size):
        for edge in range(begins[vertex], begins[vertex + 1]):
            gains[vertex] += weights[edge] * (1 - 2 * (side[vertex] ^ side[others[edge]]))
    for at in range(len(chances)):  # drawn once, and read from a new place in each sweep
        chances[at] = np.log(1 - np.random.random())
    for sweep in range(SWEEPS):
        temperature, offset = heat * max(0, 1 - 1.02 * sweep / SWEEPS), np.random.randint(7 * size)
        for vertex in range(size):
            if gains[vertex] >= temperature * chances[offset + vertex]:
                side[vertex], gains[vertex] = 1 - side[vertex], -gains[vertex]
                for edge in range(begins[vertex], begins[vertex + 1]):
                    gains[others[edge]] += 2 * weights[edge] * (1 - 2 * (side[vertex] ^ side[others[edge]]))


def solve(size: int, ends: ndarray, weights: ndarray, **settings: Any) -> tuple[float, list[int]]:
    """0 or 1 for each vertex."""
    order = np.argsort(ends.ravel(), kind="stable")
    begins = np.searchsorted(ends.ravel()[order], np.arange(size + 1)).astype(np.uint32)
    scale = float(np.sqrt(2 * (weights**2).sum() / size))
    data = begins, ends[:, ::-1].ravel()[order].astype(np.uint32), weights.repeat(2)[order], scale
    genome = islands.Labelling(size, lost, labels=2, interchangeable=True, data=data, local_search=anneal)
    result = islands.evolve(genome, **settings)
    return 0 - result.cost, result.best.tolist()


if __name__ == "__main__":
    from command import run

    run(read, solve)
