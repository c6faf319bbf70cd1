"""Each payment as a bank sees it: with a reference, and with what keeps it from going by SEPA."""

import hashlib
import json
import re
from collections.abc import Sequence
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from anyascii import anyascii

from islands.debts.settled import Settled
from islands.netting.accounts import in_sepa
from islands.netting.terms import Terms
from islands.tables.numbers import EXACT, as_decimal

EURO, CENT, MOST = "EUR", Decimal("0.01"), Decimal("999999999.99")
LONGEST_NAME = 70
FOREIGN = re.compile(r"[^a-zA-Z0-9/\-?:().,'+ ]")
STAND_INS = str.maketrans(
    {"&": "+", "_": "-", '"': "'", "`": "'", "[": "(", "]": ")", ";": ",", "@": "(at)", "\\": "/"}
)


class Order(NamedTuple):
    payer: str
    receiver: str
    amount: Decimal
    currency: str
    reference: str

    @property
    def remittance(self) -> str:
        return f"Netting {self.reference}"

    @property
    def is_in_cents(self) -> bool:
        return self.amount == self.amount.quantize(CENT, context=EXACT)


class Orders(NamedTuple):
    plan_id: str  # the same for the same payments, and for no others
    each: list[Order]


def digest(facts: object, length: int) -> str:
    return hashlib.sha256(json.dumps(facts).encode()).hexdigest()[:length].upper()


def orders_of(settled: Sequence[Settled]) -> Orders:
    rows = []
    for part in settled:
        book, names = part.book, part.book.names.to_pylist()
        rows += [
            (names[a], names[b], as_decimal(units, book.decimals), book.currency)
            for a, b, units in part.payments.rows()
        ]
    plain = [(a, b, f"{amount.normalize(EXACT):f}", currency) for a, b, amount, currency in rows]
    plan_id = digest(plain, 20)
    return Orders(plan_id, [Order(*row, f"{plan_id}-{number}") for number, row in enumerate(rows, 1)])


def obstacle(order: Order, terms: Terms, parties: Sequence[str]) -> str:
    """Why it cannot go by SEPA, as far as these of its parties go. Nothing if it can."""
    if order.currency != EURO:
        return "it is not in euros"
    for name in parties:
        side, iban = "payer" if name == order.payer else "receiver", terms.party(name).iban
        if not iban:
            return f"the {side} has no IBAN"
        if not in_sepa(iban):
            return f"the {side}'s account is outside SEPA"
    return "both have the same account" if terms.party(order.payer).iban == terms.party(order.receiver).iban else ""


def legal_name(name: str, terms: Terms) -> str:
    return terms.party(name).legal_name or name


@lru_cache(maxsize=100_000)
def in_bank_letters(name: str) -> str:
    """Within SEPA's characters and length. It is empty if no letter or digit is left."""
    words = FOREIGN.sub(" ", anyascii(name).translate(STAND_INS)).split()
    text = " ".join(words)[:LONGEST_NAME].rstrip()
    return text if any(map(str.isalnum, text)) else ""
