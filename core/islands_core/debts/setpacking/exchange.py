"""Improve a packing by local search: take a set that holds a free entity, and drop the groups that it overlaps."""

from typing import NamedTuple

import numpy as np

from islands_core.arrays import Array, Rng
from islands_core.debts.setpacking.decimation import FREE
from islands_core.jit import inline, int64, kernel_in_place
from islands_core.rng import below, uniform

TURN_WORK, TRY_WORK, MOVE_WORK = 20, 8, 60  # in look-ups
STEPS = 20  # the best packing is looked for this many times


class Exchange(NamedTuple):
    rows: Array  # sets of entities, padded with the number of entities
    worth: Array  # of each set
    starts: Array  # where each entity's sets begin in `sets`
    sets: Array
    chosen: Array  # for each entity its set, or FREE
    pool: Array  # the free entities that have a set, in its first `pool_size` places
    place: Array  # in the pool
    pool_size: Array


def improve(rows: Array, prices: Array, labels: Array, temperature: float, work: int, rng: Rng) -> Array:
    """Labels as `decimate` gives them for these rows, and of at least their worth. Moves follow the Metropolis rule."""
    entities = len(prices)
    counts = np.bincount(rows.ravel(), minlength=entities + 1)
    counts[entities] = 0
    state = Exchange(
        rows=rows.astype(np.uint32),
        worth=np.empty(len(rows)),
        starts=np.cumsum(counts),
        sets=np.empty(counts.sum(), np.uint32),
        chosen=np.full(entities + 1, FREE, np.int32),
        pool=np.empty(entities, np.int32),
        place=np.empty(entities, np.int32),
        pool_size=np.zeros(1, np.int64),
    )
    _load(state, np.append(prices, 0.0), labels)
    best, gain, record = state.chosen.copy(), 0.0, 0.0
    for step in range(STEPS):
        gain += _walk(state, temperature * (1 - step / STEPS), work // STEPS, rng)
        if gain > record + 1e-9:
            best, record = state.chosen.copy(), gain
    return np.where(best == FREE, FREE, rows[best, 0])[:entities].astype(np.int32)


@kernel_in_place
def _load(state: Exchange, prices: Array, labels: Array) -> None:
    rows, padding = state.rows, len(labels)
    for row in range(len(rows)):
        label, state.worth[row] = labels[rows[row, 0]], 1.0
        for column in range(rows.shape[1]):
            entity = rows[row, column]
            if entity != padding:
                state.worth[row] -= prices[entity]
                state.starts[entity] -= 1
                state.sets[state.starts[entity]] = row
                label = label if labels[entity] == label else FREE
        # Rows ascend in size, so a group's own set comes after any smaller one within it.
        for column in range(rows.shape[1] if label != FREE else 0):
            if rows[row, column] != padding:
                state.chosen[rows[row, column]] = row
    for entity in range(padding):
        if labels[entity] == FREE and state.starts[entity] < state.starts[entity + 1]:
            _release(state, entity)


@inline
def _release(state: Exchange, entity: int) -> None:
    state.chosen[entity] = FREE
    state.pool[state.pool_size[0]], state.place[entity] = entity, state.pool_size[0]
    state.pool_size[0] += 1


@inline
def _gain(state: Exchange, row: int, least: float) -> float:
    """Of taking a set, or anything below `least`."""
    gain = state.worth[row]
    for column in range(state.rows.shape[1]):
        overlapped = state.chosen[state.rows[row, column]]
        new = overlapped != FREE
        for earlier in range(column):
            new &= state.chosen[state.rows[row, earlier]] != overlapped
        if new:
            gain -= state.worth[overlapped]
            if gain < least:
                break
    return gain


@inline
def _take(state: Exchange, row: int) -> None:
    rows, padding = state.rows, len(state.place)
    for column in range(rows.shape[1]):
        overlapped = state.chosen[rows[row, column]]
        for other in range(rows.shape[1] if overlapped != FREE else 0):
            if rows[overlapped, other] != padding:
                _release(state, int64(rows[overlapped, other]))
    for column in range(rows.shape[1]):
        entity = rows[row, column]
        if entity != padding:
            state.pool_size[0] -= 1
            last = state.pool[state.pool_size[0]]
            state.pool[state.place[entity]], state.place[last] = last, state.place[entity]
            state.chosen[entity] = row


@kernel_in_place
def _walk(state: Exchange, temperature: float, work: int, rng: Rng) -> float:
    """Returns the worth that was gained."""
    total = 0.0
    while work > 0 and state.pool_size[0]:
        entity = state.pool[below(rng, state.pool_size[0])]
        begin, count = state.starts[entity], state.starts[entity + 1] - state.starts[entity]
        least, at = temperature * np.log(1.0 - uniform(rng)), below(rng, count)
        work -= TURN_WORK
        for _ in range(count):
            at = at + 1 if at + 1 < count else 0
            row = int64(state.sets[begin + at])
            gain, work = _gain(state, row, least), work - TRY_WORK
            if gain >= least:
                _take(state, row)
                total, work = total + gain, work - MOVE_WORK
                break
    return total
