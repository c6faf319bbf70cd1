"""The ways to search a ledger, by name."""

from collections.abc import Mapping
from typing import Any

from islands_core.arrays import Array
from islands_core.debts.problem import DebtProblem
from islands_core.options import check_algorithm

ALGORITHMS = ("memetic", "paper", "random")


def debt_problem(
    balances: Array, algorithm: str | None, options: Mapping[str, Any], start: Array | None = None
) -> DebtProblem:
    """`start` is a zero-sum partition that the memetic search begins from and never does worse than."""
    algorithm = check_algorithm(algorithm, ALGORITHMS)
    if algorithm != "memetic":
        from islands_core.debts.paper.problem import paper_problem

        return paper_problem(balances, algorithm, options)
    from islands_core.debts.memetic.problem import MemeticProblem

    return MemeticProblem(balances, options, start)
