"""HiGHS's bound on a flow's cost, claimed only where its tolerances are small against all numbers of the model."""

import math

import numpy as np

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


def mip_bound(network: Network, known_cost: float, cancelled: Cancelled) -> float | None:
    """After a fixed number of nodes, on a model with an amount and a switch for each line. Some flow has `known_cost`.

    A cheapest flow uses no line for more than that cost allows, so a prohibitive arc does not enter the model.
    """
    import highspy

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
        return None
    unit, price = 2.0 ** math.frexp(amounts.max())[1] / AMOUNT_SCALE, 2.0 ** math.frexp(known_cost)[1] / COST_SCALE
    costs = np.r_[slopes * unit, fixed] * (np.r_[slopes * most, fixed] >= NEGLIGIBLE * known_cost)
    highs = highspy.Highs()
    settings = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_max_nodes": WORK // lines}
    for name, value in settings.items():
        highs.setOptionValue(name, value)
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(cancelled()))
    highs.addVars(2 * lines, np.zeros(2 * lines), np.r_[most / unit, np.ones(lines)])
    highs.changeColsCost(2 * lines, np.arange(2 * lines), costs / price)
    highs.changeColsIntegrality(lines, np.arange(lines, 2 * lines), np.ones(lines, np.uint8))
    for line in range(lines):
        highs.addRow(-np.inf, 0, 2, np.array([line, lines + line]), np.array([1, -most[line] / unit]))
    for node, supply in enumerate(network.supplies / unit):
        signs = (network.tails[arc_of] == node).astype(np.float64) - (network.heads[arc_of] == node)
        highs.addRow(supply, supply, np.count_nonzero(signs), np.flatnonzero(signs), signs[signs != 0])
    highs.run()
    bound = highs.getInfo().mip_dual_bound
    return bound * price - MARGIN * known_cost if math.isfinite(bound) else None
