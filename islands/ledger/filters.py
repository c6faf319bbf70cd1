"""Rows that do not count: those that `--where` leaves out, and those that a column says are settled or void."""

import re
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from islands.errors import InputError
from islands.ledger.columns import as_flag, required
from islands.ledger.settings import ReadSettings
from islands.tables.names import clean
from islands.tables.numbers import looks_numeric
from islands.tables.table import Table, heading, quoted

MOST_VALUES = 200  # in a column of statuses
OPEN = re.compile(
    r"open|unpaid|not (yet )?(paid|settled|reimbursed)( yet)?|outstanding|pending|due|not( yet)? due|overdue|past due"
    r"|late"
    r"|owed|owing|unsettled|to pay|awaiting payment|sent|issued|posted|booked|approved|authori[sz]ed|confirmed|active"
    r"|agreed"
    r"|current|new|offen|fällig|überfällig|ouvert|impayée?|en attente|pendiente|aperto"
)
SETTLED = re.compile(
    r"(fully |already )?(settled|cleared|reimbursed|repaid|paid back|ausgeglichen|soldée?)( up| in full| on)?( \d.*)?"
)
PAID = re.compile(
    r"(fully |already )?(paid|closed|done|completed?|bezahlt|erledigt|payée?|réglée?|pagad[oa]|betaald)( in full"
    r"| on)?( \d.*)?"
)
VOID = re.compile(
    r"void(ed)?|cancell?ed|deleted|reversed|duplicate|written off|write off|storn(o|iert)|annulée?|anulad[oa]"
)
PARTLY = re.compile(r"part(ly|ial|ially)?( paid| payment| settled)?|teilbezahlt|teilweise bezahlt")
UNSURE = re.compile(r"disputed?|in dispute|(on )?hold|draft|rejected|blocked|queried|query|refunded|forgiven|waived")
STATUS_HEADING = re.compile(r"(\w+ )?(status|state|statut|estado|stato)")
CLOSING_HEADING = re.compile(
    r"(date )?(is )?(paid|settled|cleared|reimbursed|repaid|paid back|closed|done|bezahlt|erledigt)( up| yet| y n| on"
    r"| date| am)?|(payment|settlement|clearing) (date|document)|augbl|augdt"
)
VOIDING_HEADING = re.compile(r"(is )?(void(ed)?|cancell?ed|deleted|reversed|ignore|exclude[d]?|storniert)")
COUNTING_HEADING = re.compile(r"(is |still )?(open|outstanding|unpaid|include[d]?)")
YES = re.compile(r"(?i)y|yes|x|true|1|ja|oui|s[ií]|✓|✔|✅|\d+[-./ ]\w+[-./ ]\d+.*|\d{6,}")
NO = re.compile(r"(?i)n|no|false|0|nein|non|not yet|-|–|—|✗|✘|❌")


class Counting(NamedTuple):
    """What a row's status can mean in a shape."""

    paid_is_settled: bool  # of a debt it is. An expense is paid as soon as it is made
    amounts_are_due: bool = False  # the amounts have what was paid taken off already


def chosen_rows(table: Table, settings: ReadSettings) -> Table:
    """Values of one column are alternatives, and different columns must all agree. Case does not matter."""
    wanted = defaultdict(set)
    for header, value in settings.conditions():
        wanted[required(table, header)].add(clean(value).casefold())
    kept = np.ones(len(table), np.bool_)
    for column, values in wanted.items():
        present = [text for text in ("", *table.distinct(column)) if clean(text).casefold() in values]
        if len(table) and not (rows := table.has(column, present)).any():
            others = ", ".join(map(quoted, table.distinct(column)[:8]))
            raise InputError(
                f"{table.origin}: no row has {quoted(min(values))} in column {table.title(column)}: it has {others}"
            )
        kept &= rows if len(table) else kept
        table.uses[column] = "chooses the rows"
    if not kept.all():
        table.notes.append(f"{np.count_nonzero(~kept):,} rows left out by --where")
    return table.keep(kept)


def open_rows(table: Table, counting: Counting) -> Table:
    """Without those that are settled or void. A status whose meaning is not certain stops the run."""
    for column in table.unused():
        closed = _closed_values(table, column, counting)
        if closed is not None:
            rows = table.has(column, closed)
            table.uses[column] = "says which rows are still open"
            if rows.any():
                table.notes.append(
                    f"{rows.sum():,} of {len(rows):,} rows left out as settled or void, by {table.title(column)}"
                )
            table = table.keep(~rows)
    return table


def _closed_values(table: Table, column: int, counting: Counting) -> list[str] | None:
    """None for a column that says nothing of the kind."""
    title = heading(table.header[column])
    flagged = any(pattern.fullmatch(title) for pattern in (CLOSING_HEADING, VOIDING_HEADING, COUNTING_HEADING))
    if not flagged and not STATUS_HEADING.fullmatch(title):
        first = [text for text in table.columns[column].cells[:2000].unique().to_pylist() if text]
        if len(first) > 20 or not all(map(_is_status, first)):
            return None
    values = table.distinct(column)
    if flagged and any(
        looks_numeric(text) and not (YES.fullmatch(text) or NO.fullmatch(text)) for text in values[:MOST_VALUES]
    ):
        return None  # an amount that was paid
    if (
        not flagged
        and not STATUS_HEADING.fullmatch(title)
        and not (values and all(map(_is_status, values[:MOST_VALUES])))
    ):
        return None
    verdicts = {text: _is_closed(title, text, counting) for text in ("", *values)}
    every_bill_is_paid = not counting.paid_is_settled and len(values) == 1 and not table.blank(column).any()
    unsure = [text for text, closed in verdicts.items() if closed is None]
    if unsure and not (every_bill_is_paid and (PAID.fullmatch(heading(values[0])) or PAID.match(title))):
        rows = table.has(column, unsure[:1])
        if rows.any():
            example = next((text for text in values if verdicts[text] is False), unsure[0])
            raise table.refusal(
                rows.argmax(),
                f"it is not certain whether {quoted(unsure[0])} in column {table.title(column)} is still owed: name "
                "each "
                f"value that is, as in {as_flag('where', f'{table.header[column]}={example}')}",
            )
    return [text for text, closed in verdicts.items() if closed]


def is_closing(text: str) -> bool:
    return any(pattern.fullmatch(heading(text)) for pattern in (SETTLED, PAID, VOID))


def _is_status(text: str) -> bool:
    return any(pattern.fullmatch(heading(text)) for pattern in (OPEN, SETTLED, PAID, VOID, PARTLY, UNSURE))


def _is_closed(title: str, text: str, counting: Counting) -> bool | None:
    """None if that is not certain."""
    word, paid = heading(text), True if counting.paid_is_settled else None
    if VOID.fullmatch(word) or SETTLED.fullmatch(word):
        return True
    if PAID.fullmatch(word):
        return paid
    if PARTLY.fullmatch(word):
        return False if counting.amounts_are_due else None
    if COUNTING_HEADING.fullmatch(title):
        return False if YES.fullmatch(text) or OPEN.fullmatch(word) else True if NO.fullmatch(text) else None
    if not text or OPEN.fullmatch(word):
        return False
    if STATUS_HEADING.fullmatch(title) or not (YES.fullmatch(text) or NO.fullmatch(text)):
        return None
    if NO.fullmatch(text) or (counting.amounts_are_due and "date" in title):  # the date of a part payment
        return False
    return True if VOIDING_HEADING.fullmatch(title) or SETTLED.match(title.removeprefix("date ")) else paid
