"""The zero-sum sets of the whole ledger that have been listed so far. Islands list them slice by slice, once."""

from collections.abc import Iterator, Mapping, Sequence
from math import ceil
from typing import NamedTuple

import numpy as np

from islands_core.arrays import Array, Arrays
from islands_core.debts.setpacking.census import LARGEST_LISTED
from islands_core.debts.setpacking.descent import Listing
from islands_core.debts.setpacking.slices import Slicing
from islands_core.debts.zero_sets import SMALLEST_SET, Kinds

SETS = "sets-"  # begins the name of each batch: sets-SIZE-FIRST_SLICE
SPARE_ROOM = 2  # a job may find this many times the sets that it is expected to, or its share of the limit
SAMPLED_BEYOND = 6  # an even size is sampled if it has up to this many times the sets that the catalogue may hold


class Batch(NamedTuple):
    """The slices of one round."""

    size: int
    first: int
    stop: int
    most_sets: int  # in the whole catalogue
    work: int


def empty_catalogue() -> Arrays:
    """By size: how many slices are listed, and if one of them was cut short, the limit on sets at that time."""
    return {"slices": np.zeros(LARGEST_LISTED + 1, np.int64), "cut_short": np.zeros(LARGEST_LISTED + 1, np.int64)}


class Catalogue:
    """It holds no sets itself: its methods are given the state that does."""

    def __init__(self, kinds: Kinds, expected: Mapping[int, float]) -> None:
        self.kinds, self._expected = kinds, expected
        slicings = (Slicing(kinds, size) for size in expected)
        self._slicings = {slicing.size: slicing for slicing in slicings if slicing.feasible}

    def next_batch(self, state: Arrays, most_sets: int, work: int) -> Batch | None:
        """The smallest size that has slices left and is worth this work. None once the catalogue is full."""
        room = most_sets
        for size, slicing in self._slicings.items():
            first, total, cut_short = int(state["slices"][size]), self._expected[size], state["cut_short"][size]
            if cut_short == most_sets:
                return None
            first = 0 if cut_short else first  # there is more room now
            room -= sum(len(state[name]) for name in _batches(state, size)) if first else 0
            if first == slicing.count:
                continue
            if room <= 0 or self._is_left_to_bands(size, most_sets):
                return None
            stop = min(slicing.count, first + ceil(work / slicing.slice_work))
            if total * (1 - slicing.share(first)) > room:
                each = total * (slicing.share(first + 1) - slicing.share(first))
                stop = min(stop, first + int(room / max(each, 1.0)))
            gained = total * (slicing.share(stop) - slicing.share(first))
            nearly_whole = (slicing.count - first) * slicing.slice_work <= 16 * work
            if stop > first and (gained >= 1 or nearly_whole):
                return Batch(size, first, stop, most_sets, (stop - first) * slicing.slice_work)
        return None

    def expected_bytes(self, most_sets: int) -> int:
        kept = (size for size in self._slicings if not self._is_left_to_bands(size, most_sets))
        return int(sum(4 * size * min(most_sets, self._expected[size]) for size in kept))

    def _is_left_to_bands(self, size: int, most_sets: int) -> bool:
        """A size far too plentiful to keep is better found there, if it is even."""
        return size % 2 == 0 and self._expected[size] > SAMPLED_BEYOND * most_sets

    def list(self, batch: Batch, job: int, jobs: int) -> Arrays:
        """One job's share of a batch."""
        first, stop = (batch.first + (batch.stop - batch.first) * at // jobs for at in (job, job + 1))
        slicing = self._slicings[batch.size]
        for other in self._slicings.values():
            if other is not slicing:
                other.release()
        expected = self._expected[batch.size] * (slicing.share(stop) - slicing.share(first))
        listed = slicing.list(first, stop, max(batch.most_sets // jobs + 1, int(SPARE_ROOM * expected)))
        return {"rows": listed.rows, "whole": np.array(listed.whole), "work": np.array(listed.work)}

    def added(self, state: Arrays, batch: Batch, results: Sequence[Arrays]) -> Arrays:
        """The arrays of the state that a batch changes."""
        slices, cut_short = state["slices"].copy(), state["cut_short"].copy()
        slices[batch.size] = batch.stop
        cut_short[batch.size] = 0 if all(result["whole"] for result in results) else batch.most_sets
        rows = np.concatenate([result["rows"] for result in results])
        replaced = {} if batch.first else dict.fromkeys(_batches(state, batch.size), rows[:0])
        return replaced | {"slices": slices, "cut_short": cut_short, f"{SETS}{batch.size}-{batch.first}": rows}

    def whole_sizes(self, state: Arrays) -> Sequence[int]:
        """From the smallest up, as far as each is listed whole."""
        size = SMALLEST_SET
        while size in self._slicings and state["slices"][size] == self._slicings[size].count:
            if state["cut_short"][size]:
                break
            size += 1
        return range(SMALLEST_SET, size)

    def sets(self, state: Arrays, size: int) -> Array:
        return np.concatenate([np.zeros((0, size), np.int32), *(state[name] for name in _batches(state, size))])

    def listings(self, state: Arrays) -> Iterator[Listing]:
        """The sets up to each size that has any."""
        sets: list[Array] = []
        for size, slicing in self._slicings.items():
            if len(rows := self.sets(state, size)):
                sets.append(rows)
                yield Listing(sets.copy(), slicing.share(int(state["slices"][size])))

    def check(self, state: Arrays) -> None:
        """Raise ValueError unless every stored set is one, so that kernels can use it."""
        values, counts = self.kinds
        for size, slices in enumerate(state["slices"].tolist()):
            if not 0 <= slices <= (self._slicings[size].count if size in self._slicings else 0):
                raise ValueError("the catalogue has slices that do not exist")
        for name, rows in state.items():
            if not name.startswith(SETS):
                continue
            shaped = rows.dtype == np.int32 and rows.ndim == 2 and name.startswith(f"{SETS}{rows.shape[1]}-")
            if not shaped or ((rows < 0) | (rows >= len(values))).any() or values[rows].sum(axis=1).any():
                raise ValueError("the catalogue has a set that does not sum to zero")
            ordered = np.sort(rows)
            if ((np.diff(rows) == 0).sum(axis=1) != (np.diff(ordered) == 0).sum(axis=1)).any():
                raise ValueError("the catalogue has a set whose equal balances are not adjacent")
            for column in rows.T:
                if ((rows == column[:, None]).sum(axis=1) > counts[column]).any():
                    raise ValueError("the catalogue has a set with more equal balances than exist")


def _batches(state: Arrays, size: int) -> list[str]:
    return sorted(name for name in state if name.startswith(f"{SETS}{size}-"))
