"""How good a plan is, in words."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple


class Totals(NamedTuple):
    """Of one currency."""

    currency: str | None
    owed: Decimal
    paid: Decimal
    set_off: Decimal


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def in_words(totals: Sequence[Totals], least: bool) -> list[str]:
    """A line for each currency. `least` says that no plan moves less."""
    lines = []
    for currency, owed, paid, set_off in totals:
        share = f" ({set_off / owed:.1%})" if owed else ""
        unit, claim = f" {currency}" if currency else "", ", which is the least possible" * least
        lines.append(f"{owed:,f}{unit} owed; {set_off:,f} set off{share}; {paid:,f} still to pay{claim}")
    return lines
