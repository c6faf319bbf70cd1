"""Choose preferred payments within one group.

Each payment settles its payer or its receiver in full. So the last one settles both, and however they are chosen, a
group needs one payment fewer than it has members.
"""

import heapq
from collections import defaultdict, deque
from collections.abc import Iterable
from functools import cache

from islands_core.debts.payout.preferences import KEPT, Preferences
from islands_core.debts.transfers import Transfer

LARGEST_EXACT = 8  # members; such a group has up to a few thousand states
PAYMENT = KEPT << 10  # what a payment costs, so that no preference is met at the price of one

Open = dict[int, int]  # the balances that are not settled yet


def pay(unsettled: Open, payer: int, receiver: int) -> Transfer:
    amount = min(-unsettled[payer], unsettled[receiver])
    for entity, change in ((payer, amount), (receiver, -amount)):
        unsettled[entity] += change
        if not unsettled[entity]:
            del unsettled[entity]
    return payer, receiver, amount


def keep_previous(unsettled: Open, previous: Iterable[Transfer]) -> list[Transfer]:
    """Make each earlier payment that still settles one of its parties.

    The ends of the earlier plan's chains go first. By the time a payment that has been made is reached, one of its
    parties is then settled, so it is not made again even where it would fit.
    """
    left: dict[int, dict[Transfer, None]] = defaultdict(dict)
    for payment in previous:
        if unsettled.get(payment[0], 0) < 0 < unsettled.get(payment[1], 0):
            left[payment[0]][payment] = left[payment[1]][payment] = None
    ends, inner, kept = deque(entity for entity in left if len(left[entity]) == 1), deque(left), []
    while ends or inner:
        entity = (ends or inner).popleft()
        for payment in left[entity]:
            payer, receiver, amount = payment
            if amount == min(-unsettled[payer], unsettled[receiver]):
                kept.append(pay(unsettled, payer, receiver))
                for party in (payer, receiver):
                    inner.append(party)
                    for gone in [payment] if party in unsettled else list(left[party]):
                        for other in gone[:2]:
                            left[other].pop(gone, None)
                            if len(left[other]) == 1:
                                ends.append(other)
                break
    return kept


def follow_debts(unsettled: Open, pairs: Iterable[tuple[int, int]], leave: int) -> list[Transfer]:
    """Pay along existing debts until `leave` entities are open. First goes the payment that rules out fewest others."""
    pairs = [(payer, receiver) for payer, receiver in pairs if payer in unsettled and receiver in unsettled]
    partners: dict[int, set[int]] = defaultdict(set)
    for payer, receiver in pairs:
        partners[payer].add(receiver)
        partners[receiver].add(payer)

    def loss(payer: int, receiver: int) -> int:
        return len(partners[payer if -unsettled[payer] <= unsettled[receiver] else receiver])

    heap, payments = sorted((loss(*pair), *pair) for pair in pairs), []
    while heap and len(unsettled) > leave:
        stored, payer, receiver = heapq.heappop(heap)
        if payer not in unsettled or receiver not in unsettled:
            continue
        if loss(payer, receiver) > stored:
            heapq.heappush(heap, (loss(payer, receiver), payer, receiver))
            continue
        payments.append(pay(unsettled, payer, receiver))
        for settled in (party for party in (payer, receiver) if party not in unsettled):
            for partner in partners.pop(settled):
                partners[partner].discard(settled)
    return payments


def best_routing(unsettled: Open, preferences: Preferences) -> tuple[list[Transfer], int]:
    """Settle a small group in the best way there is. Also returns how many states that took."""

    @cache
    def best(state: tuple[tuple[int, int], ...]) -> tuple[int, tuple[Transfer, ...]]:
        options = []
        for payer, debt in state:
            for receiver, credit in state:
                if debt < 0 < credit:
                    rest = dict(state)
                    payment = pay(rest, payer, receiver)
                    score, later = best(tuple(rest.items()))
                    options.append((score + preferences.score(*payment) - PAYMENT, (payment, *later)))
        return max(options, key=lambda option: option[0], default=(0, ()))

    payments = list(best(tuple(unsettled.items()))[1])
    unsettled.clear()
    return payments, best.cache_info().currsize
