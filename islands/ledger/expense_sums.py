"""Add up shared expenses as exact fractions. Nothing is rounded here."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction

import numpy as np
import pyarrow as pa

from islands.ledger.currencies import minor_digits
from islands.ledger.entries import NOBODY, Currencies, Entries
from islands.tables.names import number_names


class ExpenseSums:
    """Amounts are in units of 10**-decimals. None is the party outside the ledger."""

    def __init__(self, decimals: int, currencies: Sequence[str]) -> None:
        self._decimals, self._currencies = decimals, currencies
        self._places = [0] * len(currencies)
        # Numerators by denominator, since adding fractions one by one is slow.
        self._owed: dict[tuple[int, str | None, str | None], dict[int, int | Fraction]] = defaultdict(
            lambda: defaultdict(int)
        )

    def add(
        self,
        currency: int,
        payer: str | None,
        amount: int | Fraction,
        places: int,
        weights: Iterable[tuple[str | None, int]],
    ) -> None:
        """The payer is owed the amount, by each name in the proportion of its weight."""
        weights = list(weights)
        total = sum(weight for _, weight in weights)
        self._places[currency] = max(self._places[currency], places)
        for name, weight in weights:
            self._owed[currency, name, payer][total] += amount * weight

    def add_effects(self, currency: int, effects: Iterable[tuple[str | None, int]], places: int) -> None:
        """What each paid less their share. Those who are short owe the others in proportion, whatever that sums to."""
        effects = list(effects)
        sharers: list[tuple[str | None, int]] = [(name, -value) for name, value in effects if value < 0]
        for name, value in effects:
            if value > 0 and sharers:
                self.add(currency, name, value, places, sharers)

    def entries(self, note: str = "") -> Entries:
        """Shares are settled in the currency's smallest coin, unless the file is finer than that."""
        currencies, debtors, creditors = zip(*self._owed, strict=True) if self._owed else ((), (), ())
        parties = [*debtors, *creditors]
        names, known = number_names(pa.array([name for name in parties if name is not None], pa.string()))
        entities = np.full(len(parties), NOBODY, np.int32)
        entities[np.array([name is not None for name in parties], np.bool_)] = known
        units = [sum(Fraction(share) / total for total, share in sums.items()) for sums in self._owed.values()]
        places = [max(most, minor_digits(name)) for most, name in zip(self._places, self._currencies, strict=True)]
        of = np.array(currencies, np.int32)
        return Entries(
            names,
            entities[: len(of)],
            entities[len(of) :],
            np.array(units, object),
            self._decimals,
            np.array(places, np.int32)[of],
            Currencies(self._currencies, of),
            note,
        )


def distinct_names(name_of: dict[str, str]) -> dict[str, str]:
    """For each id its name, followed by the id where two share one."""
    uses = Counter(name_of.values())
    return {key: name if uses[name] == 1 and name else f"{name} ({key})".lstrip() for key, name in name_of.items()}
