"""What makes one plan better than another with as many payments."""

from collections.abc import Iterable

from islands_core.debts.transfers import Transfer

FAMILIAR = 1  # the payer owes the receiver in the ledger
KEPT = 1 << 20  # the payment is in the previous plan; it outweighs any number of familiar ones


class Preferences:
    def __init__(self, debts: Iterable[Transfer], previous: Iterable[Transfer]) -> None:
        self.previous = dict.fromkeys(previous)
        self.pairs = dict.fromkeys((payer, receiver) for payer, receiver, _ in debts)

    def score(self, payer: int, receiver: int, amount: int) -> int:
        return KEPT * ((payer, receiver, amount) in self.previous) + FAMILIAR * ((payer, receiver) in self.pairs)
