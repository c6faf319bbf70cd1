from fractions import Fraction

import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from islands_core.networks import least_cost
from islands_core.networks.components import blocks, strong_components
from islands_core.networks.graph import Graph, Incidence
from islands_core.networks.rounding import round_up
from islands_core.networks.simplex import avoiding, simplex
from islands_core.networks.tree import flows_of, spanning_tree
from islands_core.rng import stream
from tests.oracles import cheapest_flow


def some_flow(seed, nodes=12, arcs=16):
    random = np.random.default_rng(seed)
    tails = random.integers(nodes, size=arcs)
    graph = Graph.of(nodes, tails, (tails + random.integers(1, nodes, arcs)) % nodes, random.integers(1, 4, arcs))
    return graph, random.integers(graph.capacities + 1), random


def joined(nodes, tails, heads, connection="weak"):
    labels = connected_components(
        coo_array((np.ones(len(tails)), (tails, heads)), (nodes, nodes)), connection=connection
    )[1]
    return labels[:, None] == labels


@pytest.mark.parametrize("seed", range(30))
def test_strong_components_are_scipys(seed):
    graph, flows, _ = some_flow(seed)
    up, down = flows < graph.capacities, flows > 0
    ends = np.r_[graph.tails[up], graph.heads[down]], np.r_[graph.heads[up], graph.tails[down]]
    labels = strong_components(graph, Incidence.of(graph), flows)
    assert ((labels[:, None] == labels) == joined(graph.nodes, *ends, "strong")).all()


@pytest.mark.parametrize("seed", range(30))
def test_two_arcs_share_a_block_unless_a_node_parts_them(seed):
    graph, _, _ = some_flow(seed)
    middles = graph.nodes + np.arange(len(graph.tails))
    ends, together = np.r_[graph.tails, graph.heads], True
    for node in range(graph.nodes):
        left = joined(middles[-1] + 1, ends[ends != node], np.tile(middles, 2)[ends != node])
        together &= left[middles][:, middles]
    labels = blocks(graph, Incidence.of(graph))
    assert ((labels[:, None] == labels) == together).all()


@pytest.mark.parametrize("seed", range(20))
def test_each_method_reaches_the_optimum_of_an_lp(seed, monkeypatch):
    monkeypatch.setattr(least_cost, "FEWEST_SCALED_ARCS", 100 * (seed % 2))
    graph, flows, random = some_flow(seed, arcs=50)
    prices, supplies = random.integers(0, 6, 50), graph.supplies(flows)
    arcs = list(zip(graph.tails, graph.heads, 0 * prices, prices, strict=True))
    tree = spanning_tree(graph, flows, 0 * prices, prices, random.random(50))
    assert simplex(tree, 10**6, stream(seed))
    for found in (flows_of(tree), least_cost.cheapest_flow(graph, supplies, prices)[0]):
        assert graph.carries(found, supplies)
        assert found @ prices == round(cheapest_flow(supplies, arcs, graph.capacities))


@pytest.mark.parametrize("patience", [0, 300])
@pytest.mark.parametrize("seed", range(5))
def test_closed_arcs_are_avoided_also_when_pivots_stall(seed, patience, monkeypatch):
    monkeypatch.setattr("islands_core.networks.simplex.PATIENCE", patience)
    graph, flows, random = some_flow(seed, arcs=50)
    closed, supplies = random.integers(2, size=50), graph.supplies(flows)
    arcs = list(zip(graph.tails, graph.heads, 0 * closed, closed, strict=True))
    found = avoiding(graph, flows, closed > 0, stream(seed))
    assert graph.carries(found, supplies)
    assert found @ closed == round(cheapest_flow(supplies, arcs, graph.capacities))


def test_a_long_path_is_kept_from_cost_scaling():
    nodes, random = np.arange(90_000), np.random.default_rng(0)
    for heads, suits in ((np.r_[np.roll(nodes, 1), 0 * nodes], False), (random.integers(90_000, size=180_000), True)):
        ones = np.ones(180_000, np.int64)
        assert least_cost.suits_scaling(Graph.of(90_000, np.tile(nodes, 2), heads, ones), ones) == suits


def test_a_flow_that_is_not_the_cheapest_is_caught(monkeypatch):
    loop = Graph.of(3, [0, 1, 2], [1, 2, 0], [5, 5, 5])
    monkeypatch.setattr("pylmcf.pylmcf_cpp.lmcf", lambda *_, **__: (np.ones(3, np.int64), np.array([0, 1, 2])))
    with pytest.raises(ArithmeticError):
        least_cost.cheapest_flow(loop, np.zeros(3, np.int64), np.ones(3, np.int64))


@pytest.mark.parametrize("seed", range(20))
def test_rounding_moves_no_balance_by_a_whole_unit(seed):
    graph, _, random = some_flow(seed, nodes=6, arcs=40)
    rests = np.array([Fraction(int(part), 7) for part in random.integers(1, 70, 40)])
    rounded = round_up(graph.nodes, graph.tails, graph.heads, rests, 10)
    assert (abs(graph.supplies(10 * rounded.astype(object) - rests)) < 10).all()
