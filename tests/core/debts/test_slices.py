"""Listing against brute force: the slices together give each zero-sum set exactly once."""

from collections import Counter
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from islands_core.debts import generators
from islands_core.debts.problem import MAX_TOTAL
from islands_core.debts.reduction import reduce
from islands_core.debts.setpacking import slices
from islands_core.debts.setpacking.census import expected_sets
from islands_core.debts.setpacking.slices import Slicing
from islands_core.debts.zero_sets import Kinds, sets_by_size

MOST = 13
SMALL = st.integers(-30, 30)
DUPLICATES = st.sampled_from([-7, -4, -1, 2, 3, 5])
HUGE = st.builds(
    lambda times, rest: times * (MAX_TOTAL // (3 * MOST) - 1) + rest, st.integers(-3, 3), st.integers(-1, 1)
)
LEDGERS = st.one_of(*(st.lists(values, min_size=8, max_size=MOST) for values in (SMALL, DUPLICATES, HUGE)))


def as_sets(kinds, rows):
    return Counter(map(tuple, np.sort(kinds.values[rows]).tolist()))


@settings(max_examples=600, deadline=None, derandomize=True, database=None)
@given(LEDGERS, st.integers(3, 8), st.sampled_from([0.05, 1, 24]), st.sampled_from([0.01, np.inf]))
def test_the_slices_give_each_set_once(balances, size, bucket, work):
    """The bucket changes the modulus, and the work which halves are stored."""
    kinds = Kinds.of(np.array(balances, np.int64))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(slices, "USUAL_BUCKET", bucket)
        slicing = Slicing(kinds, size, work)
    listed = [slicing.list(index, index + 1, 2000) for index in range(slicing.count)]
    assert all(each.whole for each in listed)
    expected = {group for group in combinations(sorted(balances), size) if not sum(group)}
    assert as_sets(kinds, np.concatenate([each.rows for each in listed])) == Counter(expected)


@pytest.mark.parametrize(("entities", "median"), [(600, 3000), (120, 100_000), (50, 10**6)])
def test_a_larger_ledger_has_the_sets_that_the_other_lister_finds(entities, median):
    kinds = Kinds.of(reduce(generators.ledger(entities, median, 1).balances).balances)
    for size, rows in enumerate(sets_by_size(kinds, 100_000, 10**7), 3):
        listed = Slicing(kinds, size).list(0, 10**9, 10**6)
        assert listed.whole
        assert as_sets(kinds, listed.rows) == as_sets(kinds, rows)
    assert len(rows) > 10


def test_the_first_slices_hold_more_than_their_share():
    slicing = Slicing(Kinds.of(reduce(generators.ledger(200, 3_000_000, 1).balances).balances), 6)
    first, every = (len(slicing.list(0, stop, 10**6).rows) for stop in (slicing.count // 10, slicing.count))
    assert first / every == pytest.approx(slicing.share(slicing.count // 10), abs=0.08)
    assert first / every > 0.5


def test_a_slice_that_is_cut_short_says_so():
    slicing = Slicing(Kinds.of(reduce(generators.ledger(300, 300, 1).balances).balances), 4)
    listed = slicing.list(0, slicing.count, 50)
    assert (len(listed.rows), listed.whole) == (50, False)


def test_balances_of_one_residue_overflow_a_table_and_say_so():
    modulus = Slicing(Kinds.of(np.arange(1, 1001)), 4).modulus
    slicing = Slicing(Kinds.of(modulus * np.arange(1, 1001)), 4)
    assert not slicing.list(0, slicing.count, 10).whole


def test_the_census_is_within_a_factor_of_two():
    balances = reduce(generators.ledger(3000, 3_000_000, 1).balances).balances
    expected = expected_sets(balances)
    assert list(expected) == [3, 4]
    for size, count in expected.items():
        assert 0.5 < count / len(Slicing(Kinds.of(balances), size).list(0, 10**9, 10**6).rows) < 2
