"""Account for the columns that a shape has not used: each is known to be harmless, or is named in a warning."""

import re
from collections.abc import Collection
from itertools import combinations

import numpy as np
import pyarrow.compute as pc

from islands.ledger.statuses import hints_at_status
from islands.tables.doubts import warn
from islands.tables.numbers import Numbers, combined, looks_numeric, try_numbers
from islands.tables.table import Table, heading, quoted
from islands_core.arrays import Array

SAMPLE = 300  # different values of a column that are looked at
MOST_WORKED, MOST_FACTORS = 200_000, 6  # rows and columns in which an amount's workings are looked for
# Headings of columns whose figures change no debt.
DETAILS = re.compile(
    r"|date|datum|fecha|day|week|month|year|quarter|period|time|timestamp|when|due|id|no|nr|num|number|index|row|line"
    r"|pos|ref|reference|invoice|inv|doc|document|voucher|po|order|receipt|rechnung|rechnungsnummer|rechnungsnr|beleg"
    r"|belegnr|belegnummer|facture|code|account|acct|gl|cost cent(re|er)|project|terms|days|age|ag(e)?ing|bucket|iban"
    r"|bic|phone|mobile|e ?mail|zip|postcode|room|flat|seat|table|rank|place|position|game|session|night|hands|hours"
    r"|km|miles"
    r"|litres|qty|quantity|unit price|units|per person|each|per head|people|count|running total|cumulative"
    r"|fällig(keit)?|.* (id|no|nr|num|number|date|code|ref|at|on|days|played|terms|account)|(date|days|no|number) .*"
    r"|unnamed \d+"
    r"|.*datum|.*nummer"
)
REMARKS = re.compile(
    r"description|desc|details?|item|what|what for|for|title|expense|purpose|reason|memo|notes?|comments?|remarks?"
    r"|category|text|subject|narrative|beschreibung|verwendungszweck|bemerkung|notiz|libellé|was"
)
PEOPLE = re.compile(
    r".*(approved|entered|added|created|checked|prepared|logged|booked|knocked out) by|contact|owner|approver|host"
    r"|dealer|winner|location|venue|where|where played|department|dept"
)
# What a remark may say that would change its row.
CLOSING = (
    r"\b(already (been )?(paid|settled|repaid|reimbursed|sent|squared)|paid (back|off|in full|already|up|half|part"
    r"|\S?\d)|^paid\W*$|paid on|has paid|settled|repaid|reimbursed|void(ed)?|cancell?ed|duplicate|ignore|do ?n.?t (pay"
    r"|count|include|split)|written off|waived|forgiven|disputed|on hold|part(ly"
    r"|ially)? paid|still owes?|storniert|bereits bezahlt|erledigt"
    r"|annulée?)\b|^paid\W*$"
)
TURNING = (
    r"\b(refund(ed)?|credit note|credit memo|repayment|pay ?back|paying back|rebate|cashback|deposit (back"
    r"|return(ed)?)|gutschrift|erstattung)\b|^cn\W?\d"
)
SPLITTING = (
    r"\b(only|except|not for|excl(uding|\.)?|without|didn.?t|was ?n.?t|away|absent|double|twice|half|treat|gift"
    r"|counts? (as|for)|\d+ ?/ ?\d+ split|\d+ ?%)(\W|$)"
)


def account_for_columns(table: Table, names: Collection[str], signs: Array | None) -> None:
    """`signs` has that of each row's amount, where rows are debts or expenses."""
    for column in table.unused():
        title, values = (
            heading(table.header[column]),
            [text for text in pc.unique(table.columns[column].cells[:100_000])[:SAMPLE].to_pylist() if text],
        )
        if not values and table.blank(column).all():
            table.uses[column] = "empty"
            continue
        values = values or table.distinct(column)[:SAMPLE]
        detail = bool(DETAILS.fullmatch(title)) and (
            bool(title) or table.header[column] == "#" or _counts_rows(table, column)
        )
        figures = [text for text in values if looks_numeric(text.rstrip("%")) and text.strip("0.,-% ")]
        table.uses[column] = "not needed"
        if figures and not detail and (2 * len(figures) > len(values) or not REMARKS.fullmatch(title)):
            _warn(table, column, f"has figures, such as {quoted(figures[0])}")
        elif (
            not detail
            and not PEOPLE.fullmatch(title)
            and 2 * sum(_names_party(text, names) for text in values) > len(values)
        ):
            _warn(
                table,
                column,
                f"names parties, such as {quoted(next(text for text in values if _names_party(text, names)))}",
            )
        elif (
            not detail
            and not REMARKS.fullmatch(title)
            and all(re.fullmatch(r"(?i)y|n|yes|no|x|true|false|✓|✔", text) for text in values)
        ):
            _warn(table, column, "says yes or no to something")
        elif signs is not None and not REMARKS.fullmatch(title) and hints_at_status(table, column, values):
            _warn(table, column, "may say which rows are settled")
        elif not (detail and title) or re.search("ref|inv|doc", title):
            _check_remarks(table, column, signs)


def note_workings(table: Table, values: Numbers, decimal_mark: str | None) -> None:
    """Columns of figures are harmless if the amount is their sum, or the product of two, such as hours and a rate."""
    spare = [
        at for at in table.unused() if len(table) <= MOST_WORKED and any(map(looks_numeric, table.distinct(at)[:3]))
    ]
    if all(DETAILS.fullmatch(heading(table.header[at])) for at in spare):
        return
    parts = {at: part for at in spare if (part := try_numbers(table, at, decimal_mark)) is not None}
    for chosen in (parts, [at for at in parts if not DETAILS.fullmatch(heading(table.header[at]))]):
        if chosen and not combined([(-1, values), *((1, parts[at]) for at in chosen)]).units.any():
            table.uses.update(dict.fromkeys(chosen, "part of the amount"))
            return
    for pair in combinations(list(parts)[:MOST_FACTORS], 2):
        first, second = (parts[at] for at in pair)
        step = 10 ** (first.decimals + second.decimals)
        products = first.units.astype(object) * second.units.astype(object) * 10**values.decimals
        if (np.abs(products - values.units.astype(object) * step) < step).all():
            table.uses.update(dict.fromkeys(pair, "a factor of the amount"))


def _counts_rows(table: Table, column: int) -> bool:
    texts = table.columns[column].cells[:SAMPLE].to_pylist()
    return all(text.isascii() and text.isdecimal() and len(text) < 10 for text in texts) and bool(
        (np.diff([int(text) for text in texts]) > 0).all()
    )


def _names_party(text: str, names: Collection[str]) -> bool:
    return any(part.strip() in names for part in re.split("[,;/&+|]| and ", text))


def _warn(table: Table, column: int, content: str) -> None:
    table.uses[column] = "not understood"
    warn(
        f"{table.origin}: column {table.title(column)} {content}, but was not used. If it changes who owes what, work "
        "that in."
    )


def _check_remarks(table: Table, column: int, signs: Array | None) -> None:
    texts = table.unique(column)
    for pattern in (CLOSING, TURNING):
        if found := texts.filter(pc.match_substring_regex(texts, pattern, ignore_case=True)).to_pylist():
            rows = table.has(column, found) & (True if signs is None else signs > 0)
            _warn_of_remark(table, column, rows, "counted as it stands")


def check_remarks_on_shares(table: Table, everyone_shares: Array) -> None:
    """A remark such as "only Red and Blue", on a row that is shared equally among all."""
    for column in table.unused():
        if REMARKS.fullmatch(heading(table.header[column])) or not table.header[column]:
            _warn_of_remark(
                table, column, table.matching(column, SPLITTING) & everyone_shares, "shared equally among all"
            )


def _warn_of_remark(table: Table, column: int, rows: Array, treatment: str) -> None:
    title = table.title(column)
    table.warn(rows, lambda row: f"column {title} says {quoted(table.cell(row, column))}, but the row was {treatment}.")
