"""The default search against the peers, which get six times as long. Every plan is checked."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

from benchmarks.common import ROOT, count_payments, heading, instance_path, load, run_islands, table
from benchmarks.rivals import PEERS, WORKERS

NAMES = ("ledger-100-3000", "ledger-1000-30000", "realistic-1000")
ONE_CORE = ("greedy", "debts", "DEAP")


def ours(name: str, seconds: float) -> tuple[int, int]:
    """The payments and the bound of the whole command."""
    with tempfile.TemporaryDirectory() as folder:
        flags = ("--time-limit", seconds, "--workers", WORKERS, "--run-dir", f"{folder}/run", "--json")
        result = json.loads(run_islands("solve", instance_path(name), *flags))
    plan = [(int(row["from"][1:]), int(row["to"][1:]), Decimal(row["amount"])) for row in result["payments"]]
    return count_payments(load(name), plan), result["lower_bound"]


def theirs(peer: str, name: str, seconds: float) -> int | None:
    command = [sys.executable, "-m", "benchmarks.rivals", peer, name, str(seconds)]
    plan = json.loads(subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, check=True).stdout)
    return None if plan is None else count_payments(load(name), plan)


def main(names: Sequence[str] = NAMES, our_seconds: float = 10, their_seconds: float = 60) -> None:
    heading(
        "Peers",
        f"Payments. Islands has {our_seconds:g} s for the whole command and each peer {their_seconds:g} s; Islands "
        f"and CP-SAT have {WORKERS} workers. A dash is no plan.",
    )
    with ThreadPoolExecutor(WORKERS) as pool:
        jobs = {(peer, name): pool.submit(theirs, peer, name, their_seconds) for peer in ONE_CORE for name in names}
    ours(names[0], 3)  # compiles

    def row(name: str) -> list[object]:
        payments, bound = ours(name, our_seconds)
        peers = [jobs[peer, name].result() if peer in ONE_CORE else theirs(peer, name, their_seconds) for peer in PEERS]
        best = min(count for count in peers if count is not None)
        return [name, bound, payments, *peers, best - payments]

    table(["Instance", "Lower bound", "Islands", *PEERS, "Saved on the best peer"], map(row, names))


if __name__ == "__main__":
    main()
