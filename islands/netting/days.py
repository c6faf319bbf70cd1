"""Dates, as flags give them and as files of rates have them."""

import datetime
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from islands.errors import InputError
from islands.tables.table import quoted

Day = datetime.date
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
FORMS = (
    re.compile(r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)([T ][\d:.]+Z?)?"),
    re.compile(r"(?P<day>\d\d?)[- ](?P<month>[a-z]{3})[a-z]*[- ](?P<year>\d{4}|\d\d)", re.IGNORECASE),
    re.compile(r"(?P<month>[a-z]{3})[a-z]* (?P<day>\d\d?),? (?P<year>\d{4})", re.IGNORECASE),
    re.compile(r"(?P<day>\d\d?)\.(?P<month>\d\d?)\.(?P<year>\d{4}|\d\d)"),
)
DAY_FIRST, MONTH_FIRST = (
    re.compile(rf"(?P<{first}>\d\d?)[/-](?P<{second}>\d\d?)[/-](?P<year>\d{{4}}|\d\d)")
    for first, second in (("day", "month"), ("month", "day"))
)


def day_of(value: Any, flag: str) -> Day | None:
    if isinstance(value, datetime.datetime):
        return value.date()
    if value is None or isinstance(value, Day):
        return value
    if not isinstance(value, str) or (day := _parsed(value.strip(), FORMS)) is None:
        raise InputError(f"{flag} must be a day such as 2026-11-30, not {value!r}")
    return day


def read_days(texts: Sequence[str], refusal: Callable[[int, str], InputError]) -> list[Day]:
    """Whether 01/02 has the day first must show in some cell of the column."""
    readings = [[_parsed(text, (*FORMS, order)) for text in texts] for order in (DAY_FIRST, MONTH_FIRST)]
    first, second = sorted(readings, key=lambda days: days.count(None))
    for row, (day, other) in enumerate(zip(first, second, strict=True)):
        if day is None or (day != other and None not in second):
            fault = "is not a date" if day is None else "may have its day or its month first"
            raise refusal(row, f"{quoted(texts[row])} {fault}: write it as 2026-11-30")
    return [day for day in first if day]


def _parsed(text: str, forms: Sequence[re.Pattern[str]]) -> Day | None:
    for form in forms:
        if match := form.fullmatch(text):
            with suppress(ValueError):
                month = int(match["month"]) if match["month"].isdecimal() else MONTHS.index(match["month"].lower()) + 1
                year = int(match["year"])
                return Day(year + (0 if year > 99 else 1900 if year > 90 else 2000), month, int(match["day"]))
    return None
