"""Approach the optimum of the linear relaxation by primal-dual gradient steps (PDHG, with Halpern's anchor).

A step costs one pass over the matrix, so it scales where a simplex does not. Its multipliers give a bound at any time.
"""

from typing import NamedTuple

import numpy as np

from islands_core.arrays import Array
from islands_core.jit import inline, kernel, kernel_in_place
from islands_core.networks.graph import Graph
from islands_core.setoff.cuts import CLOSED, PAID, SWITCHED, Cuts


class Iterate(NamedTuple):
    point: Array  # for each arc, x / capacity and y
    potentials: Array  # for each node
    weights: Array  # for each cut, once it is divided by its scale


class Program(NamedTuple):
    """The relaxation in floats. Each row and each column has a step of its own, by the sum of its entries."""

    graph: Graph
    states: Array
    supplies: Array
    starts: Array  # of each cut's terms
    arcs: Array
    factors: Array  # for each term, of x / capacity and of y
    least: Array
    scales: Array
    steps: Iterate


def program(graph: Graph, supplies: Array, states: Array, cuts: Cuts) -> Program:
    starts, capacities, count = np.r_[0, np.cumsum(cuts.sizes)], graph.capacities.astype(np.float64), len(cuts.sizes)
    ends, largest = np.r_[graph.tails, graph.heads], np.zeros(graph.nodes)
    np.maximum.at(largest, ends, np.tile(capacities, 2))
    columns = np.zeros((len(states), 2))
    columns[:, 0] = capacities / largest[graph.tails] + capacities / largest[graph.heads]
    factors, scales, rows = np.empty((len(cuts.arcs), 2), np.float32), np.zeros(count), np.zeros(count)
    _scale_cuts(cuts, capacities, factors, scales, rows, columns)
    node_steps = 1 / (largest * np.bincount(ends, np.tile(capacities, 2)))
    steps = Iterate(1 / np.maximum(columns.max(axis=1), 1e-3), node_steps, 1 / rows)
    arcs = cuts.arcs.astype(np.uint32)  # unsigned, so that no index is tested for counting from the end
    return Program(
        graph, states, supplies.astype(np.float64), starts, arcs, factors, cuts.least / scales, scales, steps
    )


@kernel_in_place
def _scale_cuts(cuts: Cuts, capacities: Array, factors: Array, scales: Array, rows: Array, columns: Array) -> None:
    end = 0
    for cut in range(len(scales)):
        begin, end = end, end + cuts.sizes[cut]
        for at in range(begin, end):
            scales[cut] = max(scales[cut], abs(cuts.on_flow[at]) * capacities[cuts.arcs[at]], abs(cuts.on_switch[at]))
        for at in range(begin, end):
            arc = cuts.arcs[at]
            factors[at, 0], factors[at, 1] = (
                cuts.on_flow[at] * capacities[arc] / scales[cut],
                cuts.on_switch[at] / scales[cut],
            )
            for side in range(2):
                columns[arc, side] += abs(factors[at, side])
                rows[cut] += abs(factors[at, side])


@kernel_in_place
def reduced_costs(lp: Program, at: Iterate, costs: Array) -> None:
    """Of each arc's x / capacity and y."""
    graph = lp.graph
    for arc in range(len(costs)):
        rise = at.potentials[np.uint32(graph.heads[arc])] - at.potentials[np.uint32(graph.tails[arc])]
        costs[arc, 0], costs[arc, 1] = rise * graph.capacities[arc], 1.0
    for cut in range(len(lp.least)):
        weight = at.weights[cut]
        if weight:
            for term in range(np.uint64(lp.starts[cut]), np.uint64(lp.starts[cut + 1])):
                costs[lp.arcs[term], 0] -= weight * lp.factors[term, 0]
                costs[lp.arcs[term], 1] -= weight * lp.factors[term, 1]


@inline
def _projected(filled: float, used: float, state: int) -> tuple[float, float]:
    """The nearest point with 0 <= filled <= used <= 1."""
    if state == SWITCHED:
        middle = (filled + used) / 2
        filled, used = min(filled, middle), max(used, middle)
    elif state == PAID:
        used = 1.0
    elif state == CLOSED:
        filled = used = 0.0
    return min(1.0, max(0.0, filled)), min(1.0, max(0.0, used))


@kernel
def iterate(lp: Program, at: Iterate, count: int) -> None:
    """Each step is reflected, and drawn towards the start by ever less. The last is a plain one, and so is in range."""
    graph, point, potentials, weights = lp.graph, at.point, at.potentials, at.weights
    anchor = Iterate(point.copy(), potentials.copy(), weights.copy())
    ahead, unmet = np.empty_like(point), np.empty_like(potentials)
    for step in range(count):
        reach, keep = (1.0, 1.0) if step == count - 1 else (2.0, (step + 1) / (step + 2))
        reduced_costs(lp, at, ahead)
        for node in range(len(unmet)):
            unmet[node] = lp.supplies[node]
        for arc in range(len(point)):
            size = lp.steps.point[arc]
            moved = _projected(
                point[arc, 0] - size * ahead[arc, 0], point[arc, 1] - size * ahead[arc, 1], lp.states[arc]
            )
            for side in range(2):
                old = point[arc, side]
                ahead[arc, side] = 2 * moved[side] - old
                point[arc, side] = _drawn(old, moved[side], anchor.point[arc, side], reach, keep)
            flow = graph.capacities[arc] * ahead[arc, 0]
            unmet[np.uint32(graph.tails[arc])] -= flow
            unmet[np.uint32(graph.heads[arc])] += flow
        for node in range(len(unmet)):
            new = potentials[node] + lp.steps.potentials[node] * unmet[node]
            potentials[node] = _drawn(potentials[node], new, anchor.potentials[node], reach, keep)
        for cut in range(len(weights)):
            by_flows = by_switches = 0.0
            for term in range(np.uint64(lp.starts[cut]), np.uint64(lp.starts[cut + 1])):
                by_flows += lp.factors[term, 0] * ahead[lp.arcs[term], 0]
                by_switches += lp.factors[term, 1] * ahead[lp.arcs[term], 1]
            new = max(0.0, weights[cut] + lp.steps.weights[cut] * (lp.least[cut] - by_flows - by_switches))
            weights[cut] = _drawn(weights[cut], new, anchor.weights[cut], reach, keep)


@inline
def _drawn(old: float, new: float, anchor: float, reach: float, keep: float) -> float:
    return keep * (reach * new - (reach - 1) * old) + (1 - keep) * anchor
