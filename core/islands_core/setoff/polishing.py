"""Improve one region of a plan: anneal some rivals, and decide exactly among the payments that are in dispute."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from islands_core.arrays import Array, Rng
from islands_core.networks.graph import Incidence
from islands_core.rng import generator
from islands_core.setoff import annealing
from islands_core.setoff.annealing import Smoothing
from islands_core.setoff.crossover import Union
from islands_core.setoff.guide import Guide
from islands_core.setoff.mip import solve_exactly
from islands_core.setoff.network import Network, Subnetwork, restrict
from islands_core.setoff.regions import nearest_arcs

# Ranges that each job draws from. No one choice finds every gain.
REGION_ARCS = (2_000, 6_000)
REACH = (0.4, 1.4)
CHARGE, PULL = (0.4, 0.75), (0.1, 0.7)
SWEEPS = (20, 100)
NOISE = (0.05, 0.2)  # of the first rival
NOISE_GROWTH, MOST_NOISE = 1.4, 0.8  # while rivals agree, they are made to differ more
MELTING = 0.5  # the odds that a job's rivals start from the relaxation, not from the plan
MOST_RIVALS = 14
ENOUGH, TOO_MANY = 0.7, 1.4  # disputed payments, against the width
AGREEMENT = 0.03  # between the plan and the relaxation
SETUP_WORK = 4  # for each arc of the whole network


class Polished(NamedTuple):
    flows: Array
    annealing_work: int
    exact_work: int


def polish(
    network: Network, guide: Guide, free: Array, mates: Sequence[Array] | None, width: int, rng: Rng
) -> Polished:
    """About `width` payments are decided exactly: those on which the plan differs from its rivals and its mates.

    If those are too few, the relaxation counts as one more rival. With None for `mates` it is the only one.
    """
    near = network.paid(network.flows) | (guide.penalty < generator(rng).uniform(*REACH))
    region, rank = _region(network, guide, free & near, rng)
    if not len(region.arcs):
        return Polished(network.flows, SETUP_WORK * len(free), 0)
    likely, others = guide.likely[region.arcs], [region.project(mate) for mate in mates or ()]
    best, disputed, annealing_work = _rivals(region, likely, others, 0 if mates is None else ENOUGH * width, rng)
    if mates is None or disputed.sum() < ENOUGH * width:
        disputed = (disputed & (mates is not None)) | (
            region.network.charged & (np.abs((best > 0) - likely) > AGREEMENT)
        )
    disputed[np.flatnonzero(disputed)[np.argsort(rank[disputed], kind="stable")[int(TOO_MANY * width) :]]] = False
    small, exact_work = restrict(Network(region.network.graph, best, disputed), disputed | region.network.paid(best)), 0
    if small.network.charged.any():
        flows, exact_work = solve_exactly(small.network, rng)
        best = region.better_blocks(small.lift(flows, best), best)
    return Polished(region.lift(best, network.flows), annealing_work + SETUP_WORK * len(free), exact_work)


def _region(network: Network, guide: Guide, core: Array, rng: Rng) -> tuple[Subnetwork, Array]:
    """Around an arc on which plan and relaxation disagree. Also returns each arc's rank by its distance from that."""
    random, arcs = generator(rng), np.flatnonzero(core)
    rank = np.full(len(core), len(core))
    if len(arcs):
        graph = network.graph.take(arcs)
        doubt = (np.abs((network.flows > 0) - guide.likely.astype(np.float64)) * network.charged)[arcs] + 1e-4
        first, size = int(random.choice(len(arcs), p=doubt / doubt.sum())), int(random.integers(*REGION_ARCS))
        near = nearest_arcs(graph, Incidence.of(graph), first, min(size, len(arcs)), rng)
        rank[arcs[near]] = np.arange(len(near))
    region = restrict(network, (rank < len(core)) | (core & network.graph.interior(network.flows)))
    return region, rank[region.arcs]


def _rivals(region: Subnetwork, likely: Array, mates: list[Array], enough: float, rng: Rng) -> tuple[Array, Array, int]:
    """Anneal until enough payments are in dispute. Returns the best plan, those payments, and the work."""
    random, network = generator(rng), region.network
    union, best, rivals = Union(network), network.flows, 0
    noise, sweeps = (np.exp(random.uniform(*np.log(limits))) for limits in (NOISE, SWEEPS))
    melting = random.random() < MELTING
    while not rivals or (rivals < MOST_RIVALS and union.disputed.sum() < enough):
        start = network.at(annealing.melt(network, likely, rng)) if melting else network
        smoothing = Smoothing(random.uniform(*CHARGE), random.uniform(*PULL), noise)
        union.add(rival := annealing.anneal(start, likely, int(sweeps), smoothing, rng))
        best, rivals, noise = region.better_blocks(rival, best), rivals + 1, min(MOST_NOISE, noise * NOISE_GROWTH)
        if mates and union.disputed.sum() < enough:
            union.add(mates.pop())
    return best, union.disputed, rivals * annealing.work(network, int(sweeps))
