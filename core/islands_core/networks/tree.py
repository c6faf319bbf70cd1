"""A flow on a spanning forest, and the pivot that sends as much as fits round the cycle of one more arc.

A concave cost is least at a flow in which every arc outside some forest is empty or full.
"""

from typing import NamedTuple

import numpy as np

from islands_core.arrays import Array, Rng
from islands_core.debts.partition import root_of
from islands_core.jit import inline, int64, kernel_in_place
from islands_core.networks.graph import Graph, Incidence, other_end
from islands_core.rng import below

NONE = -1
# All that a pivot needs of a node lies together. Up means from the node to its parent, along its link.
NODE = np.dtype(
    [
        ("parent", np.int32),  # a root's is itself
        ("link", np.int32),
        ("up", np.int64),  # how much more can go that way
        ("down", np.int64),
        ("price", np.float64),  # of a unit that goes up
        ("up_charge", np.float32),  # the link's, if it points that way
        ("down_charge", np.float32),
        ("seen", np.int64),
    ]
)


class Tree(NamedTuple):
    """An arc with flow costs its charge, and its price for each unit."""

    graph: Graph
    charges: Array
    prices: Array
    flows: Array  # those of the links are out of date: see `flows_of`
    linked: Array  # which arcs are in the forest
    nodes: Array
    cycles: Array  # one element: how many were traced


class Pivot(NamedTuple):
    """The flow goes over `arc` from `source` to `target`, up to `join`, and down to `source` again."""

    arc: int
    source: int
    target: int
    join: int
    amount: int
    leaving: int  # the node whose link limits the amount, or NONE if the arc itself does
    above_target: bool  # where that node is
    price: float  # of a unit round the cycle
    charges: float  # of the arcs that open, less those that close, if the amount is not zero


def spanning_tree(graph: Graph, flows: Array, charges: Array, prices: Array, preference: Array) -> Tree:
    """Arcs that are neither empty nor full come first, and then the most preferred. Busy nodes become the roots."""
    order = np.argsort(np.where(graph.interior(flows), -np.inf, -preference), kind="stable")
    linked, nodes = np.zeros(len(flows), np.bool_), np.zeros(graph.nodes, NODE)
    nodes["parent"] = nodes["link"] = NONE
    costs = np.array(charges, np.float64), np.array(prices, np.float64)
    tree, incidence = Tree(graph, *costs, np.array(flows), linked, nodes, np.zeros(1, np.int64)), Incidence.of(graph)
    roots = np.argsort(-np.diff(incidence.starts), kind="stable")
    _grow(tree, incidence, order, roots, np.arange(graph.nodes, dtype=np.int32))
    return tree


def flows_of(tree: Tree) -> Array:
    children = np.flatnonzero(tree.nodes["link"] != NONE)
    nodes, flows = tree.nodes[children], tree.flows.copy()
    flows[nodes["link"]] = np.where(tree.graph.tails[nodes["link"]] == children, nodes["down"], nodes["up"])
    return flows


@kernel_in_place
def _grow(tree: Tree, incidence: Incidence, order: Array, roots: Array, scratch: Array) -> None:
    graph, component, queue = tree.graph, scratch, scratch
    for arc in order:
        tail, head = root_of(component, int64(graph.tails[arc])), root_of(component, int64(graph.heads[arc]))
        component[tail], tree.linked[arc] = head, tail != head
    for root in roots:
        if tree.nodes[root]["parent"] != NONE:
            continue
        tree.nodes[root]["parent"], queue[0], done, queued = root, root, 0, 1
        while done < queued:
            node, done = int64(queue[done]), done + 1
            for at in range(incidence.starts[node], incidence.starts[node + 1]):
                arc = int64(incidence.arcs[at])
                child = other_end(graph, arc, node)
                if tree.linked[arc] and tree.nodes[child]["parent"] == NONE:
                    _link(tree, child, node, arc)
                    queue[queued], queued = child, queued + 1


@inline
def _link(tree: Tree, child: int, parent: int, arc: int) -> None:
    node, flow = tree.nodes[child], tree.flows[arc]
    room, charge, price = tree.graph.capacities[arc] - flow, tree.charges[arc], tree.prices[arc]
    node["parent"], node["link"] = parent, arc
    if tree.graph.tails[arc] == child:
        node["up"], node["down"], node["price"], node["up_charge"], node["down_charge"] = room, flow, price, charge, 0
    else:
        node["up"], node["down"], node["price"], node["up_charge"], node["down_charge"] = flow, room, -price, 0, charge


@inline
def link_flow(tree: Tree, child: int) -> int:
    node = tree.nodes[child]
    return node["down"] if tree.graph.tails[node["link"]] == child else node["up"]


@inline
def _join(tree: Tree, first: int, second: int) -> int:
    """Climb from both in turn, until one steps on the other's trail."""
    tree.cycles[0] += 1
    nodes, mark = tree.nodes, tree.cycles[0]
    nodes[first]["seen"] = nodes[second]["seen"] = mark
    while True:
        above = int64(nodes[first]["parent"])
        if above != first:
            if nodes[above]["seen"] == mark:
                return above
            nodes[above]["seen"] = mark
        first, second = second, above


@inline
def trace(tree: Tree, arc: int, rising: bool, rng: Rng) -> Pivot:
    """For an arc outside the forest. Ties are broken at random, so that empty pivots do not go round for ever."""
    graph, flow = tree.graph, tree.flows[arc]
    if rising:
        source, target, amount = int64(graph.tails[arc]), int64(graph.heads[arc]), graph.capacities[arc] - flow
        price, opened, closed = tree.prices[arc], 0.0 if flow else tree.charges[arc], 0.0
    else:
        source, target, amount = int64(graph.heads[arc]), int64(graph.tails[arc]), flow
        price, opened, closed = -tree.prices[arc], 0.0, tree.charges[arc]
    join, leaving, above_target, ties = _join(tree, source, target), int64(NONE), False, 1
    for upward in (True, False):
        child = target if upward else source
        while child != join:
            node = tree.nodes[child]
            room, back = (node["up"], node["down"]) if upward else (node["down"], node["up"])
            price += node["price"] if upward else -node["price"]
            if not back:
                opened += node["up_charge"] if upward else node["down_charge"]
            if room <= amount:
                closing = node["down_charge"] if upward else node["up_charge"]
                closed, ties = (closed + closing, ties + 1) if room == amount else (0.0 + closing, 1)
                if ties == 1 or below(rng, ties) == 0:
                    amount, leaving, above_target = room, child, upward
            child = int64(node["parent"])
    return Pivot(arc, source, target, join, amount, leaving, above_target, price, opened - closed)


@inline
def apply(tree: Tree, pivot: Pivot) -> None:
    if pivot.amount:
        tree.flows[pivot.arc] += pivot.amount if tree.graph.tails[pivot.arc] == pivot.source else -pivot.amount
        for child, amount in ((pivot.target, pivot.amount), (pivot.source, -pivot.amount)):
            while child != pivot.join:
                node = tree.nodes[child]
                node["up"] -= amount
                node["down"] += amount
                child = int64(node["parent"])
    if pivot.leaving == NONE:
        return
    # The path from the new arc to the link that leaves is turned over.
    child, parent = (pivot.target, pivot.source) if pivot.above_target else (pivot.source, pivot.target)
    arc = pivot.arc
    tree.linked[arc], tree.linked[tree.nodes[pivot.leaving]["link"]] = True, False
    while True:
        above, link = int64(tree.nodes[child]["parent"]), int64(tree.nodes[child]["link"])
        tree.flows[link] = link_flow(tree, child)
        _link(tree, child, parent, arc)
        if child == pivot.leaving:
            return
        child, parent, arc = above, child, link
