"""Names that may not be one party: totals, lists, ditto marks, a header's words, and other spellings of a name."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import combinations

import pyarrow as pa
import pyarrow.compute as pc

from islands.ledger.totals import WORDED_TOTAL
from islands.tables.doubts import warn
from islands.tables.table import Table, quoted

DITTO = r"""^(["'“”„‘’〃″^↑]+|-["”]-|ditto|dito|do\.|idem|same|(same )?as above|see above)$"""
SEVERAL = (
    r"^(all|alle|everyone|everybody|each|both|us|we|them|others?|(the )?rest|\*)$"
    r"|^(all|everyone|everybody)(but| but| except| \d| of| -)"
)
UNKNOWN = r"^(\?+|-+|–|—|tb[acd]|n/a|unknown|someone|nobody|none|various|misc)$|\?$"
HEADER_WORDS = (
    r"^(debtor|creditor|name|from|to|amount|paid by|payer|player|balance|average|per person|check|difference):?$"
    r"| (owes|owed|paid|pays|share)$"
)
DOUBTS = {
    WORDED_TOTAL: "looks like a total",
    DITTO: "looks like a ditto mark",
    SEVERAL: "looks like several people",
    UNKNOWN: "looks like a gap",
    HEADER_WORDS: "looks like the wording of a header",
}
UMLAUTS, WORD = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"}), re.compile(r"[^\W_]+")
JOINT = re.compile(r"\s*(?:[,;/&+|\n]|\band\b|\bund\b|\bet\b)\s*")
LEGAL_FORM = re.compile(
    r" (ltd|limited|inc|incorporated|llc|llp|plc|corp|corporation|co|gmbh|ag|kg|sa|sas|sarl|bv|nv|ab|oy|srl|spa|pvt"
    r"|pty)$"
)
# The most names among which to look for lists, for other spellings, and for slips of the hand.
MOST_COMPARED, MOST_FOLDED, MOST_SPELT = 20_000, 5_000, 60
MOST_WARNINGS = 10


def check_no_dittos(table: Table, columns: Sequence[int]) -> None:
    for column in columns if not table.by_program else ():
        names = table.unique(column)
        if dittos := names.filter(pc.match_substring_regex(names, DITTO, ignore_case=True)).to_pylist():
            row = table.has(column, dittos).argmax()
            raise table.refusal(
                row,
                f"{quoted(table.cell(row, column))} in column {table.title(column)} is a ditto mark: write the name "
                "out",
            )


def parts_of(name: str, known: Collection[str]) -> list[str]:
    """The names in a list, if all of them also stand alone."""
    parts = [part for part in JOINT.split(name) if part]
    return parts if len(parts) > 1 and all(part in known for part in parts) else []


def is_comma_list(name: str) -> bool:
    """`Red, Green` is, and `Depot, Inc.` is not."""
    return bool(re.search("[,;]", name)) and all(JOINT.split(name)) and not LEGAL_FORM.search(_folded(name))


def warn_of_suspects(origin: str, names: pa.Array) -> None:
    for message, _ in zip(_doubts(names), range(MOST_WARNINGS), strict=False):
        warn(f"{origin}: {message}")


def _doubts(names: pa.Array) -> Iterator[str]:
    for pattern, doubt in DOUBTS.items():
        for name in names.filter(pc.match_substring_regex(names, pattern, ignore_case=True))[
            :MOST_WARNINGS
        ].to_pylist():
            yield f"{quoted(name)} {doubt}, but was read as one party."
    if len(names) > MOST_COMPARED:
        return
    known = set(listed := names.to_pylist())
    commas = set(filter(is_comma_list, listed)) if len(listed) <= MOST_SPELT else set()
    for name in listed:
        parts = [part for part in JOINT.split(name) if part]
        if (len(parts) > 1 and any(part in known for part in parts)) or (name in commas and len(commas) < len(listed)):
            yield f"{quoted(name)} looks like a list of names, but was read as one party."
    for first, second in _alike(listed) if len(listed) <= MOST_FOLDED else ():
        if _plain(first) != _plain(second):  # those are warned of with every kind of input
            yield f"{quoted(first)} and {quoted(second)} may be the same party, but count as two."


def _plain(name: str) -> str:
    return name.lower().replace("  ", " ").rstrip(".")


def _folded(name: str) -> str:
    text = name.casefold()
    if not text.isascii():
        text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text.translate(UMLAUTS)))
    return " ".join(WORD.findall(text.replace(".", "")))


def _alike(names: list[str]) -> Iterator[tuple[str, str]]:
    """Names that differ only in accents, punctuation, a legal form or a remark; and among few names, by a slip."""
    by_spelling = defaultdict(list)
    for name in names:
        by_spelling[_folded(name) or name].append(name)
    for folded, (name, *others) in by_spelling.items():
        yield from ((name, other) for other in others[:1])
        unremarked = _folded(name.partition("(")[0]) if name.endswith(")") else folded
        for shorter in sorted({LEGAL_FORM.sub("", folded), unremarked, folded.replace(" ", "")} - {folded}):
            yield from ((other, name) for other in by_spelling.get(shorter, ())[:1])
    for first, second in combinations(sorted(by_spelling, key=len), 2) if len(names) <= MOST_SPELT else ():
        long_form = second.endswith(" limited") and first == second.removesuffix("limited") + "ltd"
        if long_form or _is_slip(first, second):
            yield by_spelling[first][0], by_spelling[second][0]


def _is_slip(first: str, second: str) -> bool:
    """A letter left out of a word, doubled, or swapped with the next; or a name cut down to its initial."""
    if len(first) == 1:
        return first.isalpha() and len(second) > 2 and second.isalpha() and second[0] == first
    at = next((at for at, (one, other) in enumerate(zip(first, second, strict=False)) if one != other), len(first))
    in_word = len(second[: at + 1].rpartition(" ")[2] + second[at + 1 :].partition(" ")[0]) > 3
    dropped = (
        first[at:] == second[at + 1 :] and (at < len(first) or second[at - 1] == second[at]) and second[at].isalpha()
    )
    swapped = (
        len(first) == len(second)
        and first[at + 2 :] == second[at + 2 :]
        and first[at : at + 2] == second[at : at + 2][::-1]
    )
    return in_word and (dropped or (swapped and first[at : at + 2].isalpha()))
