"""Where one table of a file ends and another begins. It is decided from the cells alone, not from what they mean."""

import re
from collections.abc import Sequence

LOOKED_AT = 4  # rows after an empty one: a title or two, a header, and the row under it
MOST_SECTIONS = 50
_FIGURE = re.compile(r"[^\w]*(?:[^\W\d_]{1,3}[. ]*)?\d")  # a number or a date, perhaps after a currency

Row = Sequence[str]


def has_figure(row: Row) -> bool:
    return any(_FIGURE.match(cell) and not re.fullmatch(r"[A-Za-z]{1,2}\d{1,3}", cell) for cell in row)


def starts_table(before: Row, rows: Sequence[Row], header: Row) -> bool:
    """Whether the rows after an empty one are a new table, given the last row of figures before it and its header.

    They are if they begin with words alone, unless the next row is laid out like those before: then the words are a
    row with a mistake in it, or the same header again.
    """
    rows = [row for row in rows if any(row)]
    while rows and sum(map(bool, rows[0])) == 1 and not has_figure(rows[0]):
        rows = rows[1:]
    if not rows or has_figure(rows[0]) or _trimmed(rows[0]) == _trimmed(header):
        return False
    if len(rows) < 2 or not has_figure(rows[1]):
        return len(_trimmed(rows[0])) > len(_trimmed(header)) or len(rows) > 1
    repeats_cells = any(cell and cell in before for cell in rows[0])
    return not repeats_cells or _layout(rows[1]) != _layout(before)


def _trimmed(row: Row) -> list[str]:
    cells = list(row)
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _layout(row: Row) -> list[bool]:
    return [has_figure([cell]) for cell in _trimmed(row)]


def header_and_figures(head: Sequence[Row]) -> tuple[Row, Row] | None:
    """The first row of several cells with a figure, and the row above it."""
    for at, row in enumerate(head):
        if at and sum(map(bool, row)) > 1 and has_figure(row) and sum(map(bool, head[at - 1])) > 1:
            return head[at - 1], row
    return None
