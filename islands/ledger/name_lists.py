"""Cells that list who shares an expense, as people write such lists."""

import logging
import re
from collections.abc import Collection

from islands.tables.cells import ITEM_END, NESTED
from islands.tables.names import clean
from islands.tables.table import Table, quoted

log = logging.getLogger("islands")

EVERYONE = ("all", "everyone", "everybody")
UNCLEAR = re.compile(rf"(?i)(both|us|me)$|(all|everyone|everybody) (but|except|without) |#N/A|#\w+!|{NESTED}")
JOINT = re.compile(r" and | ?[&+/] ?")


def read_lists(table: Table, column: int, payers: Collection[str]) -> list[list[str]]:
    """The names in each cell. "Everyone" is all who are named anywhere in the file."""
    texts = table.texts(column)
    split = {text: _split(text, payers) for text in set(texts)}
    known = {*payers, *(name for names in split.values() for name in names)}
    for text, names in split.items():
        split[text] = [part for name in names for part in ([name] if name in payers else _parts(name, known))]
    everyone = [text for text in split if text.casefold() in EVERYONE and text not in payers]
    sharers = {name for text, names in split.items() if text not in everyone for name in names}
    split |= dict.fromkeys(everyone, sorted({*payers, *sharers}))
    counts = all(map(str.isdecimal, sharers)) and not any(map(str.isdecimal, payers))
    for row, text in enumerate(texts):
        if any(name not in payers and (counts or UNCLEAR.match(name)) for name in split[text]):
            raise table.refusal(row, f"{quoted(text)} does not say who shares: list their names")
        if len(set(split[text])) < len(split[text]):
            raise table.refusal(row, f"{quoted(text)} names someone twice: name each once")
    if sharers and not everyone and sharers.isdisjoint(payers):
        log.warning(
            "%s: column %s was read as who owes, such as %s, but none of them ever pays.",
            *(table.origin, quoted(table.header[column]), quoted(min(sharers))),
        )
    return [split[text] for text in texts]


def _split(text: str, payers: Collection[str]) -> list[str]:
    if clean(text) in payers:
        return [clean(text)]
    separator = next((mark for mark in (ITEM_END, ";", "|", "\n") if mark in text), ",")
    names: list[str] = []
    for name in filter(None, map(clean, text.split(separator))):
        if names and f"{names[-1]}, {name}" in payers:
            names[-1] += f", {name}"
        else:
            names.append(name)
    if separator == "," and len(names) > 1 and names[-1] not in payers:  # "A, B and C", or "A, B, and C"
        names[-1:] = filter(None, re.split(r"(?:^| )and ", names[-1]))
    return names


def _parts(name: str, known: Collection[str]) -> list[str]:
    """`A and B` or `A/B` is two names if one of them also stands alone. `Smith & Co` is one."""
    parts = JOINT.split(name)
    return parts if all(parts) and any(part in known for part in parts) else [name]
