from collections import Counter

import numpy as np
import pytest

from benchmarks import flow_bounds
from islands_core.flow.algorithms import flow_problem
from islands_core.flow.generators import acyclic
from islands_core.flow.network import NO_LIMIT, Network, Unroutable
from tests.core.searching import assert_splits_alike, evolved
from tests.oracles import cheapest_flow


def capped(tails, heads, supplies, fixed, unit, cap, limits=NO_LIMIT):
    lines = np.column_stack([fixed, cap]).ravel(), np.column_stack([unit, 0 * unit]).ravel()
    starts, limits = 2 * np.arange(len(tails) + 1), np.broadcast_to(limits, len(tails)).copy()
    return Network(tails, heads, supplies, starts, *(line.astype(float) for line in lines), limits)


def like_the_papers(nodes=12, arcs=40):
    columns, supplies = acyclic(nodes, arcs, 1)
    return capped(columns["from"], columns["to"], supplies, np.zeros(arcs), columns["unit_cost"], columns["max_cost"])


@pytest.mark.parametrize("seed", range(25))
def test_against_a_mip(seed):
    """With cycles, parallel arcs, several sources, and some networks that cannot be routed."""
    random = np.random.default_rng(seed)
    tails = random.integers(7, size=18)
    heads, supplies = (tails + random.integers(1, 7, 18)) % 7, random.integers(-9, 10, 7)
    supplies[0] -= supplies.sum()
    network = capped(tails, heads, supplies, *random.integers([0, 0, 20], [30, 9, 90], (18, 3)).T)
    lines = zip(tails.repeat(2), heads.repeat(2), network.fixed, network.slopes, strict=True)
    optimum = cheapest_flow(supplies, list(lines))
    if optimum is None:
        with pytest.raises(Unroutable):
            flow_problem(network, 1, None, {})
        return
    problem = flow_problem(network, 1, None, {})
    assert problem.presolve().bound <= round(optimum) == problem.bound_steps()[0].prove(bool).bound
    assert evolved(problem, 6).population.best_cost[0] == round(optimum)


@pytest.mark.parametrize("seed", range(25))
def test_capacities_against_a_mip(seed):
    random = np.random.default_rng(seed)
    tails, limits = random.integers(7, size=30), random.integers(0, 9, 30)
    heads, supplies = (tails + random.integers(1, 7, 30)) % 7, random.integers(-7, 8, 7)
    supplies[0] -= supplies.sum()
    fixed, unit = random.integers([0, 0], [30, 9], (30, 2)).T
    network = capped(tails, heads, supplies, fixed, unit, np.full(30, 1000), limits)
    optimum = cheapest_flow(supplies, list(zip(tails, heads, fixed, unit, strict=True)), limits)
    if optimum is None:
        with pytest.raises(Unroutable):
            flow_problem(network, 1, None, {})
        return
    problem = flow_problem(network, 1, None, {})
    found, bound = problem.bound_steps()[0].prove(bool)
    problem.check_member(found)
    assert problem.presolve().bound <= round(optimum) == bound == problem.cost(found)
    assert evolved(problem, 6).population.best_cost[0] == round(optimum)


def test_a_network_of_twenty_thousand_nodes_is_searched():
    random, nodes = np.random.default_rng(0), np.arange(20_000)
    tails, heads = np.r_[nodes, random.permutation(nodes), nodes], np.r_[nodes // 2, nodes, 2 * nodes // 5]
    tails, heads = np.r_[tails, nodes // 2], np.r_[heads, nodes]
    tails, heads, supplies = tails[tails != heads], heads[tails != heads], random.permutation(nodes % 5 - 2)
    problem = flow_problem(
        capped(tails, heads, supplies, *random.integers([5, 1, 99], [30, 4, 200], (len(tails), 3)).T), 1, None, {}
    )
    first, bound = problem.presolve()
    assert bound < evolved(problem, 2).population.best_cost[0] < problem.cost(first)


def test_p2_uses_every_arc_and_never_loses_its_best():
    network = like_the_papers()
    problem = flow_problem(network, 1, "paper", {})
    early, late = (evolved(problem, generations, size=48).population for generations in (0, 30))
    flows, left = problem.flows(late.best), network.supplies.tolist()
    for tail, head, flow in zip(network.tails, network.heads, flows, strict=True):
        left[tail], left[head] = left[tail] - flow, left[head] + flow
    assert min(flows) > 0
    assert not any(left)
    assert early.best_cost[0] > late.costs.min() == late.best_cost[0]
    assert late.best_cost[0] > evolved(flow_problem(network, 1, None, {}), 1).population.best_cost[0]


def test_p2_stops_when_a_generation_gains_at_most_epsilon():
    problem = flow_problem(like_the_papers(), 1, "paper", {"epsilon": 0.5})
    last = problem.finished(evolved(problem, 100, size=48))
    gains = -np.diff(
        [evolved(problem, generations, size=48).population.best_cost[0] for generations in range(last + 1)]
    )
    assert gains[-1] <= 0.5 < gains[:-1].min(initial=1)


@pytest.mark.parametrize("algorithm", ["memetic", "paper"])
def test_a_call_can_be_split_anywhere(algorithm):
    assert_splits_alike(flow_problem(like_the_papers(), 1, algorithm, {}), 3, 4)


def test_no_bound_is_false_where_numbers_span_ten_powers_of_ten():
    outcomes = Counter(map(flow_bounds.outcome, range(120)))
    assert not outcomes["false"]
    assert outcomes["tight"] > 10
