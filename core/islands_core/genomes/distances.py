"""How far apart two members are, from 0 for the same solution to 1."""

from collections import Counter

import numpy as np

from islands_core.arrays import Array
from islands_core.genomes.form import CYCLE, GROUPS, WORDS, Form
from islands_core.networks.graph import Graph
from islands_core.networks.least_cost import cheapest_flow

MOST_GROUPS, MOST_GENES = 100, 2_000  # of a grouping. Beyond these its distance is estimated, or it would slow the run


def distance(form: Form, first: Array, second: Array) -> float:
    if form.kind == CYCLE:
        (after, before), (following, _) = _neighbours(first), _neighbours(second)
        return float(np.mean((following != after) & (following != before)))
    if form.kind == GROUPS:
        sample = np.flatnonzero(first <= np.flatnonzero(np.bincount(first))[:MOST_GROUPS][-1])[:MOST_GENES]
        return 1 - most_shared(first[sample], second[sample]) / len(sample)
    if form.kind == WORDS:
        ours, theirs = (Counter(map(bytes, member.reshape(-1, form.word))) for member in (first, second))
        return (ours - theirs).total() / ours.total()
    return float(np.mean(first != second))


def most_shared(first: Array, second: Array) -> int:
    """The most genes that agree under any renaming of labels, as Weinberg and Talbi define it: an assignment.

    Each label of the first sends one unit to a sink, either straight or through a label of the second.
    """
    (_, first), (_, second) = np.unique(first, return_inverse=True), np.unique(second, return_inverse=True)
    ours, theirs = int(first.max()) + 1, int(second.max()) + 1
    pairs, shared = np.unique(first * theirs + second, return_counts=True)
    sink, top = ours + theirs, int(shared.max())
    tails = np.r_[pairs // theirs, np.arange(sink)]
    heads = np.r_[ours + pairs % theirs, np.full(sink, sink)]
    prices = np.r_[top - shared, np.repeat([top, 0], [ours, theirs])]
    supplies = np.repeat([1, 0, -ours], [ours, theirs, 1])
    flows = cheapest_flow(Graph.of(sink + 1, tails, heads, np.ones(len(tails))), supplies, prices).flows
    return int(flows[: len(pairs)] @ shared)


def _neighbours(cycle: Array) -> tuple[Array, Array]:
    after, before = np.empty_like(cycle), np.empty_like(cycle)
    after[cycle], before[cycle] = np.roll(cycle, -1), np.roll(cycle, 1)
    return after, before
