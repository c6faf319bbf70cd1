"""How far apart two members are, from 0 for the same solution to 1."""

from collections import Counter

import numpy as np

from islands_core.arrays import Array
from islands_core.genomes.form import CYCLE, GROUPS, WORDS, Form
from islands_core.networks.graph import Graph
from islands_core.networks.least_cost import cheapest_flow


def distance(form: Form, first: Array, second: Array) -> float:
    if form.kind == CYCLE:
        (after, before), (following, _) = _neighbours(first), _neighbours(second)
        return float(np.mean((following != after) & (following != before)))
    if form.kind == GROUPS:
        return 1 - most_shared(first, second) / len(first)
    if form.kind == WORDS:
        ours, theirs = (Counter(map(bytes, member.reshape(-1, form.word))) for member in (first, second))
        return (ours - theirs).total() / ours.total()
    return float(np.mean(first != second))


def most_shared(first: Array, second: Array) -> int:
    """The most genes that agree under any renaming of labels, as Weinberg and Talbi define it: an assignment.

    Each label of the first sends one unit to a sink, either straight or through a label of the second.
    """
    labels = int(max(first.max(), second.max())) + 1
    pairs, shared = np.unique(first * labels + second, return_counts=True)
    sink, top = 2 * labels, int(shared.max())
    tails = np.r_[pairs // labels, np.arange(sink)]
    heads = np.r_[labels + pairs % labels, np.full(sink, sink)]
    prices = np.r_[top - shared, np.repeat([top, 0], labels)]
    supplies = np.repeat([1, 0, -labels], [labels, labels, 1])
    flows = cheapest_flow(Graph.of(sink + 1, tails, heads, np.ones(len(tails))), supplies, prices).flows
    return int(flows[: len(pairs)] @ shared)


def _neighbours(cycle: Array) -> tuple[Array, Array]:
    after, before = np.empty_like(cycle), np.empty_like(cycle)
    after[cycle], before[cycle] = np.roll(cycle, -1), np.roll(cycle, 1)
    return after, before
