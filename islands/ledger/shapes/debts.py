"""One debt in each row."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import chain

import numpy as np
import pyarrow as pa

from islands.ledger.amount_choice import REFERENCE
from islands.ledger.amounts import Amounts, read_amounts, read_debts
from islands.ledger.columns import amount_column, as_flag, column, only_amount
from islands.ledger.currencies import minor_digits
from islands.ledger.entries import Entries, written
from islands.ledger.name_lists import EVERYONE
from islands.ledger.party_columns import party_columns
from islands.ledger.references import check_repeats
from islands.ledger.settings import ReadSettings
from islands.ledger.shapes.shape import Shape
from islands.ledger.sides import SIDES, as_one_column, side_columns
from islands.ledger.suspects import JOINT, MOST_COMPARED, check_no_dittos, is_comma_list
from islands.tables.doubts import warn
from islands.tables.names import number_names, read_names
from islands.tables.table import Preview, Table, heading, quoted


def _columns(header: Sequence[str], settings: ReadSettings) -> list[int]:
    if not (parties := party_columns(header, settings)):
        return []
    amount = amount_column(header, settings)
    if amount is None and not settings.amount_column:
        found = [column(header, None, ("balance", "net", "stake"), "amount"), *side_columns(header, SIDES[:1])[:1]]
        amount = next((at for at in (*found, only_amount(header)) if at is not None), None)
    return [] if amount is None else list(dict.fromkeys([*parties, amount]))


def fits(preview: Preview, settings: ReadSettings) -> bool:
    return len(_columns(preview.header, settings)) == 3


def read(table: Table, settings: ReadSettings) -> Entries:
    *parties, amount = _columns(table.header, settings)
    table.uses.update(zip(parties, ("owes", "is owed"), strict=True))
    if (sides := side_columns(table.header, SIDES[:1])) and amount == sides[0] and not settings.amount_column:
        table = as_one_column(table, sides[0], sides[1], settings)
    _check_direction(table, parties, settings)
    amounts = read_debts(table, parties, amount, settings)
    check_no_dittos(amounts.table, parties)
    entries = _entries(amounts, parties, amount)._replace(rows=np.arange(len(amounts.table)))
    check_repeats(amounts.table, entries.debtors, entries.creditors, entries.units)
    if not table.by_program and not settings.format and len(entries.names) <= MOST_COMPARED:
        entries = _with_lists_shared(entries, amounts)
    return entries.read_from(amounts.table, np.sign(amounts.values.units))


def read_plainly(table: Table, settings: ReadSettings) -> Entries:
    """Each row as it stands, whatever the other columns say."""
    *parties, amount = _columns(table.header, settings)
    table.uses.update(dict.fromkeys(parties, "a party"))
    return _entries(read_amounts(table, parties, amount, settings), parties, amount)


def _entries(amounts: Amounts, parties: Sequence[int], amount: int) -> Entries:
    table = amounts.table
    names, (debtors, creditors) = read_names(table, parties)
    note = " owes ".join(map(table.title, parties)) + f" the {table.title(amount)}"
    return written(names, debtors, creditors, amounts.values, amounts.currencies)._replace(note=note)


def _check_direction(table: Table, parties: Sequence[int], settings: ReadSettings) -> None:
    """A payment goes from the debtor, but an invoice or a loan comes from the creditor."""
    if (
        settings.debtor_column
        or "from" not in heading(table.header[parties[0]]).split()
        or "due" in heading(table.header[parties[0]])
    ):
        return
    words = " ".join(map(heading, [*table.header, *(cell for row in table.titles for cell in row)])).split()
    numbered = any(
        REFERENCE.fullmatch(title := heading(cell)) and title.startswith(("inv", "bill", "rechnung"))
        for cell in table.header
    )
    if numbered or {"invoice", "invoices", "invoiced", "billed", "loan", "loans", "lent", "recharges"} & set(words):
        first, second = (table.header[party] for party in parties)
        warn(
            f"{table.origin}: {quoted(first)} was read as who owes, but an invoice or a loan comes from who is owed. "
            f"If so, give {as_flag('debtor-column', second)} {as_flag('creditor-column', first)}; if not, confirm with "
            f"{as_flag('debtor-column', first)}."
        )


def _with_lists_shared(entries: Entries, amounts: Amounts) -> Entries:
    """A debtor such as "Red, Blue" or "All" is several, who owe equal shares."""
    names = entries.names.to_pylist()
    creditors, known = {names[at] for at in np.unique(entries.creditors).tolist()}, set(names)
    wholes = {name for name in known - creditors if name.casefold() in EVERYONE}
    split = {name: JOINT.split(name) for name in known - creditors if is_comma_list(name)}
    lists = {name: parts for name, parts in split.items() if wholes or not known.isdisjoint(parts)}
    everyone = known.union(*lists.values()) - lists.keys() - wholes
    lists |= dict.fromkeys(wholes, sorted(everyone))
    if not lists:
        return entries
    shared = np.array([name in lists for name in names])[entries.debtors]
    amounts.table.warn(
        shared,
        lambda row: (
            f"{quoted(name := names[entries.debtors[row]])} was read as equal shares among "
            f"{quoted(', '.join(lists[name]))}. If it is one party, give --format debts."
        ),
    )
    sharers = [lists.get(names[debtor], [names[debtor]]) for debtor in entries.debtors.tolist()]
    rows = np.repeat(np.arange(len(sharers)), list(map(len, sharers)))
    parties = [*chain.from_iterable(sharers), *(names[creditor] for creditor in entries.creditors[rows].tolist())]
    sorted_names, places = number_names(pa.array(parties, pa.string()))
    coins = np.array(list(map(minor_digits, entries.currencies.names)))[entries.currencies.of]
    return entries._replace(
        names=sorted_names,
        debtors=places[: len(rows)],
        creditors=places[len(rows) :],
        units=np.array([Fraction(int(entries.units[row]), len(sharers[row])) for row in rows.tolist()], object),
        places=np.maximum(entries.places, coins)[rows],
        currencies=entries.currencies.take(rows),
        rows=rows,
    )


SHAPE = Shape("debts", "", fits, read)  # the note names the columns
