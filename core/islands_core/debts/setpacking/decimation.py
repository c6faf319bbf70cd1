"""Choose disjoint sets by belief propagation and decimation.

Belief propagation estimates the odds that each set is in a good packing. The likeliest few sets are fixed, those that
overlap them are dropped, and the estimate is brought up to date. An entity with few sets makes them likely, so the
hardest entities are placed first.
"""

from typing import NamedTuple

import numpy as np

from islands_core.arrays import Array, Rng
from islands_core.jit import kernel_in_place
from islands_core.prefetch import prefetch
from islands_core.rng import uniform

FREE = -1  # the label of an entity that is in no group
FIRST_SWEEPS, LATER_SWEEPS = 10, 2
HEAVIEST = 70.0  # the logarithm of a weight: messages are 32-bit floats
NOISE = 0.3  # in each set's weight, so that no two packings are alike
AHEAD, CACHED = 12, 40_000  # with more entities than a core's cache holds, those of later sets are asked for early
SWEEP_WORK = 7  # look-ups that one entity of one set costs in a sweep


class Beliefs(NamedTuple):
    rows: Array  # sets of entities, padded with the number of entities
    weights: Array  # of each set
    messages: Array  # from each set to each of its entities: how much the set wants it
    demand: Array  # for each entity, 1 and the messages that reach it
    best_odds: Array  # for each entity, of its likeliest set
    best_set: Array
    labels: Array
    others: Array  # scratch, one for each column


def decimate(rows: Array, prices: Array, coldness: float, pace: float, leave: int, rng: Rng) -> tuple[Array, int]:
    """Each entity's group, labelled by a member, or FREE; and the work that it took.

    A set weighs exp(coldness * its worth), and is worth 1 less the prices of its members. Each step places the share
    `pace` of the free entities, until no set fits or only `leave` are free.
    """
    entities = len(prices)
    beliefs = Beliefs(
        rows=rows.astype(np.uint32),
        weights=np.empty(len(rows)),
        messages=np.zeros(rows.shape, np.float32),
        demand=np.ones(entities + 1),
        best_odds=np.zeros(entities + 1),
        best_set=np.zeros(entities + 1, np.int64),
        labels=np.full(entities + 1, FREE, np.int32),
        others=np.empty(rows.shape[1]),
    )
    _weigh(beliefs, np.append(prices, 0.0), coldness, rng)
    count, free, sweeps, work = len(rows), entities, FIRST_SWEEPS, 0
    while count and free > leave:
        _propagate(beliefs, count, sweeps)
        work += SWEEP_WORK * (sweeps + 1) * count * rows.shape[1] + 2 * entities + 10_000
        wanted = max(1, int(pace * free))
        odds = beliefs.best_odds[:entities]
        likeliest = np.flatnonzero(odds >= max(np.partition(odds, -wanted)[-wanted], np.finfo(float).tiny))
        if not len(likeliest):  # all odds have underflowed
            break
        free -= _fix(beliefs, likeliest[np.argsort(-odds[likeliest], kind="stable")], wanted)
        count, sweeps = _drop_overlapping(beliefs, count), LATER_SWEEPS
    return beliefs.labels[:entities], work


@kernel_in_place
def _weigh(beliefs: Beliefs, prices: Array, coldness: float, rng: Rng) -> None:
    for row in range(len(beliefs.rows)):
        worth = 1.0
        for column in range(beliefs.rows.shape[1]):
            worth -= prices[beliefs.rows[row, column]]
        beliefs.weights[row] = np.exp(min(coldness * worth, HEAVIEST)) * (1.0 + NOISE * uniform(rng))


@kernel_in_place
def _propagate(beliefs: Beliefs, count: int, sweeps: int) -> None:
    """Update every message this many times, and note each entity's likeliest set."""
    rows, messages, demand, others = beliefs.rows, beliefs.messages, beliefs.demand, beliefs.others
    padding = len(demand) - 1
    for entity in range(len(demand)):
        beliefs.best_odds[entity] = 0.0
    for sweep in range(sweeps):
        for row in range(count):
            if row + AHEAD < count and len(demand) > CACHED:
                for column in range(rows.shape[1]):
                    prefetch(demand, np.uint64(rows[row + AHEAD, column]))
            product = 1.0
            for column in range(rows.shape[1]):
                entity = rows[row, column]
                others[column] = max(1.0, demand[entity] - messages[row, column]) if entity != padding else 1.0
                product *= others[column]
            odds = beliefs.weights[row] / product
            for column in range(rows.shape[1]):
                entity, message = rows[row, column], np.float32(odds * others[column])
                demand[entity] += np.float64(message) - np.float64(messages[row, column])
                messages[row, column] = message
                if sweep == sweeps - 1 and odds > beliefs.best_odds[entity]:
                    beliefs.best_odds[entity], beliefs.best_set[entity] = odds, row


@kernel_in_place
def _fix(beliefs: Beliefs, entities: Array, wanted: int) -> int:
    """Take the likeliest set of each entity, where it still fits, until `wanted` are placed. Returns how many are."""
    rows, labels, placed = beliefs.rows, beliefs.labels, 0
    for entity in entities:
        row, fits = beliefs.best_set[entity], placed < wanted
        for column in range(rows.shape[1]):
            fits &= labels[rows[row, column]] == FREE
        for column in range(rows.shape[1] if fits else 0):
            if rows[row, column] != len(labels) - 1:
                labels[rows[row, column]] = entity
                placed += 1
    return placed


@kernel_in_place
def _drop_overlapping(beliefs: Beliefs, count: int) -> int:
    """Move the sets whose entities are all free to the front, and return their number. Demand is added up afresh."""
    rows, messages, kept = beliefs.rows, beliefs.messages, 0
    for entity in range(len(beliefs.demand)):
        beliefs.demand[entity] = 1.0
    for row in range(count):
        fits = True
        for column in range(rows.shape[1]):
            fits &= beliefs.labels[rows[row, column]] == FREE
        if fits:
            for column in range(rows.shape[1]):
                rows[kept, column], messages[kept, column] = rows[row, column], messages[row, column]
                beliefs.demand[rows[kept, column]] += messages[kept, column]
            beliefs.weights[kept] = beliefs.weights[row]
            kept += 1
    return kept
