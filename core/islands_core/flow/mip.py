"""HiGHS's bound on a flow's cost, claimed only where its tolerances are small against all numbers of the model."""

import math

import numpy as np

from islands_core import highs
from islands_core.arrays import Array
from islands_core.flow.bounds import capacities
from islands_core.flow.network import Network
from islands_core.problem import Cancelled

MOST_LINES = 2_000
WORK = 1_000_000  # nodes of the search tree, times lines
# HiGHS's tolerances are absolute: 1e-7 and 1e-6. So the cost of a known flow is scaled to about the first of these,
# and the largest amount to about the second.
COST_SCALE, AMOUNT_SCALE = 2.0**20, 2.0**7
NEGLIGIBLE = 1e-6  # of that cost. Smaller terms are left out, which only lowers the bound
MOST_SPREAD = 10_000  # between the smallest supply or capacity and the largest
MARGIN = 2e-6  # of that cost, which is taken off


def solve_mip(network: Network, known_cost: float, cancelled: Cancelled) -> tuple[float | None, Array | None]:
    """A bound, and about what each arc carries in the best flow found. Some flow has `known_cost`.

    The model has an amount and a switch for each line, and gets a fixed number of nodes. A cheapest flow uses no line
    for more than the known cost allows, so a prohibitive arc does not enter it.
    """
    arc_of = np.repeat(np.arange(len(network.tails)), np.diff(network.starts))
    spare = known_cost * (1 + 1e-9) - network.fixed
    with np.errstate(divide="ignore", invalid="ignore"):
        most = np.minimum(
            capacities(network)[arc_of], np.where(network.slopes > 0, np.floor(spare / network.slopes), np.inf)
        )
    usable = (spare >= 0) & (most >= 1)
    arc_of, most, fixed, slopes = (values[usable] for values in (arc_of, most, network.fixed, network.slopes))
    lines, amounts = len(arc_of), np.r_[most, np.abs(network.supplies[network.supplies != 0])]
    if not 0 < lines <= MOST_LINES or known_cost <= 0 or amounts.max() > MOST_SPREAD * amounts.min():
        return None, None
    unit, price = 2.0 ** math.frexp(amounts.max())[1] / AMOUNT_SCALE, 2.0 ** math.frexp(known_cost)[1] / COST_SCALE
    costs = np.r_[slopes * unit, fixed] * (np.r_[slopes * most, fixed] >= NEGLIGIBLE * known_cost)
    columns, supplies, ones = np.arange(lines), network.supplies / unit, np.ones(lines)
    entries = (
        np.r_[columns, columns, lines + network.tails[arc_of], lines + network.heads[arc_of]],
        np.r_[columns, lines + columns, columns, columns],
        np.r_[ones, -most / unit, ones, -ones],
    )
    limits = np.r_[-np.inf * ones, supplies], np.r_[0 * ones, supplies]
    model = highs.Model(costs / price, np.r_[most / unit, ones], lines + columns, entries, *limits)
    values, bound, _ = highs.solve(model, WORK // lines, cancelled)
    if values is not None:
        values = np.bincount(arc_of, values[:lines] * unit * (values[lines:] > 0.5), len(network.tails))
    return bound * price - MARGIN * known_cost if math.isfinite(bound) else None, values
