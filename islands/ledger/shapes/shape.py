"""What a shape of ledger must offer the reader."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from islands.ledger.entries import Entries
from islands.ledger.settings import ReadSettings
from islands.tables.table import Preview, Table, heading


@dataclass(frozen=True)
class Shape:
    name: str  # its value of `--format`
    meaning: str  # who owes whom, for the note on how the file was read
    fits: Callable[[Preview, ReadSettings], bool]  # whether a header and the first rows under it have this shape
    read: Callable[
        [Table, ReadSettings], Entries
    ]  # raises InputError for a row that it cannot use, and notes each column's use
    # An app's export. Its names are taken literally, and its other columns are known to be harmless.
    is_export: bool = False
    # For a file of several tables: it is given the others too, and answers for all of them.
    read_all: Callable[[Table, Sequence[Table], ReadSettings], Entries] | None = None


def has_headings(*names: str) -> Callable[[Preview, ReadSettings], bool]:
    """A `fits` for an app's export."""
    return lambda preview, _: set(names) <= set(preview.headings)


def columns_of(table: Table, **uses: str) -> list[int]:
    """The columns with these headings, written with underscores, noted with their uses."""
    headings = [heading(title) for title in table.header]
    found = [headings.index(name.replace("_", " ")) for name in uses]
    table.uses.update(zip(found, uses.values(), strict=True))
    return found
