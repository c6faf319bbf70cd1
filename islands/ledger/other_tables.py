"""The other tables of a file. Repayments count, a summary is a check, and anything else is named in a warning."""

import re
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction

from islands.errors import InputError
from islands.ledger.entries import Entries, together
from islands.ledger.filters import chosen_rows
from islands.ledger.settings import ReadSettings
from islands.ledger.shapes import repayments
from islands.ledger.shapes.shape import Shape
from islands.ledger.unused import account_for_columns
from islands.tables.doubts import held_warnings, warn
from islands.tables.layout import Section
from islands.tables.table import heading, quoted

MADE = re.compile(
    r"(?i)repayments?|paid back|(payments?|transfers?) (already |so far|made|received)|already (paid|settled)"
)
PLANNED = re.compile(r"(?i)suggest|propos|planned|needed|required|still|\bto (be made|make|do)\b")
MOST_CHECKED = 100_000  # entries
ROUNDING = Fraction(3, 100)


def with_other_tables(
    entries: Entries, shape: Shape, others: Sequence[Section[Shape]], settings: ReadSettings
) -> Entries:
    summaries = []
    for section in others:
        if _holds_repayments(section, settings):
            repaid = repayments.read(chosen_rows(section.table, settings), settings)
            assert repaid.table is not None and entries.table is not None
            account_for_columns(repaid.table, set(repaid.names.to_pylist()), repaid.signs)
            entries.table.notes.append(f"with the repayments from line {section.grid.line_of(section.start)} on")
            entries = together(entries, repaid)
        else:
            summaries.append(section)
    for section in summaries:
        if section.kind is not None and _agrees(section, entries, settings):
            continue
        if section.kind is shape:
            raise InputError(
                f"{section.where}: a second table of {shape.name} begins here: put all rows under one header, or keep "
                "one table"
            )
        if section.kind is None:
            section.warn_unread()
        else:
            warn(
                f"{section.where}: the table headed {quoted(', '.join(section.header))} gives other balances, and was "
                "not used."
            )
    return entries


def _holds_repayments(section: Section[Shape], settings: ReadSettings) -> bool:
    """Its header or its title must say that the money was paid. "From" and "to" alone may be a plan."""
    titles = " ".join(cell for row in section.grid.head[: section.start] for cell in row)
    said = {"paid by", "paid to"} <= set(map(heading, section.header)) or MADE.search(titles)
    return bool(said and not PLANNED.search(titles) and repayments.columns(section.header, settings))


def _agrees(section: Section[Shape], entries: Entries, settings: ReadSettings) -> bool:
    """Whether it gives the same balances, as a summary or a plan does."""
    assert section.kind is not None
    with suppress(InputError), held_warnings():
        other = section.kind.read(section.table, settings)
        if max(len(other.units), len(entries.units)) <= MOST_CHECKED and len(entries.currencies.names) == 1:
            ours, theirs = ({name: net for (_, name), net in each.nets().items()} for each in (entries, other))
            return all(
                abs(ours.get(name, Fraction()) - theirs.get(name, Fraction())) <= ROUNDING for name in ours | theirs
            )
    return False
