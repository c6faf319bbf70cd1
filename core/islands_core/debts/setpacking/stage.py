"""One stage: pack the listed sets of a pool, so that what is left over is easy to group."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from islands_core.arrays import Array, Rng
from islands_core.debts.setpacking.decimation import decimate
from islands_core.debts.setpacking.exchange import improve
from islands_core.debts.zero_sets import Kinds
from islands_core.jit import kernel_in_place
from islands_core.rng import below, uniform

MOST_COPIES = 6  # of a set whose balances all occur several times
TEMPERATURE = 0.12  # over the largest size
EXCHANGE_WORK = 200_000
EXCHANGE_SHARE, MOST_EXCHANGE_EACH = (
    0.3,
    800,
)  # beyond that: a share of the work of decimation, but no more for each entity


class Tuning(NamedTuple):
    """No one setting suits all ledgers, so each try draws its own, and the best result wins."""

    price: float  # of the smallest balance, times the largest size
    tilt: float  # how much cheaper the largest balance is. Small ones have more sets, so they are the ones to leave
    coldness: float  # for each entity of the largest size

    @classmethod
    def drawn(cls, rng: Rng) -> "Tuning":
        return cls(0.7 + 0.2 * uniform(rng), 0.2 + 0.4 * uniform(rng), 6 + 4 * uniform(rng))


def pack(
    balances: Array, kinds: Kinds, sets: Sequence[Array], tuning: Tuning, pace: float, leave: int, rng: Rng
) -> tuple[Array, int]:
    """Labels for balances that ascend in magnitude, from sets of their kinds that ascend in size; and the work.

    With `leave`, it stops while that many are free, since a smaller pool can then be listed more fully.
    """
    rows = _of_entities(balances, kinds, sets, rng)
    largest = rows.shape[1]
    prices = tuning.price / largest * (1 - tuning.tilt * np.arange(len(balances)) / len(balances))
    labels, work = decimate(rows, prices, tuning.coldness * largest, pace, leave, rng)
    if leave:
        return labels, work
    more = EXCHANGE_WORK + min(int(EXCHANGE_SHARE * work), MOST_EXCHANGE_EACH * len(balances))
    return improve(rows, prices, labels, TEMPERATURE / largest, more, rng), work + 3 * more  # its reads miss the cache


def _of_entities(balances: Array, kinds: Kinds, sets: Sequence[Array], rng: Rng) -> Array:
    """One array of all the sets, with entities in place of kinds, padded with the number of entities."""
    by_kind, starts = np.argsort(balances, kind="stable"), np.cumsum(np.append(0, kinds.counts))
    if kinds.counts.max() > 1:
        sets = [np.repeat(rows, np.minimum(kinds.counts[rows].min(axis=1), MOST_COPIES), axis=0) for rows in sets]
    merged, at = np.full((sum(map(len, sets)), sets[-1].shape[1]), len(balances), np.int32), 0
    for rows in sets:
        _draw_entities(np.require(rows, np.int32, ("C", "W")), by_kind, starts, merged[at:], rng)
        at += len(rows)
    return merged


@kernel_in_place
def _draw_entities(rows: Array, by_kind: Array, starts: Array, drawn: Array, rng: Rng) -> None:
    """Equal kinds are adjacent in a row, and get entities that follow each other."""
    for row in range(len(rows)):
        turn = 0
        for column in range(rows.shape[1]):
            kind = rows[row, column]
            count = starts[kind + 1] - starts[kind]
            if count == 1:
                turn = 0
            else:
                turn = (turn + 1) % count if column and rows[row, column - 1] == kind else below(rng, count)
            drawn[row, column] = by_kind[starts[kind] + turn]
