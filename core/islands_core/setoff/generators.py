"""Seeded networks of invoices."""

import numpy as np

from islands_core.debts.problem import MAX_ENTITIES
from islands_core.debts.transfers import Transfers
from islands_core.rng import frozen_random

MAX_INVOICES = 20_000_000
ACTIVITY_TAIL = 1.3  # of a Pareto distribution: a few firms have most of the trade
SPREAD = 1.4  # of the amounts' logarithm
MAX_MEDIAN = 10**8


def invoices(firms: int, count: int, median: int, seed: int) -> Transfers:
    """Firms are drawn by their activity, and an amount grows with the root of that of the smaller. All is in cents."""
    if not 2 <= firms <= MAX_ENTITIES or not 1 <= count <= MAX_INVOICES or not 1 <= median <= MAX_MEDIAN:
        raise ValueError(
            f"firms must be from 2 to {MAX_ENTITIES:,}, invoices from 1 to {MAX_INVOICES:,}, and the median from 1 to "
            f"{MAX_MEDIAN // 100:,}"
        )
    random = frozen_random(seed)
    activity = np.minimum(1 + random.pareto(ACTIVITY_TAIL, firms), firms)
    debtors, creditors = random.choice(firms, (2, count), p=activity / activity.sum())
    creditors = np.where(debtors == creditors, (debtors + random.randint(1, firms, count)) % firms, creditors)
    sizes = np.sqrt(np.minimum(activity[debtors], activity[creditors]))
    amounts = median * sizes / np.median(sizes) * random.lognormal(0, SPREAD, count)
    return Transfers(debtors.astype(np.int32), creditors.astype(np.int32), np.ceil(amounts).astype(np.int64))
