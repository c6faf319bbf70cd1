"""Which parts of the default search pay, and whether long runs do. Work is counted in generations, never timed."""

from collections.abc import Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from itertools import product
from typing import Any

import numpy as np
from scipy.stats import PermutationMethod, wilcoxon

from benchmarks.common import heading, load, table
from islands.config import Settings
from islands.engine.initial import initial_part
from islands.engine.migration import migrate
from islands_core.debts.algorithms import debt_problem
from islands_core.host import Host
from islands_core.problem import Problem

MEDIANS = (3_000, 300_000, 3_000_000)
VARIANTS: dict[str, dict[str, Any]] = {
    "Default: complete": {},
    "Isolated islands": {"topology": "none"},
    "Uniform choice": {"options": {"adaptive": False}},
    "Ring": {"topology": "ring"},
    "Torus": {"topology": "torus"},
    "One population": {"islands": 1, "population": 24},
}


@cache
def _problem(median: int, options: tuple[tuple[str, bool], ...]) -> Problem:
    return debt_problem(load(f"ledger-1000-{median}"), None, dict(options))


def payments(median: int, seed: int, budgets: Sequence[int], variant: Mapping[str, Any]) -> list[int]:
    """After each budget of one run. Fewer islands get as many more generations. No bound is computed."""
    settings, host, counts = Settings(seed=seed, generations=10**9, **variant), Host(), []
    part = initial_part("", _problem(median, tuple(settings.options.items())), settings)
    host.add("", part.problem, part.snapshot.islands)
    for budget in budgets:
        while left := budget * part.problem.defaults.islands // part.resolved.islands - part.done:
            epoch = part.next_epoch(left)
            reports = host.advance(epoch)
            part.record(epoch, reports, migrate(settings.topology, reports))
        counts.append(int(part.cost))
    return counts


def _runs(pool: ProcessPoolExecutor, seeds: range, budgets: Sequence[int], variant: Mapping[str, Any]) -> np.ndarray:
    """Payments by budget, ledger and seed."""
    runs = [pool.submit(payments, *run, budgets, variant) for run in product(MEDIANS, seeds)]
    return np.array([run.result() for run in runs]).T.reshape(len(budgets), len(MEDIANS), len(seeds))


def _p_value(differences: np.ndarray) -> str | None:
    """By permutation, since the differences are few and mostly tied."""
    if len(differences) < 2:
        return None
    return f"{wilcoxon(differences, alternative='greater', method=PermutationMethod(rng=1)).pvalue:.3f}"


def compare(
    seeds: range = range(1, 11), budgets: Sequence[int] = (400, 2000), variants: int = len(VARIANTS), **settings: Any
) -> None:
    heading(
        "Migration",
        f"Mean payments over seeds {seeds[0]} to {seeds[-1]}, by the ledger's median. Better and worse count the "
        "runs against the default's with the same ledger and seed; p is the one-sided Wilcoxon signed-rank test that "
        "the default wins.",
    )

    def rows(pool: ProcessPoolExecutor) -> Any:
        default = None
        for name, variant in list(VARIANTS.items())[:variants]:
            counts = _runs(pool, seeds, budgets, variant | settings)
            default = counts if default is None else default
            for budget, ours, theirs in zip(budgets, default, counts, strict=True):
                excess = (theirs - ours).ravel()
                test = _p_value(excess[excess != 0])
                yield name, budget, *theirs.mean(axis=1), int((excess < 0).sum()), int((excess > 0).sum()), test

    with ProcessPoolExecutor() as pool:
        table(["Variant", "Generations", *MEDIANS, "Better", "Worse", "p"], rows(pool))


def long_runs(seeds: int = 1, budgets: Sequence[int] = (5000, 50_000)) -> None:
    heading("Long runs", "Payments with the default settings, for each seed from 1 on.")
    with ProcessPoolExecutor() as pool:
        counts = _runs(pool, range(1, seeds + 1), budgets, {})
    rows = ([budget, *(", ".join(map(str, runs)) for runs in row)] for budget, row in zip(budgets, counts, strict=True))
    table(["Generations", *MEDIANS], rows)


def main() -> None:
    compare(migrate_every=50)  # twice in an episode, so that news gets round a ring or a torus in time
    compare(range(11, 41), [400], variants=2)  # fresh seeds, where ten are too few to tell
    long_runs()
