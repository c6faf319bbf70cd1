"""The ways to search for a subset, by name."""

from collections.abc import Mapping
from typing import Any

from islands_core.arrays import Array
from islands_core.options import check_algorithm, check_options
from islands_core.subset_sum.paper import OPTIONS, PenaltyAlgorithm, RandomSubsets
from islands_core.subset_sum.problem import SubsetProblem
from islands_core.subset_sum.search import SubsetSearch

ALGORITHMS = {"memetic": SubsetSearch, "paper": PenaltyAlgorithm, "random": RandomSubsets}


def subset_problem(weights: Array, target: int, algorithm: str | None, options: Mapping[str, Any]) -> SubsetProblem:
    algorithm = check_algorithm(algorithm, ALGORITHMS)
    checked = check_options(algorithm, options, OPTIONS if algorithm == "paper" else {})
    return ALGORITHMS[algorithm](weights, target, **checked)
