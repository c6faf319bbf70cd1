"""The payments of a whole partition."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from islands_core.arrays import Array
from islands_core.debts.exact import solve_exactly
from islands_core.debts.greedy import greedy_groups
from islands_core.debts.partition import is_zero_sum, joined, overlay
from islands_core.debts.payout.preferences import Preferences
from islands_core.debts.payout.routing import LARGEST_EXACT, best_routing, follow_debts, keep_previous
from islands_core.debts.payout.swapping import swap_equals
from islands_core.debts.transfers import Transfer, Transfers

EXACT_STATES = 20_000  # over all groups: a few tenths of a second
MOST_PREFERRED = 500_000  # debts that are considered, so that paying out stays quick


@dataclass(frozen=True)
class PreviousPlan:
    """An earlier plan for these balances. It may have no payments."""

    balances: Array
    payments: Transfers

    @cached_property
    def groups(self) -> Array | None:
        """The search starts from these, and the plan falls back on them."""
        return _groups_keeping(self.balances, self.payments) if len(self.payments.amounts) else None


def _groups_keeping(balances: Array, previous: Transfers) -> Array:
    """A partition in which the earlier payments that still fit are made, and what they leave is settled quickly."""
    kept = Transfers.of(keep_previous(_unsettled(balances, np.flatnonzero(balances)), previous.rows()))
    rest = _after(balances, kept)
    groups = solve_exactly(rest)
    return joined(greedy_groups(rest) if groups is None else groups, kept.payers, kept.receivers)


def pay_out(balances: Array, groups: Array, debts: Transfers, earlier: PreviousPlan) -> Transfers:
    """At most as many payments as the groups need, from debtors to creditors only."""
    if earlier.groups is not None:
        groups = overlay(earlier.groups, groups)
    alone = np.arange(len(balances), dtype=np.int32)
    circles = joined(alone, debts.payers, debts.receivers)
    if earlier.groups is None and is_zero_sum(balances, circles):
        # Circles that have no dealings with each other mix only where that saves a payment.
        groups = overlay(np.where(balances == 0, alone, _first_open(balances, circles)), groups)
    debts, previous = _possible(balances, debts), _possible(balances, earlier.payments)
    preferences = Preferences(debts.take(np.arange(min(len(debts.amounts), MOST_PREFERRED))).rows(), previous.rows())
    preferred = _preferred_payments(balances, groups, preferences)
    plan = Transfers(*map(np.concatenate, zip(preferred, _in_turn(_after(balances, preferred), groups), strict=True)))
    if (preferences.pairs or preferences.previous) and len(np.unique(balances[balances != 0])) < np.count_nonzero(
        balances
    ):
        plan = Transfers.of(swap_equals(balances.tolist(), plan.rows(), preferences))
    return plan.in_order()


def _first_open(balances: Array, groups: Array) -> Array:
    """Label each group by a member with a balance, so that those without one can stand alone."""
    label, entities = np.zeros_like(groups), np.flatnonzero(balances)
    label[groups[entities]] = entities
    return label[groups]


def _possible(balances: Array, transfers: Transfers) -> Transfers:
    return transfers.take((balances[transfers.payers] < 0) & (balances[transfers.receivers] > 0))


def _unsettled(balances: Array, entities: Array) -> dict[int, int]:
    return dict(zip(entities.tolist(), balances[entities].tolist(), strict=True))


def _after(balances: Array, payments: Transfers) -> Array:
    rest = balances.copy()
    np.add.at(rest, payments.payers, payments.amounts)
    np.subtract.at(rest, payments.receivers, payments.amounts)
    return rest


def _preferred_payments(balances: Array, groups: Array, preferences: Preferences) -> Transfers:
    """Only a group with two debtors and two creditors has a choice."""
    debtors, creditors = (np.bincount(groups[side], minlength=len(groups)) for side in (balances < 0, balances > 0))
    choice, group_of = (np.minimum(debtors, creditors) > 1).tolist(), groups.tolist()
    within: dict[int, tuple[list, list]] = defaultdict(lambda: ([], []))
    both: list[Iterable[tuple[int, ...]]] = [preferences.previous, preferences.pairs]
    for kind, preferred in enumerate(both):
        for transfer in preferred:
            if (group := group_of[transfer[0]]) == group_of[transfer[1]] and choice[group]:
                within[group][kind].append(transfer)
    order = np.flatnonzero(balances)
    order = order[np.argsort(groups[order], kind="stable")]
    starts = np.cumsum(debtors + creditors) - debtors - creditors
    payments: list[Transfer] = []
    states = 0
    for group, (previous, pairs) in within.items():
        unsettled = _unsettled(balances, order[starts[group] : starts[group] + debtors[group] + creditors[group]])
        exact = LARGEST_EXACT if states < EXACT_STATES else 0
        if len(unsettled) > exact:
            payments += keep_previous(unsettled, previous)
            payments += follow_debts(unsettled, pairs, exact)
        if len(unsettled) <= exact:
            routed, spent = best_routing(unsettled, preferences)
            payments += routed
            states += spent
    return Transfers.of(payments)


def _in_turn(balances: Array, groups: Array) -> Transfers:
    """Debtors pay creditors in turn, group by group. Every group sums to zero, so no payment spans two."""
    debtors, creditors = (np.flatnonzero(side).astype(np.int32) for side in (balances < 0, balances > 0))
    debtors, creditors = (side[np.argsort(groups[side], kind="stable")] for side in (debtors, creditors))
    paid, received = np.cumsum(-balances[debtors]), np.cumsum(balances[creditors])
    ends = np.union1d(paid, received)
    return Transfers(
        debtors[np.searchsorted(paid, ends)], creditors[np.searchsorted(received, ends)], np.diff(ends, prepend=0)
    )
