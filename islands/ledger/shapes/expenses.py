"""Who paid, and for whom: a list of names, or a column of weights for each person."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from islands.errors import InputError
from islands.ledger.amounts import read_amounts
from islands.ledger.columns import amount_column, currency_column
from islands.ledger.entries import Currencies, Entries
from islands.ledger.expense_sums import ExpenseSums
from islands.ledger.extras import is_total
from islands.ledger.name_lists import read_lists
from islands.ledger.settings import ReadSettings
from islands.ledger.shapes.shape import Shape
from islands.tables.names import check_names, clean, spelt_as
from islands.tables.numbers import Numbers, looks_numeric, read_numbers
from islands.tables.table import Column, Preview, Table, find_column, heading, quoted

PAYER = ("paid by", "who paid", "payer name", "bezahlt von", "payé par", "pagado por")
SHARERS = ("paid for", "split between", "split among", "shared with", "shared by", "participants", "for whom", "for")
# Headings of columns that may hold numbers but are not people.
DETAILS = re.compile(
    r"|date|datum|day|month|year|time|id|no|nr|number|index|ref|reference|description|expense|item|what|title|category"
    r"|notes?|comments?|receipt|invoice|qty|quantity|count|people|shares|per person|each|rate|tax|tip|price|cost"
    r"|vat|gst|fees?|discount|nights|days|hours|km|miles|paid|settled|reimbursed|approved|done|status|type|currency"
    r"|.* (id|no|nr|number|date|rate|amount|total)|unnamed \d+"
)
SPOILT = re.compile(r"#[A-Z]|\d+/\d+$|[^\x00-\x7f]$")  # meant as a weight, so its column must not be passed over
UNEQUAL = ("split amounts", "shares", "weights")
YES, NO = r"(?i)^(x|y|yes|true|✓|✔|✅)$", r"(?i)^(n|no|false)$"

Weights = list[tuple[str, int]]


def _payer(header: Sequence[str], settings: ReadSettings) -> int | None:
    """A bare "payer" beside a payee is a payment, not an expense."""
    bare = settings.format or find_column(header, SHARERS) is not None
    return find_column(header, (*PAYER, "payer") if bare else PAYER)


def fits(preview: Preview, settings: ReadSettings) -> bool:
    return _payer(preview.header, settings) is not None and amount_column(preview.header, settings) is not None


def read(table: Table, settings: ReadSettings) -> Entries:
    payer, amount = _payer(table.header, settings), amount_column(table.header, settings)
    assert payer is not None and amount is not None
    table, amounts, currencies = read_amounts(table, [payer], amount, settings)
    payers = read_payers(table, payer)
    people = _people(table, {payer, amount, currency_column(table.header, settings)}, set(payers))
    listed = find_column(table.header, SHARERS)
    named = set(payers) if listed is None else {*payers, *re.split(r" ?[,;|] ?", ",".join(set(table.texts(listed))))}
    if listed is not None and not any(_person(table, person) in named for person in people):
        if (unequal := find_column(table.header, UNEQUAL)) is not None and not table.blank(unequal).all():
            title = quoted(table.header[unequal])
            raise InputError(f"{table.origin} has shares in column {title}: give each person a column of weights")
        lists = read_lists(table, listed, set(payers))
        weights: Iterator[Weights] = ([(name, 1) for name in names] for names in lists)
        return share_out(table, payers, amounts, currencies, weights, f"equal shares by {quoted(table.header[listed])}")
    if not people and len(table):
        raise InputError(
            f"{table.origin} does not say who shares: add a column 'for', or one of weights for each person"
        )
    names = [_person(table, person) for person in people]
    if len({name.casefold() for name in names}) == len(names):
        names = spelt_as(names, payers)
        payers = spelt_as(payers, names)
    note = f"weights for {', '.join(names[:12])}{', …' * (len(names) > 12)}"
    return share_out(table, payers, amounts, currencies, _weights(table, people, names, settings), note)


def read_payers(table: Table, column: int) -> list[str]:
    check_names(table, column)
    return [clean(name) for name in table.texts(column)]


def share_out(
    table: Table, payers: list[str], amounts: Numbers, currencies: Currencies, weights: Iterator[Weights], note: str
) -> Entries:
    shares = ExpenseSums(amounts.decimals, currencies.names)
    rows = zip(currencies.of.tolist(), payers, amounts.units.tolist(), amounts.places.tolist(), weights, strict=False)
    for row, (currency, payer, amount, places, sharers) in enumerate(rows):
        if amount and not sharers:
            raise table.refusal(row, "nobody shares this expense: say who does, or remove the row")
        shares.add(currency, payer, amount, places, sharers)
    return shares.entries(note)


def _person(table: Table, column: int) -> str:
    return re.sub(r"(?i)(?<=\S)(['’]s)?[ _](share|weight)s?$", "", clean(table.header[column]))


def _people(table: Table, taken: Collection[int | None], payers: Collection[str]) -> list[int]:
    def is_person(column: int) -> bool:
        title = table.header[column]
        if _person(table, column) in payers:
            return True
        if DETAILS.fullmatch(heading(title)) or is_total(title):
            return False
        cells = [cell for cell in pc.unique(table.columns[column].cells).to_pylist() if cell]
        return any(looks_numeric(cell.rstrip("%")) or re.match(YES, cell) or SPOILT.match(cell) for cell in cells)

    return [column for column in range(len(table.header)) if column not in taken and is_person(column)]


def _weights(table: Table, people: list[int], names: list[str], settings: ReadSettings) -> Iterator[Weights]:
    if not people:
        return
    if len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        raise InputError(f"{table.origin} has two columns for {quoted(twice)}: merge or rename them")
    columns = list(table.columns)
    for person in people:
        cells = pc.replace_substring_regex(pc.replace_substring_regex(columns[person].cells, YES, "1"), NO, "0")
        columns[person] = Column(pc.utf8_rtrim(cells, "% "), columns[person].typed)
    weights = read_numbers(replace(table, columns=columns), people, settings.decimal_mark, blank_is_zero=True).units
    for row, values in enumerate(weights.reshape(len(people), -1).T):
        if (values < 0).any():
            raise table.refusal(row, f"the weight of {quoted(names[values.argmin()])} is negative: correct it")
        yield [(names[person], int(values[person])) for person in np.flatnonzero(values)]


SHAPE = Shape("expenses", "the payer is owed", fits, read)
