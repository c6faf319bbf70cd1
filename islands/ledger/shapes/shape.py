"""What a shape of ledger must offer the reader."""

from collections.abc import Callable
from dataclasses import dataclass

from islands.ledger.entries import Entries
from islands.ledger.settings import ReadSettings
from islands.tables.table import Preview, Table


@dataclass(frozen=True)
class Shape:
    name: str  # its value of `--format`
    meaning: str  # who owes whom, for the note on how the file was read
    fits: Callable[[Preview, ReadSettings], bool]  # whether a header and the first rows under it have this shape
    read: Callable[[Table, ReadSettings], Entries]  # raises InputError for a row that it cannot use
