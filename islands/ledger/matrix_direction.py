"""Whether a matrix's rows owe its columns, or the reverse, by what is written around it."""

import re
from collections.abc import Sequence

from islands.errors import InputError
from islands.tables.doubts import warn
from islands.tables.table import quoted

OWED = (
    r"creditor|lender|lent|owed to|is owed|are owed|owed\W*$|due to|receiv|seller|supplier|payee|paid by|winner"
    r"|gläubiger|créancier|acreedor|provider|forderung|^\W*to\b"
)
OWING = (
    r"debtor|borrower|owes?\b|pays?\b|owed by|owing|due from|payable|buyer|customer|payer|loser|schuld|débiteur|deudor"
)
ROWS, COLUMNS = r"\b(rows?|left|down|zeilen?|lignes?)\b", r"\b(col(umn)?s?|top|across|spalten?|colonnes?)\b"
OF_DIRECTION = rf"{ROWS}|{COLUMNS}|receiv|\b(lent|loans?|owed|invoiced|billed|sales|charged|paid)\b"


def row_is_owed(origin: str, corner: str, texts: Sequence[str], row_total: str, column_total: str) -> bool:
    """`texts` are the titles and footnotes. The last two are the labels of the sums of a row and of a column."""
    verdicts = {text: _by_sentence(text.casefold()) for text in (corner, *texts)}
    said = {verdict for verdict in verdicts.values() if verdict is not None}
    if not said and (by_corner := _by_corner(corner.casefold())) is not None:
        said.add(by_corner)
    for label, of_rows in ((row_total, True), (column_total, False)):
        # A bare "total owed" may be either.
        if not label.casefold().endswith("owed") and (owed := _first_side(label.casefold())) is not None:
            said.add(owed == of_rows)
    if len(said) > 1:
        raise InputError(f"{origin} says both that rows owe columns and the reverse: correct its titles")
    unclear = [text for text in texts if re.search(OF_DIRECTION, text.casefold()) or _is_label(text.casefold())]
    unclear += [corner] * bool(re.search(r"[\\/→↓]", corner))
    if unclear and not said:
        warn(
            f"{origin}: each row was read as owing the columns, which {quoted(unclear[0])} may contradict. "
            "Say which in the corner, as 'Debtor / Creditor' or 'Creditor / Debtor'."
        )
    return said == {True}


def _is_label(text: str) -> bool:
    """As "Debtors" is, which may stand over the columns or beside the rows."""
    return len(text.split()) < 3 and _first_side(text) is not None


def _first_side(text: str, owing: str = OWING) -> bool | None:
    """Whether the first word for a side is one for being owed."""
    sides = [(match.start(), owed) for side, owed in ((OWED, True), (owing, False)) if (match := re.search(side, text))]
    return min(sides)[1] if sides else None


def _by_sentence(text: str) -> bool | None:
    """As in "each row is owed by the column": the first axis that is named, and the side that follows it."""
    axes = [(match.end(), rows) for axis, rows in ((ROWS, True), (COLUMNS, False)) if (match := re.search(axis, text))]
    if not axes:
        return None
    end, rows = min(axes)
    before = text[:end].rpartition(" ")[0]
    if re.search(f"{OWED}|{OWING}", before):  # as in "owed by the row", or "debtors in rows"
        owed = _first_side(before) if not re.search(r"\bowed\b(?! by| to)", before) else None
    else:
        owed = _first_side(text[end:])
    return None if owed is None else owed == rows


def _by_corner(corner: str) -> bool | None:
    """It names the rows and then the columns, unless arrows say otherwise."""
    owed = _first_side(corner, OWING + "|from" * (not re.search("invoice|bill|loan|sales|charge", corner)))
    columns_first = bool(re.match(r"[^↓/\\]*→(.*↓|\W*$)", corner))
    return None if owed is None else owed != columns_first
