"""Rows that do not count, because a column says that they are settled or void."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from islands.ledger.columns import as_flag
from islands.tables.doubts import warn
from islands.tables.numbers import looks_numeric
from islands.tables.table import Table, heading, quoted

MOST_VALUES = 200  # in a column of statuses
OPEN = re.compile(
    r"open|unpaid|not (yet )?(paid|settled|reimbursed)( yet)?|outstanding|pending|due|not( yet)? due|overdue|past due"
    r"|late|owed|owing|unsettled|to pay|awaiting payment|current|new|offen|fällig|überfällig|ouvert|impayée?"
    r"|en attente|pendiente|aperto"
)
ISSUED = re.compile(r"sent|issued|posted|booked|approved|authori[sz]ed|confirmed|active|agreed")  # and so still open
ON_A_DAY = r"( up| in full)?( on)?( \d+ \w+( \d+)?)?"
SETTLED = re.compile(
    r"(fully |already )?(settled|reimbursed|repaid|paid back|ausgeglichen|beglichen|soldée?)" + ON_A_DAY
)
PAID = re.compile(r"(fully |already )?(paid|cleared|bezahlt|payée?|réglée?|pagad[oa]|betaald)" + ON_A_DAY)
DONE = re.compile(r"closed|done|completed?|erledigt")  # paid, unless the column is about something else
VOID = re.compile(
    r"void(ed)?|cancell?ed|deleted|reversed|duplicate|written off|write off|storn(o|iert)|annulée?|anulad[oa]"
)
PARTLY = re.compile(r"part(ly|ial|ially)?( paid| payment| settled)?|teilbezahlt|teilweise bezahlt")
UNSURE = re.compile(r"disputed?|in dispute|(on )?hold|draft|rejected|blocked|queried|query|refunded|forgiven|waived")
STATUS_HEADING = re.compile(r"(\w+ )?(status|statut|stato)|payment")
OTHER_STATUS = re.compile(r"(approval|delivery|order|shipping|shipment|job|work|project|match(ing)?|sync) stat(us|e)")
CLOSING_HEADING = re.compile(
    r"(date |is |fully )?(paid|settled|cleared|reimbursed|repaid|paid back|closed|done|bezahlt|erledigt)"
    r"( up| yet| y n| on| at| am)?( date)?|(payment|settlement|clearing) (date|document)|augbl|augdt|zahlungsdatum"
)
VOIDING_HEADING = re.compile(r"(is )?(void(ed)?|cancell?ed|deleted|reversed|ignore|exclude[d]?|storniert)")
COUNTING_HEADING = re.compile(r"(is |still )?(open|outstanding|unpaid|include[d]?)")
NUMBERED_HEADING = re.compile(r".*(date|document)|aug..")  # whose long numbers are no amounts
DATE = r"\d{1,4}[-./]\d{1,2}[-./]\d{1,4}.*|\d{1,2}/\d{1,2}|\d{1,2}[-./ ]+[a-z]{3}.*|[a-z]{3,9}\.? \d{1,2}(,? \d{4})?"
YES = re.compile(rf"(?i)y|yes|x|true|1|ja|oui|s[ií]|received|[✓✔✅☑]\ufe0f?|{DATE}")
NO = re.compile(r"(?i)n|no|false|nein|non|not yet|[-–—✗✘❌☐]\ufe0f?|0[-0./: ]*")  # a program's empty date is zeros


class Counting(NamedTuple):
    """What a row's status can mean in a shape."""

    paid_is_settled: bool  # of a debt it is. An expense is paid as soon as it is made
    amounts_are_due: bool = False  # the amounts have what was paid taken off already
    counts_once_paid: bool = False  # as a repayment does


def open_rows(table: Table, counting: Counting) -> Table:
    """Without those that are settled or void. A status whose meaning is not certain stops the run."""
    for column in table.unused():
        if not _says_status(table, column):
            continue
        rows, title = table.has(column, _left_out(table, column, counting)), table.title(column)
        table.uses[column] = "says which rows count"
        if rows.any():
            table.notes.append(f"{rows.sum():,} of {len(rows):,} rows left out by {title}")
            if rows.all() or heading(table.header[column]) in ("payment date", "settlement date"):
                warn(f"{table.origin}: {table.notes[-1]}. If it means something else, rename or remove that column.")
        table = table.keep(~rows)
    return table


def is_closing(text: str) -> bool:
    return any(pattern.fullmatch(heading(text)) for pattern in (SETTLED, PAID, DONE, VOID))


def hints_at_status(table: Table, column: int, values: Sequence[str]) -> bool:
    """Of a column that was not taken for one. An invoice is received too, but then the date is never blank."""
    if "received" in heading(table.header[column]).split():
        return bool(table.blank(column).any())
    return len(values) < 6 and any(
        OPEN.fullmatch(heading(text)) and heading(text) not in ("new", "current") for text in values
    )


def _is_status(text: str) -> bool:
    return is_closing(text) or any(pattern.fullmatch(heading(text)) for pattern in (OPEN, ISSUED, PARTLY, UNSURE))


def _says_status(table: Table, column: int) -> bool:
    title = heading(table.header[column])
    first = [text for text in table.columns[column].cells[:2000].unique().to_pylist() if text]
    if any(pattern.fullmatch(title) for pattern in (CLOSING_HEADING, VOIDING_HEADING, COUNTING_HEADING)):
        figures = (text for text in table.distinct(column)[:MOST_VALUES] if looks_numeric(text))
        return all(_yes_or_no(title, text) is not None for text in figures)  # or it is an amount that was paid
    if title in ("payment", "state", "estado"):  # also a method, or a part of a country
        return any(_is_status(text) or text.casefold() == "received" for text in first)
    if STATUS_HEADING.fullmatch(title):
        return True
    if len(first) > 20 or not all(map(_is_status, first)):
        return False
    values = table.distinct(column)[:MOST_VALUES]
    return bool(values) and all(map(_is_status, values))


def _left_out(table: Table, column: int, counting: Counting) -> list[str]:
    title, values = heading(table.header[column]), table.distinct(column)
    judge = _is_not_made if counting.counts_once_paid else _is_closed
    verdicts = {text: judge(title, text, counting) for text in ("", *values)}
    unsure = [text for text, verdict in verdicts.items() if verdict is None and (text or table.blank(column).any())]
    all_alike = not counting.paid_is_settled and len(values) == 1 and not table.blank(column).any()
    every_bill_is_paid = all_alike and (is_closing(values[0]) or PAID.match(title))
    if unsure and not every_bill_is_paid:
        example = next((text for text in values if verdicts[text] is False), unsure[0])
        raise table.refusal(
            table.has(column, unsure[:1]).argmax(),
            f"it is not certain whether a row with {quoted(unsure[0])} in column {table.title(column)} counts: name "
            f"each value that does, as in {as_flag('where', f'{table.header[column]}={example}')}",
        )
    return [text for text, verdict in verdicts.items() if verdict]


def _yes_or_no(title: str, text: str) -> bool | None:
    if NO.fullmatch(text):
        return False
    numbered = NUMBERED_HEADING.fullmatch(title) and text.isdecimal()
    return True if numbered or (YES.fullmatch(text) and not (len(text) > 1 and _is_money(text))) else None


def _is_money(text: str) -> bool:
    return looks_numeric(text) and not re.fullmatch(r"\d+\.\d\d?\.\d+", text)


def _is_closed(title: str, text: str, counting: Counting) -> bool | None:
    """None if that is not certain."""
    word, paid, said = heading(text), True if counting.paid_is_settled else None, _yes_or_no(title, text)
    if is_closing(text) and re.search(r"\d", text) and not re.search(f"(?i) ({DATE})\\)?$", text):
        return None  # "Paid 40" may be a part
    if VOID.fullmatch(word) or SETTLED.fullmatch(word):
        return True
    if OTHER_STATUS.fullmatch(title):
        return None if UNSURE.fullmatch(word) or PAID.fullmatch(word) else False
    if PAID.fullmatch(word) or DONE.fullmatch(word) or (word == "received" and title.startswith("payment")):
        return paid
    if PARTLY.fullmatch(word):
        return False if counting.amounts_are_due else None
    if OPEN.fullmatch(word) or ISSUED.fullmatch(word):
        return False
    if COUNTING_HEADING.fullmatch(title):
        return None if said is None else not said
    if not text:
        return False
    if STATUS_HEADING.fullmatch(title) or said is None:
        return None
    if not said or (counting.amounts_are_due and "date" in title):  # the date of a part payment
        return False
    return True if VOIDING_HEADING.fullmatch(title) or SETTLED.match(title.removeprefix("date ")) else paid


def _is_not_made(title: str, text: str, counting: Counting) -> bool | None:
    """Of a repayment."""
    word = heading(text)
    if VOID.fullmatch(word) or VOIDING_HEADING.fullmatch(title) or title.startswith("include"):
        return _is_closed(title, text, counting)
    if ISSUED.fullmatch(word) or (not text and STATUS_HEADING.fullmatch(title)):
        return None
    closed = _is_closed(title, text, counting)
    return None if closed is None else not closed
