"""The columns of a list of debts that say who owes, and who is owed."""

from collections.abc import Sequence

from islands.ledger.columns import column
from islands.ledger.settings import ReadSettings
from islands.tables.table import find_column, heading

# "From" and "to" come last, since beside other parties they are dates. "Payer" is left out: it may have paid already.
DEBTOR = (
    *(
        "debtor",
        "debtor name",
        "borrower",
        "ower",
        "owed by",
        "who owes",
        "who pays",
        "due from",
        "payable by",
        "owing",
    ),
    *("buyer", "bill to", "billed to", "invoiced to", "charged to", "customer", "schuldner", "débiteur", "deudor"),
    *(
        "debitore",
        "client",
        "kunde",
        "cliente",
        "paying entity",
        "paying company",
        "sold to",
        "debiteur",
        "debitor",
        "from",
    ),
)
CREDITOR = (
    *(
        "creditor",
        "creditor name",
        "lender",
        "owed to",
        "owes to",
        "to whom",
        "due to",
        "payable to",
        "seller",
        "supplier",
    ),
    *("vendor", "bill from", "billed by", "invoiced by", "issued by", "issuer", "gläubiger", "créancier", "acreedor"),
    *(
        "creditore",
        "fournisseur",
        "lieferant",
        "proveedor",
        "provided by",
        "supplied by",
        "charged by",
        "receiving entity",
        "crediteur",
        "kreditor",
        "receiver",
        "to",
    ),
)


# Beside one of these, the company whose books these are is the other party.
OWN_SIDE = ("company", "entity", "company code", "subsidiary", "legal entity")
TRADING = ("customer", "client", "vendor", "supplier")
# Two headers that differ only in these words, as "Club owing" and "Club owed" do. The first owes.
OPPOSITES = (
    ("debtor", "creditor"), ("owing", "owed"), ("charged", "charging"), ("billed", "billing"),
    ("invoiced", "invoicing"), ("receiving", "supplying"), ("paying", "receiving"), ("buying", "selling"),
    ("borrowing", "lending"), ("borrowed", "lent"), ("loser", "winner"), ("losing", "winning"),
    ("payable", "receivable"),
)  # fmt: skip


def party_columns(header: Sequence[str], settings: ReadSettings) -> list[int]:
    """Both, or neither."""
    debtor = column(header, settings.debtor_column, DEBTOR, "debtor")
    if debtor is None and not settings.debtor_column and find_column(header, TRADING[2:]) is not None:
        debtor = find_column(header, OWN_SIDE)
    creditor = None if debtor is None else column(header, settings.creditor_column, CREDITOR, "creditor")
    if debtor is not None and creditor is None and not settings.creditor_column and heading(header[debtor]) in TRADING:
        creditor = find_column(header, OWN_SIDE)
    if debtor is not None and creditor is not None:
        return [debtor, creditor]
    return [] if settings.debtor_column or settings.creditor_column else _by_opposites(header)


def _by_opposites(header: Sequence[str]) -> list[int]:
    words = [frozenset(heading(title).split()) for title in header]
    place = {each: at for at, each in enumerate(words) if "amount" not in each and "total" not in each}
    for owing, owed in OPPOSITES:
        for each, at in place.items():
            if (
                owing in each
                and (other := place.get(each - {owing} | {owed})) is not None
                and each not in ({"owing"}, {"payable"})
            ):
                return [at, other]
    return []
