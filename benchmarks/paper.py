"""The paper's three experiments, ours beside theirs, and the speed of its algorithm. Fitness counts groups."""

import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import product
from statistics import mean
from typing import Any

from benchmarks.common import heading, load, measured_solve, optimum, table
from benchmarks.rivals import deap_search
from islands_core.arrays import Array
from islands_core.debts.generators import mirror
from islands_core.debts.paper.mutation import MUTATIONS
from islands_core.debts.paper.problem import paper_problem
from islands_core.debts.paper.recombination import RECOMBINATIONS
from islands_core.rng import stream

SEEDS = range(1, 11)
CASES = "abc"
RATES = [tenths / 10 for tenths in range(11)]
STAND_INS = "The paper's files are unpublished: these are stand-ins of the same construction, size and optimum."
# Pătcaş and Bartha, sections 6.1 to 6.3.
THEIR_BEST = {"a": 25, "b": 4, "c": 13}
THEIR_RANDOM = {"a": 9, "b": 3, "c": 5}
THEIR_CONVERGED = {"a": 244, "b": 39, "c": 122}
FIGURE_8 = {
    100: (50, 50.0),
    200: (76, 70.4),
    300: (91, 85.5),
    400: (108, 100.5),
    500: (116, 109.8),
    600: (130, 121.1),
    700: (138, 132.0),
    800: (147, 142.4),
    900: (155, 146.6),
    1000: (166, 157.3),
}


def fitness_at(
    balances: Array, stops: Sequence[int], seed: int, size: int = 80, algorithm: str = "paper", **options: Any
) -> list[int]:
    """The best fitness of one population after each of these numbers of generations."""
    problem = paper_problem(balances, algorithm, options)
    island, done, found = problem.start(0, size, stream(seed)), 0, []
    for stop in stops:
        problem.evolve(island, done, stop - done)
        done = stop
        found.append(len(balances) - problem.cost(island.population.best))
    return found


def bests(balances: Array, generations: int, **settings: Any) -> list[int]:
    """One result for each seed. Kernels release the GIL, so threads use all cores."""
    with ThreadPoolExecutor() as pool:
        return [found for (found,) in pool.map(partial(fitness_at, balances, [generations], **settings), SEEDS)]


def most_groups(name: str) -> int:
    return len(load(name)) - optimum(name)


def operators() -> None:
    heading(
        "The paper's first experiment: operators",
        "100 entities, population 100, 1,000 generations, 10 runs at each mutation rate from 0 to 1. A cell has the "
        f"best fitness of all runs, then the best mean of a rate, and the lowest rate that gave it. {STAND_INS}",
    )
    names = [f"repeated-100-{case}" for case in CASES]

    def cell(name: str, recombination: str, mutation: str) -> str:
        settings = {"size": 100, "recombination": recombination, "mutation": mutation}
        runs = {rate: bests(load(name), 1000, mutation_rate=rate, **settings) for rate in RATES}
        rate = max(RATES, key=lambda rate: sum(runs[rate]))
        return f"{max(map(max, runs.values()))}; {mean(runs[rate]):.1f} at {rate}"

    pairs = product(RECOMBINATIONS, MUTATIONS)
    rows: list[list[object]] = [[" + ".join(pair), *(cell(name, *pair) for name in names)] for pair in pairs]
    rows += [
        ["RandomSearch, one run", *(fitness_at(load(name), [1000], 1, 100, "random")[0] for name in names)],
        ["Paper: best of all", *THEIR_BEST.values()],
        ["Paper: RandomSearch", *THEIR_RANDOM.values()],
        ["Optimum", *map(most_groups, names)],
    ]
    table(["Operators", *names], rows)


def convergence() -> None:
    heading("The paper's second experiment: convergence", f"Best fitness of one population of 80. {STAND_INS}")
    names, stops = [f"repeated-1000-{case}" for case in CASES], [100, 1000, 5000, 20_000, 50_000]
    with ThreadPoolExecutor() as pool:
        courses = list(pool.map(lambda name: fitness_at(load(name), stops, 1), names))
    table(
        ["Instance", *(f"{stop:,}" for stop in stops), "Paper, 50,000", "Optimum"],
        (
            [name, *course, theirs, most_groups(name)]
            for name, course, theirs in zip(names, courses, THEIR_CONVERGED.values(), strict=True)
        ),
    )


def figure_8() -> None:
    heading("The paper's third experiment: Figure 8", "The paper's own instances. 10 runs of 5,000 generations.")

    def row(entities: int) -> list[object]:
        found, (best, average) = bests(mirror(entities).balances, 5000), FIGURE_8[entities]
        return [entities, max(found), best, float(mean(found)), average, f"{mean(found) / average - 1:+.1%}"]

    table(["Entities", "Best", "Paper's best", "Average", "Paper's average", "Difference"], map(row, FIGURE_8))


def speed() -> None:
    heading("The paper's algorithm against DEAP", "`mirror-1000`, population 80, one core.")
    balances, generations = load("mirror-1000"), 10_000
    fitness_at(balances, [1], 1)  # compiles
    began = time.perf_counter()
    fitness_at(balances, [generations], 1)
    ours = generations / (time.perf_counter() - began)
    peers = {kind: deap_search(balances.tolist(), 4, lists=kind == "lists")[1] for kind in ("lists", "arrays")}
    rows = [[f"DEAP `eaSimple` on {kind}", rate, f"{ours / rate:.0f} times"] for kind, rate in peers.items()]
    table(["Implementation", "Generations a second", "Islands is faster by"], [["Islands", ours, None], *rows])


def long_run() -> None:
    heading("The paper's algorithm on Ray", "`repeated-1000-c`: 4 islands of 80, up to 50,000 generations.")
    flags = ("--algorithm", "paper", "--islands", 4, "--population", 80, "--generations", 50_000)

    def row(match: str) -> list[object]:
        result, seconds, peak = measured_solve("repeated-1000-c", *flags, "--set", f"match={match}")
        return [match, result["generations"], result["payment_count"], seconds, peak]

    header = ["Recomb2 matches", "Generations", "Payments", "Seconds", "Peak MiB, all processes"]
    table(header, map(row, ("values", "entities")))


def main() -> None:
    for experiment in (speed, long_run, operators, convergence, figure_8):
        experiment()


if __name__ == "__main__":
    main()
