"""Flow bounds against brute force, with costs and supplies spread over ten powers of ten."""

import random
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations

import numpy as np

from benchmarks.common import heading, table
from islands_core.flow.algorithms import flow_problem
from islands_core.flow.network import NO_LIMIT, Network, Unroutable

Arc = tuple[int, int, int, int]  # tail, head, fixed cost, unit cost


def some_network(seed: int) -> tuple[list[int], list[Arc]]:
    """Numbers lie near a few powers of ten, since near ties beside huge numbers are what defeats a tolerance."""
    draw = random.Random(seed)

    def numbers(count: int) -> list[int]:
        low = draw.randint(0, 6)
        scales = [10**power for power in (low, draw.randint(low, low + 3), draw.randint(low, 10))][: draw.randint(1, 3)]
        return [draw.choice(scales) * draw.randint(1, 4) + draw.randint(0, 9) for _ in range(count)]

    sources, sinks = draw.choice([(2, 3), (3, 3), (2, 4), (3, 4)])
    shipped = [amount * (draw.random() < 0.7) for amount in numbers(sources * sinks)]
    ends = [(source, sources + sink) for source in range(sources) for sink in range(sinks)]
    supplies = [
        sum(amount * ((node == tail) - (node == head)) for amount, (tail, head) in zip(shipped, ends, strict=True))
        for node in range(sources + sinks)
    ]
    ends[draw.randrange(len(ends))] = draw.choice([ends[0], (0, 1), (sources, sources + 1)])
    units = numbers(len(ends)) if draw.random() < 0.5 else [0] * len(ends)
    return supplies, [(*pair, fixed, unit) for pair, fixed, unit in zip(ends, numbers(len(ends)), units, strict=True)]


def cheapest(supplies: Sequence[int], arcs: Sequence[Arc]) -> int | None:
    """Over every forest, in Python's integers. A leaf's arc must carry what the leaf has left."""
    costs = []
    for chosen in combinations(arcs, len(supplies) - 1):
        left, waiting, cost = list(supplies), list(chosen), 0
        while waiting:
            degrees = Counter(node for arc in waiting for node in arc[:2])
            arc = next((arc for arc in waiting if 1 in (degrees[arc[0]], degrees[arc[1]])), None)
            if arc is None or (flow := left[arc[0]] if degrees[arc[0]] == 1 else -left[arc[1]]) < 0:
                break
            left[arc[0]], left[arc[1]], cost = (
                left[arc[0]] - flow,
                left[arc[1]] + flow,
                cost + (flow > 0) * (arc[2] + arc[3] * flow),
            )
            waiting.remove(arc)
        if not any(left):
            costs.append(cost)
    return min(costs, default=None)


def outcome(seed: int) -> str:
    supplies, arcs = some_network(seed)
    tails, heads, fixed, units = np.array(arcs).T.copy()
    try:
        lines = np.arange(len(arcs) + 1), fixed.astype(float), units.astype(float)
        network = Network(tails, heads, np.array(supplies), *lines, np.full(len(arcs), NO_LIMIT))
        problem = flow_problem(network, 1, None, {})
    except Unroutable:
        return "no flow"
    optimum, bounds = cheapest(supplies, arcs), [problem.presolve().bound, problem.bound_steps()[0].prove(bool).bound]
    bound = Fraction(max(bound for bound in bounds if bound is not None))
    assert optimum is not None
    return "false" if bound > optimum else "tight" if bound == optimum else "sound"


def main(cases: int = 10_000) -> None:
    heading("Flow bounds", "Small networks against brute force.")
    counts, seed = Counter[str](), 0
    while counts.total() - counts["no flow"] < cases:
        counts[outcome(seed)] += 1
        seed += 1
    table(
        ["Networks", "Bound equals the optimum", "Below it", "Above it"],
        [(cases, counts["tight"], counts["sound"], counts["false"])],
    )
