"""Whether it pays that islands divide the work on a large ledger."""

from collections.abc import Mapping

from benchmarks.common import heading, load, measured_solve, table
from islands_core.debts.algorithms import debt_problem

SECONDS = {"ledger-8000-30000000": 12, "ledger-30000-300000000": 12, "ledger-100000-300000000": 40}


def main(limits: Mapping[str, int] = SECONDS, seeds: range = range(1, 6)) -> None:
    heading(
        "Dividing the work",
        f"Payments for seeds {seeds[0]} to {seeds[-1]}. Isolated islands get the generations that the default reached, "
        "and the others its seconds.",
    )
    measured_solve("ledger-3000-30000000", "--time-limit", 5)  # compiles

    def row(name: str, seconds: int) -> list[object]:
        doubled, runs = 2 * debt_problem(load(name), None, {}).defaults.islands, []
        for seed in seeds:
            timed = ("--seed", seed, "--time-limit", seconds)
            default = measured_solve(name, *timed).result
            others = (
                (*timed, "--islands", 1, "--workers", 0),
                ("--seed", seed, "--topology", "none", "--generations", default["generations"]),
                (*timed, "--islands", doubled),
            )
            runs.append([default, *(measured_solve(name, *flags).result for flags in others)])
        columns = (" ".join(str(run["payment_count"]) for run in column) for column in zip(*runs, strict=True))
        return [name, seconds, *columns]

    header = ["Instance", "Seconds", "Default", "One island", "Isolated islands", "Twice the islands"]
    table(header, (row(*limit) for limit in limits.items()))
