"""Setting off networks of invoices: against peers, without crossover or sharing, and at a million invoices."""

import csv
import json
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from decimal import Decimal
from functools import partial
from pathlib import Path

from scipy.stats import wilcoxon

import islands
from benchmarks.common import ROOT, Measured, heading, instance_path, measured, table
from benchmarks.network_peers import net_debts

SCHEMES = ("set-off", "existing")
GENERATIONS = {"set-off": 1_350, "existing": 2_100}  # about where a round ends, with and without crossover
VARIANTS = {"Default": {}, "Isolated islands": {"topology": "none"}, "No crossover": {"options": {"crossover": False}}}
FIRMS = (100, 1_000, 3_000, 10_000)


def checked_solve(name: str, scheme: str, *flags: object) -> Measured:
    path = instance_path(name)
    run, owed, left = measured("solve", path, "--scheme", scheme, *flags), net_debts(path), Counter[str]()
    paid = {(row["from"], row["to"]): int(100 * Decimal(row["amount"])) for row in run.result["payments"]}
    for pair in owed | paid:
        if (cancelled := owed.get(pair, 0) - paid.get(pair, 0)) < 0:
            raise ValueError(f"{pair} pays more than it owes")
        left[pair[0]] += cancelled
        left[pair[1]] -= cancelled
    if any(left.values()):
        raise ValueError("the plan does not settle the debts")
    return run


def peer(solver: str, *arguments: object) -> dict[str, int]:
    """In a process of its own, since OR-Tools and highspy cannot share one."""
    command = [sys.executable, "-m", "benchmarks.network_peers", solver, *map(str, arguments)]
    return json.loads(subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout)


def against_peers(ours: int = 10, theirs: int = 60) -> None:
    heading("Set-off beside peers", f"Payments. Islands has {ours} s for the whole command, and HiGHS {theirs} s.")
    checked_solve("invoices-1000", "existing", "--time-limit", 8)  # compiles

    def row(firms: int, scheme: str) -> list[object]:
        name = f"invoices-{firms}"
        result = checked_solve(name, scheme, "--time-limit", ours).result
        plain, mip = peer("or-tools", instance_path(name)), peer("highs", instance_path(name), scheme, theirs)
        if scheme == "set-off" and 100 * Decimal(result["totals"][0]["paid"]) != plain["cash"]:
            raise ValueError("the least cash is not that of OR-Tools")
        counts = result["lower_bound"], result["payment_count"], plain["payments"], mip["payments"]
        return [firms, plain["pairs"], scheme, *counts, f"{result['payment_count'] / mip['payments'] - 1:+.2%}"]

    header = ["Firms", "Pairs", "Scheme", "Lower bound", "Islands", "OR-Tools", "HiGHS", "Against HiGHS"]
    table(header, (row(firms, scheme) for firms in FIRMS for scheme in SCHEMES))


def _payments(scheme: str, settings: dict, seed: int) -> int:
    with tempfile.TemporaryDirectory() as folder:
        limits = {"generations": GENERATIONS[scheme], "seed": seed, "workers": 0, "run_dir": folder}
        return islands.solve(instance_path("invoices-10000"), scheme=scheme, **limits, **settings).payment_count


def recombination(schemes: Sequence[str] = SCHEMES, seeds: range = range(1, 11)) -> None:
    heading(
        "Crossover and sharing",
        f"Mean payments at 10,000 firms, over {len(seeds)} seeds. Equal generations are equal work, but for the round "
        "that is under way at the end. p is from Wilcoxon's signed-rank test.",
    )
    instance_path("invoices-10000")

    def row(scheme: str) -> list[object]:
        with ProcessPoolExecutor() as pool:
            runs = [pool.map(partial(_payments, scheme, settings), seeds) for settings in VARIANTS.values()]
            default, *others = map(list, runs)
        cells = [scheme, GENERATIONS[scheme], sum(default) / len(seeds)]
        for other in others:
            wins = sum(ours < theirs for ours, theirs in zip(default, other, strict=True))
            test = wilcoxon(other, default, alternative="greater")
            cells.append(f"{sum(other) / len(seeds):,.1f} (loses {wins}, p = {test.pvalue:.3f})")
        return cells

    table(["Scheme", "Generations", *VARIANTS], map(row, schemes))


def a_million(seconds: int = 30) -> None:
    heading("A million invoices", "Among 100,000 firms, under set-off, with the set-offs written as CSV.")
    path = instance_path("invoices-100000")
    began, plain = time.perf_counter(), peer("or-tools", path)
    theirs = time.perf_counter() - began

    def row(*flags: object) -> list[object]:
        with tempfile.TemporaryDirectory() as folder:
            run = checked_solve(path.stem, "set-off", "--set-offs", f"{folder}/rows.csv", *flags)
            with Path(folder, "rows.csv").open(newline="") as file:
                remainders = [int(100 * Decimal(line["remainder"])) for line in csv.DictReader(file)]
        if (len(remainders), sum(remainders)) != (1_000_000, plain["cash"]):
            raise ValueError("the remainders are not the least cash")
        counts = run.result["payment_count"], run.result["lower_bound"]
        return [f"`{' '.join(map(str, flags))}`", *counts, run.seconds, f"{run.seconds / theirs:.1f}", run.peak_mib]

    rows = [row("--generations", 0), row("--time-limit", seconds)]
    rows.append(["OR-Tools, read with `csv`; no set-offs", plain["payments"], None, theirs, "1", None])
    table(["Run", "Payments", "Lower bound", "Seconds", "Ratio", "Peak MiB"], rows)


def main() -> None:
    against_peers()
    recombination()
    a_million()
