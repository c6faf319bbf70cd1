"""Which currency each amount is in: from a column, or from the signs beside the amounts."""

import re
import unicodedata
from collections.abc import Collection

import numpy as np
import pyarrow.compute as pc

from islands.errors import InputError
from islands.ledger.columns import unit_of
from islands.ledger.entries import Currencies, Entries
from islands.tables.iso4217 import MINOR_DIGITS
from islands.tables.numbers import DECLARED, Numbers, try_numbers
from islands.tables.table import Table, quoted

MAX_CURRENCIES = 500
# Signs that stand for one currency only. "$" and "kr" stand for many.
SIGNS = {"€": "EUR", "EURO": "EUR", "EUROS": "EUR", "£": "GBP", "US$": "USD", "R$": "BRL", "₹": "INR", "ZŁ": "PLN"}
SIGNS |= {"RM": "MYR", "C$": "CAD", "CA$": "CAD", "A$": "AUD", "AU$": "AUD"}
DOLLARS = re.compile("[A-Z]{2}D|ARS|BRL|CLP|COP|MXN|UYU")
NO_CURRENCY = "XXX"


def currency_code(text: str) -> str:
    code = unicodedata.normalize("NFKC", text).strip().rstrip(".").upper().removeprefix(DECLARED)
    return "" if code == NO_CURRENCY else SIGNS.get(code, code)


def minor_digits(currency: str) -> int:
    """The decimals of a currency's smallest coin, by ISO 4217."""
    return MINOR_DIGITS.get(currency, 2)


def read_currencies(table: Table, column: int | None, amounts: Numbers) -> Currencies:
    """For each of the amounts. One sign throughout is only a way of writing numbers, and names no currency."""
    signs, repeats = [currency_code(mark) for mark in amounts.marks], len(amounts.units) // max(1, len(table))
    stated, stated_of = [""], np.zeros(len(amounts.units), np.int64)
    if column is not None:
        encoded = table.columns[column].cells.dictionary_encode()
        if len(encoded.dictionary) > MAX_CURRENCIES:
            raise InputError(f"{table.origin} has more than {MAX_CURRENCIES} currencies, which is the limit")
        stated = [currency_code(text) for text in encoded.dictionary.to_pylist()]
        stated_of = np.tile(encoded.indices.to_numpy(), repeats).astype(np.int64)
    if not any(stated) and len(set(signs) - {""}) <= 1:
        return Currencies([""], np.zeros(len(amounts.units), np.int32))
    pairs = stated_of * len(signs) + amounts.mark_of
    codes = {}
    for pair in np.flatnonzero(np.bincount(pairs)).tolist():
        code, sign = stated[pair // len(signs)], signs[pair % len(signs)]
        if _contradicts(sign, code):
            row = int((pairs == pair).argmax()) % len(table)
            raise table.refusal(row, f"the amount is in {sign}, but the currency is {quoted(code)}: correct one")
        codes[pair] = code or sign
    names = sorted(set(codes.values()))
    place = np.zeros(len(stated) * len(signs), np.int32)
    place[list(codes)] = [names.index(code) for code in codes.values()]
    if len(names) > 1 and not names[0] and (unnamed := (place[pairs] == 0) & (amounts.units != 0)).any():
        message = f"the amount has no currency, but others are in {' and '.join(names[1:3])}: fill it in"
        raise table.refusal(int(unnamed.argmax()) % len(table), message)
    return Currencies(names, place[pairs])


def written_currency(entries: Entries) -> str:
    """Of a ledger that names none: the one that the signs or headers of its numbers show, or a spare column."""
    if (table := entries.table) is None:
        return ""
    for column in sorted(table.uses):
        if numbers := try_numbers(table, column, ".") or try_numbers(table, column, ","):
            for mark in (*numbers.marks, unit_of(table.header[column])):
                if code := currency_code(mark):
                    return code
    constant = (table.cell(0, column) for column in range(len(table.header)) if len(table.unique(column)) == 1)
    return next((code for code in constant if code in MINOR_DIGITS and entries.names.index(code).as_py() < 0), "")


def unread_currencies(table: Table, taken: Collection[int | None]) -> str | None:
    """The header of another column that holds several currencies' codes, and nothing else."""
    for column, (cells, _) in enumerate(table.columns):
        if column not in taken and len(cells) and currency_code(cells[0].as_py()) in MINOR_DIGITS:
            codes = {currency_code(text) for text in pc.unique(cells).to_pylist()} - {""}
            if len(codes) > 1 and codes <= MINOR_DIGITS.keys():
                return table.header[column]
    return None


def _contradicts(sign: str, code: str) -> bool:
    if sign == code or not re.fullmatch("[A-Z]{3}", code):
        return False
    return bool(re.fullmatch("[A-Z]{3}", sign)) or (sign.endswith("$") and not DOLLARS.fullmatch(code))
