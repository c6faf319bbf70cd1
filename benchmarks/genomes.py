"""The ready-made genomes against other libraries: one cost function, one core, and no local search."""

import math
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from statistics import mean

import numba
import numpy as np

import islands
from benchmarks.common import heading, table
from benchmarks.genome_peers import Search, searches
from islands.checkpoints.directory import read_checkpoint
from islands_core.arrays import Array
from islands_core.rng import frozen_random

SECONDS, SEEDS = 10, (1, 2, 3)
TOWNS, VERTICES, EDGES = 200, 800, 4_000

Function = Callable[[Array, Array], float]
Outcome = tuple[float, int]  # the lowest cost, and the evaluations


@numba.njit
def length(tour: Array, distances: Array) -> float:
    total = 0.0
    for at in range(len(tour)):
        total += distances[tour[at - 1], tour[at]]
    return total


@numba.njit
def uncut(side: Array, ends: Array) -> float:
    total = 0.0
    for edge in range(len(ends)):
        total += side[ends[edge, 0]] == side[ends[edge, 1]]
    return total


def ours(wrapped: bool, cost: Function, data: Array, size: int, permutation: bool, seed: int) -> Outcome:
    make = partial(islands.Permutation, cyclic=True) if permutation else islands.BitString
    genome = make(size, partial(cost) if wrapped else cost, data=data)
    with tempfile.TemporaryDirectory() as folder:
        result = islands.evolve(genome, time_limit=SECONDS, seed=seed, workers=0, run_dir=folder)
        (part,) = read_checkpoint(folder).parts.values()
    return cost(result.best, data), sum(int(island["evaluations"][0]) for island in part.islands.values())


def theirs(search: Search, cost: Function, data: Array, size: int, permutation: bool, seed: int) -> Outcome:
    """The clock starts at its first evaluation."""
    least, count, end = math.inf, 0, math.inf

    def timed(member: Array) -> float:
        nonlocal least, count, end
        if not count:
            cost(member, data)  # compiles
            end = time.perf_counter() + SECONDS
        elif time.perf_counter() > end:
            raise TimeoutError
        value, count = cost(member, data), count + 1
        if value < least:
            assert sorted(member) == list(range(size)) if permutation else set(member) <= {0, 1}
            least = value
        return value

    with suppress(TimeoutError):
        search(timed, size, permutation, seed)
    return least, count


def main() -> None:
    heading(
        "Genomes against other libraries",
        f"{SECONDS} s on one core, with the same numba function. Means of {len(SEEDS)} seeds, and their range.",
    )
    random = frozen_random(0)
    towns = 1000 * random.random_sample((TOWNS, 2))
    pairs = np.array(np.triu_indices(VERTICES, 1), np.uint32).T
    cases = [
        (length, np.linalg.norm(towns[:, None] - towns, axis=2), TOWNS, True),
        (uncut, pairs[random.choice(len(pairs), EDGES, replace=False)], VERTICES, False),
    ]
    solvers = {"Islands": partial(ours, False), "Islands, calling it from Python": partial(ours, True)}
    solvers |= {name: partial(theirs, search) for name, search in searches()}
    runs = {(name, at): [] for name in solvers for at in range(len(cases))}
    for seed in SEEDS:
        for name, at in runs:
            runs[name, at].append(solvers[name](*cases[at], seed))

    def cells(name: str, at: int) -> list[str]:
        costs, counts = zip(*runs[name, at], strict=True)
        values = [EDGES - cost if at else cost for cost in costs]
        ratio = mean(count for _, count in runs["Islands", at]) / mean(counts)
        return [f"{mean(values):,.0f} ({min(values):,.0f} to {max(values):,.0f})", f"{ratio:.1f}"]

    rate = "Our evaluations a second, to its"
    header = ["Library", f"Round trip of {TOWNS} towns", rate, f"Cut, of {EDGES:,} edges", rate]
    table(header, ([name, *cells(name, 0), *cells(name, 1)] for name in solvers))
