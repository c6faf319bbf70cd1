"""HiGHS chooses which arcs of a small network to use. Its floats are not trusted: the choice is routed in integers."""

import numpy as np

from islands_core import highs
from islands_core.arrays import Array, Rng
from islands_core.divided import given_up
from islands_core.networks.simplex import avoiding
from islands_core.rng import below
from islands_core.setoff.network import Network

# Nearly all gains come from one sub-MIP at the root, around the relaxation or around the plan. Only a small model is
# worth branching on.
SMALL, NODES = 120, 60
HEURISTICS = ("mip_heuristic_run_rens", "mip_heuristic_run_rins")
OPTIONS = {
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pscost_minreliable": 0,
}
CALL_WORK, ITERATION_WORK = 50_000, 800  # against a pivot


def solve_exactly(network: Network, rng: Rng) -> tuple[Array, int]:
    """A plan that is no worse than the network's own, and the work it took."""
    graph, switched = network.graph, np.flatnonzero(network.charged)
    start = np.r_[network.flows / graph.capacities, network.flows[switched] > 0]
    nodes, options = NODES if len(switched) <= SMALL else 1, OPTIONS | {HEURISTICS[below(rng, 2)]: False}
    solved = highs.solve(_model(network, switched), nodes, given_up.get(), start, **options)
    flows, closed = network.flows, np.zeros(len(network.flows), np.bool_)
    if solved.values is not None:
        closed[switched] = solved.values[len(flows) :] < 0.5
        flows = min(avoiding(graph, flows, closed, rng), flows, key=network.payments)
    return flows, CALL_WORK + ITERATION_WORK * solved.iterations


def _model(network: Network, switched: Array) -> highs.Model:
    """A column for how full each arc is, and one for each switch. A node's row is divided by its largest capacity."""
    graph, count = network.graph, len(switched)
    arcs, ends, largest = np.arange(len(network.flows)), np.r_[graph.tails, graph.heads], np.zeros(graph.nodes)
    np.maximum.at(largest, ends, np.tile(graph.capacities, 2))
    switches, links = len(arcs) + np.arange(count), graph.nodes + np.arange(count)
    values = np.r_[np.r_[graph.capacities, -graph.capacities] / largest[ends], -np.ones(count), np.ones(count)]
    entries = np.r_[ends, links, links], np.r_[arcs, arcs, switched, switches], values
    supplies, costs = graph.supplies(network.flows) / largest, np.r_[np.zeros(len(arcs)), np.ones(count)]
    lower, upper = np.r_[supplies, np.zeros(count)], np.r_[supplies, np.full(count, np.inf)]
    return highs.Model(costs, np.ones(len(costs)), switches, entries, lower, upper)
