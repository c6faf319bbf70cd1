"""One debt in each row."""

from collections.abc import Sequence

from islands.ledger.amounts import read_amounts
from islands.ledger.columns import amount_column, column
from islands.ledger.entries import Entries, written
from islands.ledger.reading import Reading
from islands.tables.names import read_names
from islands.tables.table import Preview, Table, quoted

MEANING = ""  # the note names the columns
# "From" and "to" come last, since beside other parties they are dates. "Payer" is left out: it may have paid already.
DEBTOR = ("debtor", "debtor name", "borrower", "ower", "owed by", "schuldner", "débiteur", "deudor", "from")
CREDITOR = ("creditor", "creditor name", "lender", "owed to", "gläubiger", "créancier", "acreedor", "receiver", "to")


def _columns(header: Sequence[str], reading: Reading) -> list[int]:
    debtor = column(header, reading.debtor_column, DEBTOR, "debtor")
    creditor = None if debtor is None else column(header, reading.creditor_column, CREDITOR, "creditor")
    amount = None if creditor is None else amount_column(header, reading)
    return list(dict.fromkeys(found for found in (debtor, creditor, amount) if found is not None))


def fits(preview: Preview, reading: Reading) -> bool:
    return len(_columns(preview.header, reading)) == 3


def read(table: Table, reading: Reading) -> Entries:
    *parties, amount = _columns(table.header, reading)
    table, amounts, currencies = read_amounts(table, parties, amount, reading)
    names, (debtors, creditors) = read_names(table, parties)
    note = " owes ".join(quoted(table.header[party]) for party in parties) + f" the {quoted(table.header[amount])}"
    return written(names, debtors, creditors, amounts, currencies)._replace(note=note)
