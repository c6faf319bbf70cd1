"""The ways to search a network, by name."""

from collections.abc import Mapping
from typing import Any

from islands_core.flow.network import FlowProblem, Network
from islands_core.flow.paper import OPTIONS, P2
from islands_core.flow.search import TreeSearch
from islands_core.options import check_algorithm, check_options


def flow_problem(network: Network, scale: int, algorithm: str | None, options: Mapping[str, Any]) -> FlowProblem:
    """The network's costs are the user's times `scale`."""
    algorithm = check_algorithm(algorithm, ("memetic", "paper"))
    checked = check_options(algorithm, options, OPTIONS if algorithm == "paper" else {})
    if algorithm == "memetic":
        return TreeSearch(network)
    return P2(network, checked["mutation_rate"], checked["epsilon"] and checked["epsilon"] * scale)
