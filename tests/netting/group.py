"""Made-up accounts and groups of companies."""

import random
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

GROUP = Path(__file__).parents[2] / "instances" / "group"
COINS = {"EUR": Decimal("0.01"), "USD": Decimal("0.01"), "JPY": Decimal(1), "KWD": Decimal("0.001")}


def iban(number, country="DE", length=18):
    account = f"{number:0{length}}"
    digits = int("".join(str(int(letter, 36)) for letter in f"{account}{country}00"))
    return f"{country}{98 - digits % 97:02}{account}"


class Group:
    """Random debts and terms, and each party's exact position under them."""

    def __init__(self, seed, rule):
        draw, names = random.Random(seed), [f"P{number}" for number in range(9)]
        self.debts = [
            (draw.choice(names), draw.choice(names), draw.randint(-300, 5000) * COINS[code], code)
            for code in draw.choices(list(COINS), k=draw.choice([3, 40]))
        ]
        rates = {code: Decimal(draw.randint(1, 10**6)).scaleb(-draw.randint(1, 7)) for code in COINS} | {
            "EUR": Decimal(1)
        }
        self.worth = {code: 1 / Fraction(rate) for code, rate in rates.items()}
        self.parents = {"P1": "P2", "P2": "P3"} if draw.random() < 0.7 else {}
        self.gross = {"P4"} if draw.random() < 0.7 else set()
        self.centre = draw.choice(["P0", "P3", "Centre"]) if rule == "centre" else None
        self.own = {name: draw.choice([*COINS, ""]) for name in names} if self.centre else {}
        self.into = draw.choice([*COINS, None])
        facts = [
            {
                "name": name,
                "settles_as": self.parents.get(name, ""),
                "netting": "no" if name in self.gross else "",
                "currency": self.own.get(name, ""),
                "iban": iban(number),
            }
            for number, name in enumerate([*names, *["Centre"] * (self.centre == "Centre")])
        ]
        converts = self.into or any(self.own.values())
        self.options = {
            "parties": facts,
            "centre": self.centre,
            "into": self.into,
            "scheme": None if self.centre else rule,
        }
        self.options["rates"] = [("EUR", code, rate) for code, rate in rates.items()] if converts else None

    def settler(self, name):
        return self.settler(self.parents[name]) if name in self.parents else name

    def exact(self):
        positions = {}

        def add(name, code, amount):
            positions[name, code] = positions.get((name, code), 0) + amount

        for debtor, creditor, amount, code in self.debts:
            for party, sign in ((debtor, -1), (creditor, 1)):
                if {debtor, creditor} & self.gross:
                    add(party, code, sign * Fraction(amount))
                elif (party := self.settler(party)) != self.centre:
                    target = self.own.get(party) or self.into or code
                    add(party, target, value := sign * Fraction(amount) * self.worth[code] / self.worth[target])
                    if self.centre:
                        add(self.centre, target, -value)
        return positions
