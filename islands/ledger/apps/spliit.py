"""Spliit's JSON export. Its CSV is recognised only to be refused."""

from collections.abc import Mapping
from fractions import Fraction
from math import lcm
from typing import Any, NoReturn

import numpy as np

from islands.errors import InputError
from islands.ledger.currencies import currency_code, minor_digits
from islands.ledger.entries import Entries
from islands.ledger.expense_sums import ExpenseSums, distinct_names
from islands.ledger.settings import ReadSettings
from islands.ledger.shapes.shape import Shape
from islands.tables.doubts import warn
from islands.tables.names import clean
from islands.tables.numbers import MAX_DIGITS
from islands.tables.table import Preview, Table, heading, quoted

WHOLE_COINS = ("JPY", "ISK", "KRW", "VND", "HUF", "IDR", "COP")  # Spliit's own list, which is not ISO's


def fits(preview: Preview, settings: ReadSettings) -> bool:
    return "split mode" in map(heading, preview.header)


def read(table: Table, settings: ReadSettings) -> NoReturn:
    raise InputError(f"{table.origin} is Spliit's CSV export, which loses who paid: export the group as JSON")


def is_export(document: Any) -> bool:
    return isinstance(document, Mapping) and {"participants", "expenses"} <= document.keys()


def read_export(document: Mapping[str, Any], origin: str) -> Entries:
    where = f"{origin}, participants"
    try:
        name_of = distinct_names({person["id"]: clean(person["name"]) for person in document["participants"]})
        currency = currency_code(document.get("currencyCode") or "")
        shares = ExpenseSums(0 if currency in WHOLE_COINS else 2, [currency])
        if currency and minor_digits(currency) != 2 and currency not in WHOLE_COINS:
            warn(
                f"{origin}: amounts in {currency} were read as hundredths, as Spliit keeps any currency that it does "
                "not list."
            )
        for number, expense in enumerate(document["expenses"], 1):
            where = f"{origin}, expense {number}"
            amount, sharers = _number(expense["amount"]), expense["paidFor"]
            evenly = expense.get("splitMode", "EVENLY") == "EVENLY"
            ratios = [Fraction(1) if evenly else _number(sharer["shares"]) for sharer in sharers]
            if amount.denominator != 1:
                raise ValueError(f"the amount {quoted(expense['amount'])} is not in whole minor units")
            if not sum(ratios):
                raise ValueError("nobody shares it")
            scale, names = lcm(*(r.denominator for r in ratios)), [name_of[s["participantId"]] for s in sharers]
            weights = [(name, int(ratio * scale)) for name, ratio in zip(names, ratios, strict=True)]
            shares.add(0, name_of[expense["paidById"]], int(amount), 0, weights)
    except KeyError as error:
        raise InputError(f"{where}: {error} is missing: export the group again") from None
    except (TypeError, AttributeError):
        raise InputError(f"{where}: this is not laid out as Spliit's export: export the group again") from None
    except ValueError as error:
        raise InputError(f"{where}: {error}: correct it in Spliit") from None
    entries = shares.entries()
    return entries._replace(places=np.full(len(entries.places), entries.decimals, np.int32))


def _number(text: str) -> Fraction:
    """Without an exponent, which could be of any size."""
    if len(text) > MAX_DIGITS or not text.strip().removeprefix("-").replace(".", "", 1).isdecimal():
        raise ValueError(f"{quoted(text)} is not a number of at most {MAX_DIGITS} digits")
    return Fraction(text)


SHAPE = Shape("spliit", "the payer is owed", fits, read, is_export=True)
