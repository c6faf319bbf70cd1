"""Large ledgers with company-sized amounts: the plan, the bound and the memory of a default run."""

from benchmarks.common import heading, measured_solve, table

RUNS = (("ledger-30000-300000000", 30), ("ledger-100000-300000000", 60), ("ledger-1000000-300000000", 120))


def main() -> None:
    heading("Large ledgers", "The whole command, with default settings and a run directory.")
    measured_solve("ledger-3000-30000000", "--time-limit", 5)  # compiles

    def row(name: str, limit: int) -> list[object]:
        result, seconds, peak = measured_solve(name, "--time-limit", limit)
        payments, bound = result["payment_count"], result["lower_bound"]
        return [name, seconds, result["greedy_count"], payments, bound, f"{payments / bound - 1:.2%}", peak]

    table(["Instance", "Seconds", "Greedy", "Payments", "Lower bound", "Gap", "Peak MiB"], (row(*run) for run in RUNS))
