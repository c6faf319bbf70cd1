"""Seeded networks, as columns of arcs and a supply for each node."""

import numpy as np

from islands_core.arrays import Array, Arrays
from islands_core.flow.network import MAX_ARCS
from islands_core.rng import frozen_random

MAX_NODES = 5_000  # arcs are drawn from a list of all pairs


def acyclic(nodes: int, arcs: int, seed: int) -> tuple[Arrays, Array]:
    """Like the paper's: one source, one destination, and costs that rise with the flow up to a cap."""
    most = min(MAX_ARCS, nodes * (nodes - 1) // 2)
    if not 2 <= nodes <= MAX_NODES or not nodes - 1 <= arcs <= most:
        raise ValueError(f"nodes must be from 2 to {MAX_NODES:,}, and arcs from {nodes - 1:,} to {most:,}")
    random = frozen_random(seed)
    tails, heads = np.triu_indices(nodes, 2)
    chosen, chain = random.permutation(len(tails))[: arcs - nodes + 1], np.arange(nodes - 1)
    tails, heads = np.r_[chain, tails[chosen]], np.r_[chain + 1, heads[chosen]]
    unit_cost, supplies = random.randint(1, 6, arcs) * (heads - tails), np.zeros(nodes, np.int64)
    supplies[[0, -1]] = 100, -100
    return {
        "from": tails,
        "to": heads,
        "unit_cost": unit_cost,
        "max_cost": unit_cost * random.randint(1, 30, arcs),
    }, supplies


def transport(sources: int, sinks: int, seed: int) -> tuple[Arrays, Array]:
    """An arc with a fixed charge from every source to every sink."""
    if min(sources, sinks) < 1 or sources + sinks > MAX_NODES or sources * sinks > MAX_ARCS:
        raise ValueError(f"a network has a source, a sink, and at most {MAX_NODES:,} nodes and {MAX_ARCS:,} arcs")
    random, total = frozen_random(seed), 20 * max(sources, sinks)
    sides = [1 + random.multinomial(total - size, random.dirichlet(np.full(size, 2))) for size in (sources, sinks)]
    tails, heads = np.divmod(np.arange(sources * sinks), sinks)
    costs = {"unit_cost": random.randint(1, 11, len(tails)), "fixed_cost": random.randint(50, 251, len(tails))}
    return {"from": tails, "to": sources + heads, **costs}, np.r_[sides[0], -sides[1]]
