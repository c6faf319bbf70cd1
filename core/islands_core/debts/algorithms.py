"""The ways to search a ledger, by name."""

from collections.abc import Mapping
from typing import Any

from islands_core.arrays import Array
from islands_core.debts.problem import DebtProblem
from islands_core.debts.reduction import reduce
from islands_core.options import Choice, Range, check_algorithm, check_options

ALGORITHMS = ("memetic", "paper", "random")
# For the benchmarks: the default algorithm needs no tuning.
OPTIONS: dict[str, Range | Choice] = {
    "adaptive": Choice(True, (True, False)),
    "search": Choice("auto", ("auto", "annealing", "packing")),
}
FEWEST_PACKED = 43  # entities: fewer are solved outright, or have too few sets to pack


def debt_problem(
    balances: Array, algorithm: str | None, options: Mapping[str, Any], start: Array | None = None
) -> DebtProblem:
    """`start` is a zero-sum partition that the default algorithm never does worse than."""
    algorithm = check_algorithm(algorithm, ALGORITHMS)
    if algorithm != "memetic":
        from islands_core.debts.paper.problem import paper_problem

        return paper_problem(balances, algorithm, options)
    checked, ledger = check_options(algorithm, options, OPTIONS), reduce(balances)
    if checked["search"] != "annealing" and len(ledger.balances) >= FEWEST_PACKED:
        from islands_core.debts.setpacking.census import expected_sets, is_worth_packing

        expected = expected_sets(ledger.balances)
        if checked["search"] == "packing" or is_worth_packing(ledger.balances, expected):
            from islands_core.debts.setpacking.problem import SetPackingProblem

            return SetPackingProblem(ledger, expected, start)
    from islands_core.debts.memetic.problem import MemeticProblem

    return MemeticProblem(ledger, checked["adaptive"], start)
