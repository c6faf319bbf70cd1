"""Carry each island's emigrants to its neighbours."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from islands.engine.topology import sources
from islands_core.arrays import Array
from islands_core.host import Report


class Migration(NamedTuple):
    """Both are keyed by the island that receives."""

    arrivals: dict[int, Array]
    origins: dict[int, list[int]]  # the island that each arrival left


def migrate(topology: str, reports: Sequence[Report]) -> Migration:
    """`reports` holds one for each island, by index. Whom an island lets in is up to `Problem.accept`."""
    migration = Migration({}, {})
    if not any(len(report.emigrants) for report in reports):
        return migration
    ranking = sorted(
        range(len(reports)), key=lambda island: (reports[island].best_cost, reports[island].best_generation)
    )
    for target in range(len(reports)):
        senders = [reports[source] for source in sources(topology, target, ranking) if len(reports[source].emigrants)]
        if senders:
            migration.arrivals[target] = np.concatenate([sender.emigrants for sender in senders])
            migration.origins[target] = [sender.island for sender in senders for _ in range(len(sender.emigrants))]
    return migration
