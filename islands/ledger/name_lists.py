"""Cells that list who shares an expense, or who paid it, as people write such lists."""

import re
from collections.abc import Collection
from fractions import Fraction
from math import lcm

import numpy as np

from islands.ledger.suspects import JOINT, parts_of
from islands.tables.cells import ITEM_END, NESTED
from islands.tables.doubts import first_names, warn
from islands.tables.names import clean
from islands.tables.table import Table, heading, quoted

Weights = list[tuple[str, int]]

EVERYONE: tuple[str, ...] = (
    "all",
    "everyone",
    "everybody",
    "*",
    "alle",
    "tous",
    "todos",
    "all of us",
    "equal",
    "equally",
)
EVERYONE += ("whole group", "whole house", "tutti", "iedereen", "tout le monde")
ALL_BUT = re.compile(
    r"(?i)(?:(?:all|everyone|everybody|alle|tous|todos)\s*\(?(?:but|except(?: for)?|without|minus|excl\.?|excluding"
    r"|apart from|not|außer|ohne|sauf|menos|-|–)|not\b)\s*(.+?)\)?"
)
UNCLEAR = re.compile(
    r"(?i)(both|us|me|(my)?self|half|split|shared|house|group|rest|others|the \w+)$|(all|everyone|everybody)\W|#N/A"
    rf"|#\w+!|{NESTED}|.*\d ?[%x]$|.*[ (][x×] ?\d|.*\(.*\)$|.*\bonly\b|\d+ ?/ ?\d+$"
)
WITH_AMOUNT = re.compile(r"(.+?)[\s:=(]+[€$£]?(\d+(?:\.\d+)?)\)?")


def read_lists(table: Table, column: int, payers: Collection[str]) -> list[list[str]]:
    """The names in each cell. "Everyone" is all who are named anywhere in the file."""
    texts = table.texts(column)
    everyone = {text for text in set(texts) if clean(text).casefold() in EVERYONE and text not in payers}
    excepting = {
        text: match[1].replace(" or ", ", ")
        for text in set(texts)
        if text not in payers and (match := ALL_BUT.fullmatch(text))
    }
    split = {text: _split(excepting.get(text, text), payers) for text in set(texts) - everyone}
    known = {*payers, *(name for names in split.values() for name in names)}
    for text, names in split.items():
        split[text] = [part for name in names for part in ([name] if name in payers else _parts(name, known))]
    sharers = {name for names in split.values() for name in names}
    counts = all(map(str.isdecimal, sharers)) and not any(map(str.isdecimal, payers))
    for row, text in enumerate(texts):
        names = split.get(text, [])
        if any(name not in payers and (counts or UNCLEAR.match(name) or _has_figure(name, known)) for name in names):
            raise table.refusal(
                row, f"{quoted(text)} does not say who shares: list their names, or give each person a column of shares"
            )
        if len(set(names)) < len(names):
            raise table.refusal(row, f"{quoted(text)} names someone twice: name each once")
    described = heading(table.header[column]) == "for" and all(len(names) < 2 for names in split.values())
    if not everyone and not excepting and (unknown := sharers - set(payers)) and (described or unknown == sharers):
        warn(
            f"{table.origin}: column {table.title(column)} was read as who owes, but {quoted(min(unknown))} never pays."
        )
    for name in sorted(sharers - set(payers)):
        if JOINT.search(name) or (" " in name and any(word in payers for word in name.split())):
            warn(f"{table.origin}: {quoted(name)} in column {table.title(column)} was read as one party.")
    all_names = sorted({*payers, *sharers})
    split |= {text: [name for name in all_names if name not in split[text]] for text in excepting}
    if everyone or excepting:
        table.notes.append(f"everyone is {first_names(all_names)}")
    return [split.get(text, all_names) for text in texts]


def read_joint_payers(
    table: Table, payers: list[str], people: Collection[str], amounts: list[Fraction]
) -> list[Weights]:
    """`Red & Green` have paid half each, and `Red 60, Green 30` those amounts. `people` are one party each."""
    known, joint = {*people, *payers}, np.zeros(len(payers), np.bool_)
    weights: list[Weights] = []
    for row, payer in enumerate(payers):
        pieces = [] if payer in people else [WITH_AMOUNT.fullmatch(part) for part in JOINT.split(payer)]
        paid = [
            (piece[1], Fraction(piece[2])) for piece in pieces if piece and piece[1] in known and len(piece[2]) < 20
        ]
        if len(paid) == len(pieces) > 1:
            if sum(part for _, part in paid) != abs(amounts[row]):
                raise table.refusal(row, f"{quoted(payer)} does not add up to the amount: correct one")
            scale = lcm(*(part.denominator for _, part in paid))
            weights.append([(name, int(part * scale)) for name, part in paid])
        else:
            names = [] if payer in people else parts_of(payer, known)
            weights.append([(name, 1) for name in names or [payer]])
            joint[row] = bool(names)
    table.warn(
        joint, lambda row: f"{quoted(payers[row])} were read as having paid equal parts. If not, give each a row."
    )
    return weights


def _has_figure(name: str, known: Collection[str]) -> bool:
    """As in `Red 30` or `Red +1`, where Red is a name too."""
    return bool((match := re.fullmatch(r"(.+?)[\s:=+*]+\W?[\d.,]+\W?", name)) and match[1] in known)


def _split(text: str, payers: Collection[str]) -> list[str]:
    if clean(text) in payers:
        return [clean(text)]
    separator = next((mark for mark in (ITEM_END, ";", "|", "\n") if mark in text), ",")
    names = rejoined([name for name in map(clean, text.split(separator)) if name], payers)
    if separator == "," and len(names) > 1 and names[-1] not in payers:  # "A, B and C", or "A, B, and C"
        names[-1:] = filter(None, re.split(r"(?:^| )(?:and|&) ", names[-1]))
    return names


def rejoined(pieces: list[str], known: Collection[str], separator: str = ", ") -> list[str]:
    """The pieces of a list that was split, with any known name that holds the separator put together again."""
    names: list[str] = []
    for piece in pieces:
        if names and f"{names[-1]}{separator}{piece}" in known:
            names[-1] += separator + piece
        else:
            names.append(piece)
    return names


def _parts(name: str, known: Collection[str]) -> list[str]:
    """`A and B` or `A/B` is two names if one of them also stands alone, and `A B C` if two do. `Smith & Co` is one."""
    parts = re.split(r" and | und | ?[&+/] ?", name)
    if all(parts) and len(parts) > 1 and any(part in known for part in parts) and not parts[-1].isdecimal():
        return parts
    return name.split() if sum(part in known for part in name.split()) > 1 else [name]
