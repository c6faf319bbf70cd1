"""A column for each person, with their weight, tick or share of each expense."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from islands.errors import InputError
from islands.ledger.amount_choice import EXTRA
from islands.ledger.name_lists import Weights
from islands.ledger.settings import ReadSettings
from islands.ledger.totals import is_worded_total
from islands.ledger.unused import DETAILS, PEOPLE, REMARKS
from islands.tables.doubts import warn
from islands.tables.names import clean
from islands.tables.numbers import Numbers, as_text, looks_numeric, read_numbers
from islands.tables.table import Column, Table, heading, quoted
from islands_core.arrays import Array

# Headings of columns that may hold numbers or ticks, but are not people.
NOT_PEOPLE = re.compile(
    r"shares?|sharers|sharing|participants|heads?( ?count)?|persons|anzahl|personen|(individual|equal) share"
    r"|receipts? .*|rate|price|cost|discount|nights|paid|settled|reimbursed|approved|done|status|type|currency|balance"
    r"|net|check|split|ways|diff(erence)?|fx|recurring|shared|cash|card"
    r"|.* (rate|amount|total|each|person|head|people|ways|balance)"
    r"|(amount|cost|split|per|share per) .*"
)
BEFORE = r"(?:shares?|weights?|owed|portion|part|split|anteil)(?: (?:of|for|by))?[ :_-]+|for |% ?"
AFTER = (
    r"(?:['’]s)?[ _-]+(?:shares?|weights?|owes|owed|portion|part|split|nights|days|in|pct|percent|anteil)\??| ?%"
    r"| ?\(.*\)|\?"
)
SPOILT = re.compile(r"#[A-Z]|\d+/\d+$|[^\x00-\x7f]$")  # meant as a weight, so its column must not be passed over
YES, NO = r"(?i)^(x|y|yes|true|ja|oui|✓|✔|✔️|✅|☑)$", r"(?i)^(n|no|false|nein|non|n/a|✗|✘|❌|☐)$"
NAME_LIKE = ("miles", "day", "po", "km")
MOST_WEIGHT = 31  # a larger whole number is likelier to be money than nights or heads


def person_of(title: str, known: Collection[str] = ()) -> str:
    """The name in a header such as `Red owes` or `Share Red`."""
    name = clean(title)
    for _ in range(2):
        if name not in known:
            name = re.sub(rf"(?i)^(?:{BEFORE})(?=\S)|(?<=\S)(?:{AFTER})$", "", name, count=1)
    return name


def person_columns(table: Table, payers: Collection[str]) -> list[int]:
    folded = {payer.casefold() for payer in payers}

    def is_person(column: int) -> bool:
        title = table.header[column]
        if person_of(title, payers).casefold() in folded:
            return True
        patterns = DETAILS, REMARKS, PEOPLE, NOT_PEOPLE, EXTRA
        if any(pattern.fullmatch(heading(title)) for pattern in patterns) or is_worded_total(title):
            return False
        return any(
            looks_numeric(cell.rstrip("%")) or re.match(YES, cell) or SPOILT.match(cell)
            for cell in table.distinct(column)[:1000]
        )

    return [column for column in table.unused() if is_person(column)]


def names_of(table: Table, people: Sequence[int], payers: Collection[str]) -> list[str]:
    """Without a word that all the headers begin or end with, if that leaves a payer's name."""
    names = [person_of(table.header[person], payers) for person in people]
    if paying := [person for person in people if re.search(r" (paid|spent)$", heading(table.header[person]))]:
        warn(f"{table.origin}: column {table.title(paying[0])} was read as a share, not as what someone paid.")
    for pattern in (r"^\S+ ", r" \S+$") if len(names) > 1 and set(payers).isdisjoint(names) else ():
        shared = {match and match[0] for match in (re.search(pattern, name) for name in names)}
        if len(shared) == 1 and None not in shared and set(payers) & {re.sub(pattern, "", name) for name in names}:
            return [re.sub(pattern, "", name) for name in names]
    if twice := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(f"{table.origin} has two columns for {quoted(twice[0])}: merge or rename them")
    return names


def read_cells(table: Table, people: Sequence[int], settings: ReadSettings) -> tuple[Numbers, Array]:
    """The cells as numbers, a tick being 1; and the same as an array with a row for each of the table's."""
    columns = list(table.columns)
    for person in people:
        cells = pc.replace_substring_regex(pc.replace_substring_regex(columns[person].cells, YES, "1"), NO, "0")
        columns[person] = Column(pc.utf8_rtrim(cells, "% "), columns[person].typed)
    numbers = read_numbers(replace(table, columns=columns), people, settings.decimal_mark, blank_is_zero=True)
    return numbers, numbers.units.reshape(len(people), -1).T


def as_weights(table: Table, names: Sequence[str], cells: Array, amounts: Numbers) -> list[Weights]:
    """The shares of a refund may be negative, like its amount."""
    cells = np.where(((amounts.units < 0) & (cells <= 0).all(axis=1))[:, None], -cells, cells)
    if (negative := (cells < 0).any(axis=1)).any():
        row = negative.argmax()
        raise table.refusal(row, f"the share of {quoted(names[int(cells[row].argmin())])} is negative: correct it")
    return [[(names[person], int(values[person])) for person in np.flatnonzero(values).tolist()] for values in cells]


def check_sums(table: Table, people: Sequence[int], numbers: Numbers, cells: Array, amounts: Numbers) -> None:
    """Shares in money must add up to the amount, and percentages to 100. Either may be rounded."""
    decimals, one = max(numbers.decimals, amounts.decimals), 10**numbers.decimals
    sums, count = np.abs(cells.astype(object).sum(axis=1)), np.count_nonzero(cells, axis=1)

    def written(pattern: str) -> Array:
        return np.logical_or.reduce([table.matching(person, pattern) for person in people])

    missing = sums * 10 ** (decimals - numbers.decimals) - np.abs(amounts.scaled(decimals))
    as_money, as_fractions = 100 * np.abs(missing) <= count * 10**decimals, 100 * np.abs(sums - one) <= count * one
    plain, few = ((cells == 0) | (cells == one)).all(axis=1), (np.abs(cells) <= 4 * one).all(axis=1)
    table.warn(written(YES) & ~few, lambda _: "this row has both ticks and figures. A tick was read as a weight of 1.")
    telling, hundred = ~plain & (sums != 0), np.abs(sums - 100 * one) <= count * one // 3
    percent = written("%") | any("%" in table.header[person] for person in people)
    priced, in_cents = written(r"\p{Sc}"), written(r"[.,]\d\d$") & ~few
    # Without a per cent sign, a sum of 100 must not be a lone one, or one among rows of money.
    habitual = not (telling & as_money & ~hundred).any() and np.count_nonzero(telling & hundred) > 1
    as_percent = hundred & (percent | (~priced & (habitual | ~in_cents)))
    exact = as_money | as_percent | (as_fractions & ~priced & ~percent)
    # Small round numbers are weights, unless they are written as money or most other rows are exact.
    small = ((np.abs(cells) <= MOST_WEIGHT * one) & (4 * cells % one == 0)).all(axis=1)
    mostly_exact = 2 * np.count_nonzero(telling & exact & ~few) >= np.count_nonzero(telling)
    # Equal figures are money too if a few more of them would make up the amount.
    each, wanted = (
        np.abs(cells).max(axis=1).astype(object) * 10 ** (decimals - numbers.decimals),
        np.abs(amounts.scaled(decimals)),
    )
    short = (
        (sums == count * np.abs(cells).max(axis=1))
        & (wanted % np.maximum(each, 1) == 0)
        & (wanted <= each * (len(people) + 1))
    )
    as_weights = small & (few | ~short) & ~percent & ~priced & ~in_cents & (few | (not mostly_exact))
    table.warn(
        telling & ~exact & ~as_weights,
        lambda row: (
            f"the shares add up to {as_text(sums[row], numbers.decimals)}, but the amount is "
            f"{as_text(int(amounts.units[row]), amounts.decimals)}. It was shared in proportion to them."
        ),
    )


def without_helpers(
    table: Table, people: Sequence[int], payers: Collection[str], amounts: Numbers, settings: ReadSettings
) -> list[int]:
    """A column that never pays, and holds the others' sum or the amount over that sum, is no person."""
    people, folded = list(people), {payer.casefold() for payer in payers}
    money = np.abs(amounts.units.astype(np.float64)) / 10**amounts.decimals
    for column in [at for at in people if person_of(table.header[at], payers).casefold() not in folded][-2:][::-1]:
        numbers, cells = read_cells(table, people, settings)
        values = np.abs(cells.astype(np.float64)) / 10**numbers.decimals
        own = values[:, people.index(column)]
        others = values[:, [place for place, at in enumerate(people) if at < column]].sum(axis=1)
        ticked = others == np.count_nonzero(values[:, : people.index(column)], axis=1)
        derived = (own == others).all() or (np.abs(own * others - money) <= 0.01 * others).all()
        if derived and ticked.all() and len(set(others.tolist())) > 1:
            table.uses[column] = "worked out from the others"
            people.remove(column)
    return people


def check_neighbours(table: Table, people: Sequence[int]) -> None:
    """A person may be called Miles or Day."""
    for column in table.unused():
        values = table.distinct(column)
        beside = column - 1 in people or column + 1 in people
        if (
            beside
            and values
            and all(
                re.match(YES, text) or (text == "1" and heading(table.header[column]) in NAME_LIKE) for text in values
            )
            and DETAILS.fullmatch(heading(table.header[column]))
        ):
            warn(
                f"{table.origin}: column {table.title(column)} has ticks, but was not read as a person. If it is one, "
                f"head it {quoted(table.header[column] + ' share')}."
            )
