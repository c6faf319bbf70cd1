"""The sibling problems: the default searches against their papers' algorithms and against peers."""

import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from numberpartitioning import karmarkar_karp
from scipy.stats import rankdata

import islands
from benchmarks.common import heading, table
from islands_core.flow import generators as networks
from islands_core.piles.generators import planted as planted_piles
from islands_core.rng import stream
from islands_core.subset_sum.algorithms import subset_problem
from islands_core.subset_sum.generators import planted as planted_subset

# The paper's Table 1. It has (10,000, 50) twice, and so has this, with another seed.
PILE_SIZES = [(10, 2), (10, 4), (10, 5), (15, 3), (15, 5), (25, 5), (30, 3), (100, 5), (100, 10), (100, 20)]
PILE_SIZES += [(225, 9), (550, 11), (1000, 25), (10_000, 50), (10_000, 50), (100_000, 100)]
THETAS = (0.5, 1, 0, 2, 3, 5, math.inf)  # in the paper's order, from the best
NETWORK_SIZES = ((30, 238), (100, 2392), (150, 5875))


def _timed(solve: Callable[..., Any], *arguments: Any, **settings: Any) -> tuple[Any, float]:
    began = time.perf_counter()
    return solve(*arguments, **settings), time.perf_counter() - began


def piles() -> None:
    heading("Equal piles", "Deviations on planted instances whose numbers average 10,000. The paper's GA has 3 s.")
    islands.piles(planted_piles(100, 20, 10**6, 0).tolist(), 20, workers=0, generations=5)  # compiles

    def row(seed: int, items: int, count: int) -> tuple[object, ...]:
        values = planted_piles(items, count, 10_000, seed).tolist()
        ours, seconds = _timed(islands.piles, values, count, time_limit=30)
        peer, peer_seconds = _timed(karmarkar_karp, values, count)
        paper = islands.piles(values, count, algorithm="paper", islands=1, time_limit=3)
        differenced = sum(abs(size - sum(values) // count) for size in peer.sizes)
        return (
            items,
            count,
            int(ours.deviation),
            differenced,
            int(paper.deviation),
            f"{seconds:.2f}",
            f"{peer_seconds:.2f}",
        )

    header = ["Numbers", "Piles", "Islands", "Karmarkar-Karp", "Paper's GA", "Islands, s", "Karmarkar-Karp, s"]
    table(header, (row(seed, *size) for seed, size in enumerate(PILE_SIZES)))


def subset_sum(runs: int = 100) -> None:
    heading("Subset sum", "1,000 weights; the slowest of five seeds.")
    islands.subset_sum([3, 5, 9], 11)  # compiles

    def row(largest: int, unreachable: bool) -> tuple[object, ...]:
        instances = [planted_subset(1000, largest, unreachable, seed) for seed in range(5)]
        results = [
            _timed(islands.subset_sum, weights.tolist(), target, time_limit=10) for weights, target, _ in instances
        ]
        solved = sum(
            result.optimal and result.sum == known[2] for (result, _), known in zip(results, instances, strict=True)
        )
        return largest, "unreachable" if unreachable else "planted", solved, f"{max(took for _, took in results):.2f}"

    table(["Weights up to", "Target", "Proven optimal", "Seconds"], [row(10**6, True), row(10**12, False)])
    heading("The penalty's exponent", f"The paper's experiment, on {runs} instances: 100 weights, 50 strings.")
    variants = {f"θ = {theta:g}": ("paper", {"theta": theta}) for theta in THETAS} | {"Random": ("random", {})}
    gaps = np.array([[_gaps(seed, *variant) for seed in range(runs)] for variant in variants.values()])
    ranks = rankdata(gaps[:, :, -1], axis=0).mean(axis=1)
    rows = zip(variants, range(1, 9), *np.median(gaps, axis=1).T, gaps[:, :, -1].mean(axis=1), ranks, strict=True)
    table(["Variant", "The paper's rank", "Median gap at 50", "At 600 generations", "Mean at 600", "Mean rank"], rows)


def _gaps(seed: int, algorithm: str, options: dict[str, float]) -> list[int]:
    weights = np.sort(np.random.default_rng(seed).integers(1, 1000, 100))
    problem = subset_problem(weights, int(weights.sum()) * 11 // 16, algorithm, options)
    island, gaps = problem.start(0, 50, stream(seed)), []
    for done, count in ((0, 50), (50, 550)):
        problem.evolve(island, done, count)
        gaps.append(int(island.population.best_cost[0]))
    return gaps


def flow() -> None:
    heading("Flow", "Costs, with 10 s for each run. P2 must use every arc, and the default need not.")

    def row(name: str, arcs: dict[str, np.ndarray], supplies: np.ndarray, paper: bool) -> tuple[object, ...]:
        network = {key: column.tolist() for key, column in arcs.items()}, dict(enumerate(supplies.tolist()))
        ours = islands.flow(*network, time_limit=10)
        theirs = float(islands.flow(*network, algorithm="paper", time_limit=10).cost) if paper else None
        return name, int(ours.cost), int(ours.lower_bound), theirs

    rows = [
        row(f"Acyclic, {nodes} nodes, {arcs:,} arcs", *networks.acyclic(nodes, arcs, 1), True)
        for nodes, arcs in NETWORK_SIZES
    ]
    rows += [row(f"Fixed charges, {size} by {size}", *networks.transport(size, size, 1), False) for size in (10, 16)]
    table(["Network", "Islands", "Lower bound", "P2"], rows)


def main() -> None:
    piles()
    subset_sum()
    flow()
