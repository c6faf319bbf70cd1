"""One debt in each row."""

from collections.abc import Sequence

from islands.ledger.amounts import read_amounts
from islands.ledger.columns import amount_column, column
from islands.ledger.entries import Entries, written
from islands.ledger.settings import ReadSettings
from islands.ledger.shapes.shape import Shape
from islands.tables.names import read_names
from islands.tables.table import Preview, Table, quoted

# "From" and "to" come last, since beside other parties they are dates. "Payer" is left out: it may have paid already.
DEBTOR = ("debtor", "debtor name", "borrower", "ower", "owed by", "schuldner", "débiteur", "deudor", "from")
CREDITOR = ("creditor", "creditor name", "lender", "owed to", "gläubiger", "créancier", "acreedor", "receiver", "to")


def _columns(header: Sequence[str], settings: ReadSettings) -> list[int]:
    debtor = column(header, settings.debtor_column, DEBTOR, "debtor")
    creditor = None if debtor is None else column(header, settings.creditor_column, CREDITOR, "creditor")
    amount = None if creditor is None else amount_column(header, settings)
    return list(dict.fromkeys(found for found in (debtor, creditor, amount) if found is not None))


def fits(preview: Preview, settings: ReadSettings) -> bool:
    return len(_columns(preview.header, settings)) == 3


def read(table: Table, settings: ReadSettings) -> Entries:
    *parties, amount = _columns(table.header, settings)
    table, amounts, currencies = read_amounts(table, parties, amount, settings)
    names, (debtors, creditors) = read_names(table, parties)
    note = " owes ".join(quoted(table.header[party]) for party in parties) + f" the {quoted(table.header[amount])}"
    return written(names, debtors, creditors, amounts, currencies)._replace(note=note)


SHAPE = Shape("debts", "", fits, read)  # the note names the columns
