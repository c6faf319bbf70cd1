"""The amount of each row that counts, with its currency. Most shapes read theirs here."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from islands.errors import InputError
from islands.ledger import amount_choice
from islands.ledger.columns import AMOUNT, as_flag, currency_column, spare
from islands.ledger.currencies import read_currencies, unread_currencies
from islands.ledger.entries import Currencies
from islands.ledger.settings import ReadSettings
from islands.ledger.signs import signed, turned, without_marks
from islands.ledger.statuses import Counting, open_rows
from islands.ledger.totals import labelled_totals, total_rows, without_notes
from islands.ledger.unused import note_workings
from islands.tables.doubts import warn
from islands.tables.numbers import Numbers, read_numbers, try_numbers
from islands.tables.table import Table, flags, heading, quoted
from islands_core.arrays import Array

SCALED = re.compile(
    r"(?i)\b(000s?|thousands?|millions?|cents|pence|paise|lakhs?|crores?|[kmt](eur|usd|gbp|chf)|tsd|mio)\b|\b[km][€$£]"
    r"|[€$£] ?[km]\b"
)
EACH = re.compile(r"(?i)\b(each|pp|per (person|head|unit|night|item))\b")
QUANTITY = ("qty", "quantity", "units", "count", "hours", "menge", "anzahl")
IN_ONE, IN_OWN = re.compile("convert|equiv|base|home|group|reporting"), re.compile("original|local|foreign")
CONVERTED = re.compile(r"convert|equiv|\b(local|base|home|group|reporting|original|foreign|functional)\b")


class Amounts(NamedTuple):
    table: Table  # the rows that count
    values: Numbers
    currencies: Currencies


def read_amounts(table: Table, parties: Sequence[int], amount: int, settings: ReadSettings) -> Amounts:
    """As they stand, without notes and totals."""
    table, values, currency = _entries(table, parties, amount, settings)
    return Amounts(table, values, read_currencies(table, currency, values))


def read_debts(table: Table, parties: Sequence[int], amount: int, settings: ReadSettings) -> Amounts:
    """What is still owed, by all the columns that bear on it."""
    return _adjusted(table, parties, amount, settings, expenses=False)


def read_expenses(table: Table, parties: Sequence[int], amount: int, settings: ReadSettings) -> Amounts:
    """What was spent. Income is negative."""
    return _adjusted(table, parties, amount, settings, expenses=True)


def read_repayments(table: Table, parties: Sequence[int], amount: int, settings: ReadSettings) -> Amounts:
    """Those that have been made."""
    table, values, currency = _entries(table, parties, amount, settings)
    made = open_rows(table, Counting(paid_is_settled=True, counts_once_paid=True))
    values = signed(made, values.take(np.isin(table.rows, made.rows)), settings, expenses=True)
    return Amounts(made, values, read_currencies(made, currency, values))


def _adjusted(table: Table, parties: Sequence[int], amount: int, settings: ReadSettings, expenses: bool) -> Amounts:
    table, credited = without_marks(table, amount)
    credited_rows = table.rows[credited] if credited is not None else table.rows[:0]
    table, values, currency = _entries(table, parties, amount, settings, credited_rows)
    counted = open_rows(table, Counting(not expenses, not expenses and amount_choice.has_due(table, amount, settings)))
    if len(counted) < len(table):
        table, values = counted, values.take(np.isin(table.rows, counted.rows))
    gross = values = amount_choice.with_extras(table, amount, values, settings)
    if not expenses:
        values = amount_choice.debt(table, amount, values, parties, settings)
    values = signed(table, values, settings, expenses)
    if unit := amount_choice.converted_into(table, amount, currency, settings):
        return Amounts(table, values, Currencies([unit], np.zeros(len(table), np.int32)))
    currencies = read_currencies(table, currency, values)
    _check_no_rival(table, amount, values, currencies, settings)
    if not expenses:  # whose other figures may be shares
        note_workings(table, gross, settings.decimal_mark)
    return Amounts(table, values, currencies)


def _entries(
    table: Table, parties: Sequence[int], amount: int, settings: ReadSettings, credited: Sequence[int] | Array = ()
) -> tuple[Table, Numbers, int | None]:
    """The table without its notes and totals, its amounts, and its column of currencies."""
    table.uses[amount] = "the amount"
    currency = find_currencies(table, settings)
    _check_no_spill(table, amount)
    _check_is_whole(table, amount, settings)
    for text in (table.header[amount], *(cell for row in table.titles for cell in row)):
        if scale := SCALED.search(text):
            warn(
                f"{table.origin}: {quoted(text)} speaks of {quoted(scale[0])}. Amounts were read as they stand, and "
                "the plan is in that unit."
            )
    table = without_notes(table, [amount], parties)
    labelled = labelled_totals(table, parties, [amount])
    if labelled.any():  # a total need not have a figure, or one that was computed
        kept = ~labelled | (table.matching(amount, r"\pN") & ~table.matching(amount, "^[#=]"))
        table, labelled = table.keep(kept), labelled[kept]
    values = read_numbers(table, [amount], settings.decimal_mark)
    if len(credited):
        values = turned(table, values, np.isin(table.rows, credited), "marked CR")
    totals = total_rows(table, parties, values, labelled, _stated(table, currency, values))
    return (table.keep(~totals), values.take(~totals), currency) if totals.any() else (table, values, currency)


def find_currencies(table: Table, settings: ReadSettings) -> int | None:
    currency = currency_column(table, settings)
    if currency is not None:
        table.uses[currency] = "the currency"
    elif settings.currency_column:
        table.uses.update(
            {
                at: "left out by --currency-column"
                for at in table.unused()
                if re.search("curr|ccy", heading(table.header[at]))
            }
        )
    elif unread := unread_currencies(table, table.uses):
        raise InputError(
            f"{table.origin} has several currencies in column {quoted(unread)}: if the amounts are in those, give it "
            "as --currency-column, and otherwise give --currency-column none"
        )
    return currency


def _check_no_rival(table: Table, amount: int, values: Numbers, currencies: Currencies, settings: ReadSettings) -> None:
    """Another column of amounts that differs, such as the same ones converted."""
    for column in table.unused():
        title = heading(table.header[column])
        converted = (
            len(currencies.names) > 1
            and (CONVERTED.search(title) or re.search(r"\b[A-Z]{3}\b", table.header[column]))
            and "rate" not in title
        )
        if (converted or title in AMOUNT) and (other := try_numbers(table, column, settings.decimal_mark)) is not None:
            decimals = max(values.decimals, other.decimals)
            differing = (np.abs(values.scaled(decimals)) != np.abs(other.scaled(decimals))) & ~table.blank(column)
            if differing.any() and not settings.amount_column and title not in ("price", "cost", "value"):
                error = amount_choice.undecided(table, amount, column, int(differing.argmax()))
                advice = ". With a column that is all in one currency, add --currency-column none"
                raise InputError(f"{error}{advice * bool(converted)}")
            if settings.amount_column or not differing.any():
                table.uses[column] = f"gives way to {table.title(amount)}"
    if (
        settings.amount_column
        and len(currencies.names) > 1
        and not settings.currency_column
        and (
            IN_ONE.search(heading(table.header[amount]))
            or any(IN_OWN.search(heading(title)) for at, title in enumerate(table.header) if at != amount)
        )
    ):
        warn(
            f"{table.origin}: {table.title(amount)} may be in one currency, but was settled in several. If so, give "
            f"{as_flag('currency-column', 'none')}."
        )


def _check_is_whole(table: Table, amount: int, settings: ReadSettings) -> None:
    """A price for each unit or person is not the amount."""
    title, quantity = table.header[amount], spare(table, QUANTITY)
    several = quantity is not None and set(table.distinct(quantity)) - {"1"}
    if EACH.search(title) or (several and heading(title) in ("price", "rate") and not settings.amount_column):
        warn(
            f"{table.origin}: {table.title(amount)} was read as each row's whole amount. If it is not, multiply it out."
        )
    if settings.currency_column == "none" and IN_OWN.search(heading(title)):
        warn(f"{table.origin}: {table.title(amount)} may be in several currencies, but was read as one.")


def _check_no_spill(table: Table, amount: int) -> None:
    """Digits in an unnamed column right after the amount are the rest of a number whose comma was not quoted."""
    if table.header[amount + 1 : amount + 2] == [""]:
        spilt = flags(pc.match_substring_regex(table.columns[amount + 1].cells, r"^\d\d\d?(\.\d+)?$"))
        if spilt.any():
            text = quoted(",".join(table.cell(spilt.argmax(), column) for column in (amount, amount + 1)))
            raise table.refusal(spilt.argmax(), f"{text} is two cells: put it in quotation marks, or head the second")


def _stated(table: Table, column: int | None, values: Numbers) -> Array:
    """A number for each row's currency. It is unchecked, since a total often has none."""
    if column is None:
        return values.mark_of
    return np.minimum(table.columns[column].cells.dictionary_encode().indices.to_numpy(), 1000)
