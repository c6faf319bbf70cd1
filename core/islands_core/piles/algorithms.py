"""The ways to make piles, by name."""

from collections.abc import Mapping
from typing import Any

from islands_core.arrays import Array
from islands_core.options import check_algorithm, check_options
from islands_core.piles.paper import OPTIONS, ThresholdAlgorithm
from islands_core.piles.problem import PilesProblem
from islands_core.piles.search import PilesSearch

ALGORITHMS = {"memetic": PilesSearch, "paper": ThresholdAlgorithm}


def piles_problem(values: Array, piles: int, algorithm: str | None, options: Mapping[str, Any]) -> PilesProblem:
    algorithm = check_algorithm(algorithm, ALGORITHMS)
    checked = check_options(algorithm, options, OPTIONS if algorithm == "paper" else {})
    return ALGORITHMS[algorithm](values, piles, **checked)
