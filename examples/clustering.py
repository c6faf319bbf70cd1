"""The clusters with the highest Calinski-Harabasz index, from a CSV file of numbers. How many is part of the search."""

import csv
import math
import re
from typing import Any

import numpy as np
from numba import njit
from numpy import ndarray

import islands

PASSES = 20  # over the points, at most


def read(text: str) -> tuple[ndarray]:
    """The first line may name the columns. One that it leaves unnamed is empty, or numbers the rows, and is dropped."""
    separator = next((mark for mark in "\t;" if mark in text), ",")
    rows = [row for row in csv.reader(text.splitlines(), delimiter=separator) if "".join(row).strip()]
    if len(set(map(len, rows))) != 1:
        raise ValueError("it must have rows of numbers, all of one length")
    first = [cell.strip() for cell in rows[0]]
    has_names = not any(re.fullmatch(r"[-+.\d][-+.,\deE]*", cell) for cell in first)
    cells = np.array(rows[has_names:]).reshape(-1, len(first))
    points = np.array((cells[:, np.array(first) != ""] if has_names else cells).tolist(), float)
    if not np.isfinite(points).all() or len(np.unique(points, axis=0)) < 3:
        raise ValueError("it must have finite numbers, and three points that differ")
    return (points - points.mean(axis=0),)


@njit
def centres(label: ndarray, points: ndarray, most: int) -> tuple[ndarray, ndarray]:
    means, counts = np.zeros((most, points.shape[1])), np.zeros(most)
    for at in range(len(points)):
        counts[label[at]] += 1
        for axis in range(points.shape[1]):
            means[label[at], axis] += (points[at, axis] - means[label[at], axis]) / counts[label[at]]
    return means, counts


@njit(inline="always")
def apart(points: ndarray, at: int, means: ndarray, cluster: int) -> float:
    square = 0.0
    for axis in range(points.shape[1]):
        square += (points[at, axis] - means[cluster, axis]) ** 2
    return square


@njit
def negated_index(label: ndarray, points: ndarray, most: int) -> float:
    (means, counts), origin = centres(label, points, most), np.zeros((1, points.shape[1]))
    within, whole, clusters = 0.0, 0.0, np.count_nonzero(counts)
    for at in range(len(points)):
        within, whole = within + apart(points, at, means, label[at]), whole + apart(points, at, origin, 0)
    return (within - whole) / (clusters - 1) / (within / (len(points) - clusters)) if clusters > 1 else 0.0


@njit
def k_means(label: ndarray, points: ndarray, most: int) -> None:
    """Hartigan's: move single points while that lowers the scatter within clusters."""
    means, counts = centres(label, points, most)
    used = np.flatnonzero(counts)
    for _ in range(PASSES):
        moved = False
        for at in range(len(points)):
            old = new = label[at]
            least = apart(points, at, means, old) * counts[old] / (counts[old] - 1) if counts[old] > 1 else 0.0
            for cluster in used:
                cost = apart(points, at, means, cluster) * counts[cluster] / (counts[cluster] + 1)
                if cost < least and cluster != old:
                    least, new = cost, cluster
            if new != old:
                label[at], counts[old], counts[new], moved = new, counts[old] - 1, counts[new] + 1, True
                for axis in range(points.shape[1]):
                    means[old, axis] -= (points[at, axis] - means[old, axis]) / counts[old]
                    means[new, axis] += (points[at, axis] - means[new, axis]) / counts[new]
        if not moved:
            return


def solve(points: ndarray, **settings: Any) -> tuple[float, list[int]]:
    """A cluster for each row. There are at most 2√n, and fewer than there are distinct points."""
    most = min(math.isqrt(4 * len(points)), len(np.unique(points, axis=0)) - 1)
    genome = islands.Labelling(
        len(points), negated_index, labels=most, interchangeable=True, data=(points, most), local_search=k_means
    )
    result = islands.evolve(genome, **settings)
    return -result.cost, np.unique(result.best, return_inverse=True)[1].tolist()


if __name__ == "__main__":
    from command import run

    run(read, solve)
