"""Money that has changed hands already. It usually follows a table of expenses."""

from collections.abc import Sequence

from islands.ledger.amounts import read_repayments
from islands.ledger.columns import amount_column, column
from islands.ledger.entries import Entries, written
from islands.ledger.settings import ReadSettings
from islands.ledger.shapes.expenses import PAID_TO, PAYER
from islands.ledger.shapes.shape import Shape
from islands.ledger.suspects import check_no_dittos
from islands.tables.names import read_names
from islands.tables.table import Preview, Table


def columns(header: Sequence[str], settings: ReadSettings) -> list[int]:
    """Who paid, who was paid, and how much; or nothing."""
    found = [
        column(header, None, (*PAYER, "payer", "from")),
        column(header, None, PAID_TO),
        amount_column(header, settings),
    ]
    return [at for at in found if at is not None] if None not in found and len(set(found)) == 3 else []


def fits(preview: Preview, settings: ReadSettings) -> bool:
    """Only on request: alone, such a header may be one of debts or of expenses."""
    return settings.format is not None and bool(columns(preview.header, settings))


def read(table: Table, settings: ReadSettings) -> Entries:
    *parties, amount = columns(table.header, settings)
    table.uses.update(zip(parties, ("has paid", "was paid"), strict=True))
    table, values, currencies = read_repayments(table, parties, amount, settings)
    check_no_dittos(table, parties)
    names, (payers, receivers) = read_names(table, parties)
    return written(names, receivers, payers, values, currencies).read_from(table, 0 * values.units)


SHAPE = Shape("repayments", "who has paid is owed", fits, read)
