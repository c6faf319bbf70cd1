from itertools import combinations

import numpy as np
import pytest

from islands_core.nearest import approach, meet_below
from islands_core.rng import stream
from islands_core.sums import NO_CEILING, NOT_FOUND, fill, meet, workspace

ROOM = 200


def subsets(values):
    return [chosen for size in range(len(values) + 1) for chosen in combinations(values.tolist(), size)]


@pytest.mark.parametrize("seed", range(30))
def test_meeting_agrees_with_brute_force(seed):
    random = np.random.default_rng(seed)
    values, target, chosen = random.integers(-30, 60, 10), int(random.integers(150)), np.zeros(10, np.int64)
    found = meet(values, 5, target, NO_CEILING, workspace(ROOM), ROOM, chosen)
    assert found == min((len(subset) for subset in subsets(values) if sum(subset) == target), default=NOT_FOUND)
    assert found == NOT_FOUND or values[np.unique(chosen[:found])].sum() == target
    found, exhaustive = meet_below(values, 5, target, NO_CEILING, workspace(ROOM), ROOM, chosen)
    assert exhaustive
    assert values[np.unique(chosen[:found])].sum() == max(t for t in map(sum, subsets(values)) if t <= target)


def test_a_list_that_is_cut_short_is_not_called_exhaustive():
    values = 2 ** np.arange(20)
    assert not meet_below(values, 10, 2**19, NO_CEILING, workspace(ROOM), ROOM, np.zeros(20, np.int64))[1]


def test_a_large_subset_is_filled():
    values, rng, chosen = np.sort(np.random.default_rng(1).integers(1, 10**5, 200)), stream(1), np.zeros(200, np.int64)
    target = int(values[::2].sum())
    found = next(n for _ in range(50) if (n := fill(values, target, workspace(4096), 4096, rng, chosen)) > 0)
    assert values[np.unique(chosen[:found])].sum() == target


def test_many_values_hit_a_target_of_twelve_digits():
    values = np.random.default_rng(1).integers(-(10**12), 10**12, 1000)
    assert values[approach(values, 123_456_789_012, workspace(16384), 16384, stream(1))].sum() == 123_456_789_012
