"""Entities with equal balances can trade places in a plan. Do so where it meets more preferences."""

from collections import defaultdict

from islands_core.debts.payout.preferences import Preferences
from islands_core.debts.transfers import Transfer

MOST_STEPS = 400_000  # payments looked at: a few tenths of a second


def swap_equals(balances: list[int], payments: list[Transfer], preferences: Preferences) -> list[Transfer]:
    payments, own = list(payments), defaultdict(list)
    for position, (payer, receiver, _) in enumerate(payments):
        own[payer].append(position)
        own[receiver].append(position)

    def swap(first: int, second: int) -> bool:
        other = {first: second, second: first}
        before = {position: payments[position] for position in own[first] + own[second]}
        after = {at: (other.get(a, a), other.get(b, b), amount) for at, (a, b, amount) in before.items()}
        if sum(preferences.score(*after[at]) - preferences.score(*before[at]) for at in before) <= 0:
            return False
        for position, payment in after.items():
            payments[position] = payment
        own[first], own[second] = own[second], own[first]
        return True

    steps, improved = 0, True
    while improved:
        improved = False
        for pair in [*(payment[:2] for payment in preferences.previous), *preferences.pairs]:
            for side in (0, 1):
                stays, wanted = pair[1 - side], pair[side]
                steps += len(own[stays])
                for actual in [payments[position][side] for position in own[stays]]:
                    if actual != wanted and balances[actual] == balances[wanted]:
                        steps += len(own[actual]) + len(own[wanted])
                        improved |= swap(actual, wanted)
            if steps > MOST_STEPS:
                return payments
    return payments
