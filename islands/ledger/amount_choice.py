"""Which of several columns of money is the debt: what is still due, what includes tax, or a line of an invoice."""

import re
from collections.abc import Sequence

import numpy as np

from islands.ledger.columns import AMOUNT, DUE, as_flag, spare, unit_of
from islands.ledger.currencies import DOLLARS
from islands.ledger.settings import ReadSettings
from islands.tables.numbers import Numbers, combined, try_numbers
from islands.tables.table import Table, heading, quoted
from islands_core.arrays import Array

PAID = (
    *("amount paid", "paid", "paid amount", "paid so far", "paid to date", "already paid", "payments", "payment"),
    *("payments received", "received", "amount received", "repaid", "paid back", "amount repaid", "amount settled"),
    *("settled", "part paid", "part payment", "invoice amount paid", "bezahlt", "gezahlt", "payé", "pagado"),
)
GROSS = re.compile(
    r"(grand |invoice )?total( amount| cost)?|gross( amount)?|brutto|(total|amount|montant) (incl?|with|ttc)\b.*"
)
EXTRA = re.compile(
    r"(sales )?(vat|tax|gst|[cis]gst|mwst|ust|tva|iva|btw|tip|fees?|shipping|freight|service( charge)?"
    r"|interest)( amount| \d+)?"
)
ORIGINAL = re.compile(r"(invoiced?|original|billed|orig)( amount| value| amt)?|amount (invoiced|billed)")
NET = re.compile(r"net( amount)?|netto|sub ?total|(total|amount|montant) (excl?|ht)\b.*")
LINE = ("line amount", "line total", "item amount", "item total")
REFERENCE = re.compile(
    r"(invoice|inv|document|doc|voucher|bill)( ?(no|nr|num|number|id|ref|reference))?|(ic )?ref(erence)?( no| number)?"
    r"|number|rechnung(snummer|snr)?|beleg(nummer|nr)?|facture|id"
)


def money_columns(table: Table, amount: int) -> list[int]:
    """The other columns that may bear on the amount."""

    def bears(title: str) -> bool:
        return title in (*DUE, *PAID, *LINE, "balance") or bool(GROSS.fullmatch(title) or EXTRA.fullmatch(title))

    return [column for column in table.unused() if column != amount and bears(heading(table.header[column]))]


def has_due(table: Table, amount: int, settings: ReadSettings) -> bool:
    """Whether `debt` will take off what was paid."""
    others = [] if settings.amount_column else [spare(table, DUE), spare(table, PAID), spare(table, ["balance"])]
    return heading(table.header[amount]) in DUE or any(
        at is not None and _money(table, at, settings) is not None for at in others
    )


def _money(table: Table, column: int, settings: ReadSettings) -> Numbers | None:
    """None also for a column of ones and zeros, which says yes and no, and for an empty one."""
    values, title = set(table.distinct(column)[:3]), heading(table.header[column])
    all_settled = values == {"0"} and title in DUE
    return None if values <= {"0", "1"} and not all_settled else try_numbers(table, column, settings.decimal_mark)


def _equal(first: Numbers, *others: tuple[int, Numbers]) -> np.ndarray:
    """Row by row, to a unit of the last decimal, since each column may be rounded alone."""
    difference = combined([(1, first), *((-factor, numbers) for factor, numbers in others)])
    return np.abs(difference.units) <= (difference.decimals > 0) * len(others[1:])


def with_extras(table: Table, amount: int, values: Numbers, settings: ReadSettings) -> Numbers:
    """A total that is the amount and its tax, tip or fees takes the amount's place."""
    if settings.amount_column:
        return values
    found = {at: numbers for at in money_columns(table, amount) if (numbers := _money(table, at, settings)) is not None}
    extras = {at: numbers for at, numbers in found.items() if EXTRA.fullmatch(heading(table.header[at]))}
    for column, gross in found.items():
        if (
            GROSS.fullmatch(heading(table.header[column]))
            and _equal(gross, (1, values), *((1, each) for each in extras.values())).all()
        ):
            table.uses.update(dict.fromkeys([amount, *extras], "part of the total") | {column: "the amount"})
            table.notes.append(f"the amount is {table.title(column)}, which includes the rest")
            return gross
    if GROSS.fullmatch(heading(table.header[amount])):
        nets = [at for at in table.unused() if NET.fullmatch(heading(table.header[at]))]
        table.uses.update(dict.fromkeys([*extras, *nets], "part of the total"))
    return values


def debt(table: Table, amount: int, values: Numbers, parties: Sequence[int], settings: ReadSettings) -> Numbers:
    """What each row still owes."""
    if (line := spare(table, LINE)) is not None and _money(table, line, settings) is not None:
        return _by_lines(table, amount, values, line, parties, settings)
    if settings.amount_column or heading(table.header[amount]) in DUE:
        for column in table.unused():
            title = heading(table.header[column])
            if (title in (*AMOUNT, *PAID, *LINE) or GROSS.fullmatch(title) or ORIGINAL.fullmatch(title)) and _money(
                table, column, settings
            ) is not None:
                table.uses[column] = f"gives way to {table.title(amount)}"
        return values
    paid_at, due_at = spare(table, PAID), spare(table, (*DUE, "balance"))
    paid, due = (None if at is None else _money(table, at, settings) for at in (paid_at, due_at))
    if paid is not None and paid_at is not None:
        sign = 1 if (paid.units <= 0).all() and (values.units >= 0).any() else -1
        values, table.uses[paid_at] = combined([(1, values), (sign, paid)]), "taken off the amount"
        table.notes.append(f"less {table.title(paid_at)}")
    if due is None or due_at is None:
        return values
    if heading(table.header[due_at]) == "balance" and not (paid is not None and _equal(due, (1, values)).all()):
        if _equal(due, (1, values._replace(units=np.cumsum(values.units)))).all():
            table.uses[due_at] = "a running total"
            return values
        beyond = combined([(1, values), (-1, due)]).units * np.sign(values.units) < 0
        if paid is not None or beyond.any() or (due.units * np.sign(values.units) < 0).any():
            raise undecided(table, amount, due_at, int((~_equal(due, (1, values))).argmax()))
    if (unfilled := table.blank(due_at) & (values.units != 0)).any() and paid is None:
        raise table.refusal(
            unfilled.argmax(), f"column {table.title(due_at)} is empty: fill in what is still due, or 0"
        )
    opposed = np.sign(due.units) * np.sign(values.units) < 0
    table.warn(opposed, lambda _: f"{table.title(due_at)} was used, but {table.title(amount)} has the other sign.")
    if paid is not None:
        if (wrong := ~_equal(due, (1, values)) & ~table.blank(due_at)).any():
            table.warn(wrong, lambda row: f"{table.title(due_at)} was used, but is not the amount less what was paid.")
        due = combined([(1, due), (1, values._replace(units=values.units * table.blank(due_at)))])
    table.uses[amount], table.uses[due_at] = f"gives way to {table.title(due_at)}", "the amount"
    table.notes.append(f"the amount is {table.title(due_at)}")
    return combined([(1, due), (0, values)])


def _by_lines(
    table: Table, amount: int, values: Numbers, line: int, parties: Sequence[int], settings: ReadSettings
) -> Numbers:
    """An export may have a row for each line of an invoice, and repeat the invoice's own figures on each.

    Of the columns that may tell invoices apart, the one that joins most rows with equal figures does.
    """
    rows = np.arange(len(table))
    leaders = {column: _first_rows(table, [column, *parties]) for column in reference_columns(table)}
    fitting = [column for column, leader in leaders.items() if (values.units == values.units[leader]).all()]
    if not fitting:
        raise undecided(table, amount, line, 0)
    numbered = [column for column in fitting if heading(table.header[column]).startswith(("inv", "bill", "rechn"))]
    reference = max(numbered or fitting, key=lambda column: int(np.count_nonzero(leaders[column] != rows)))
    table.uses[line], table.uses[reference] = "a line of an invoice, whose total counts once", "tells invoices apart"
    owed, first = debt(table, amount, values, parties, settings), leaders[reference] == rows
    if first.all():
        again = _first_rows(table, [amount, *parties]) == rows - 1
        table.warn(again, lambda _: f"{table.title(amount)} is that of the row above, and was counted again.")
    table.notes.append(f"each invoice counts once, whatever its lines in {table.title(line)}")
    return owed._replace(units=owed.units * first)


def _first_rows(table: Table, columns: Sequence[int]) -> Array:
    """For each row, the first with the same cells in these columns. An empty first cell is like no other."""
    keys, first = zip(*map(table.texts, columns), strict=True), dict[tuple[str, ...], int]()
    return np.array([first.setdefault(key, row) if key[0] else row for row, key in enumerate(keys)], np.int64)


def reference_columns(table: Table) -> list[int]:
    """A bare ID comes last, since it may only count rows."""
    found = [column for column, title in enumerate(table.header) if REFERENCE.fullmatch(heading(title))]
    return sorted(found, key=lambda column: heading(table.header[column]) == "id")


def undecided(table: Table, amount: int, other: int, row: int) -> Exception:
    flags = " or ".join(as_flag("amount-column", table.header[column]) for column in (amount, other))
    return table.refusal(
        row,
        f"the columns {table.title(amount)} and {table.title(other)} differ, and either may be the debt: choose with "
        f"{flags}",
    )


def converted_into(table: Table, amount: int, currency: int | None, settings: ReadSettings) -> str:
    """The currency that their header names, if the column of currencies names others."""
    unit = unit_of(table.header[amount])
    codes = [] if currency is None or not unit else [code for code in table.distinct(currency) if code.isalpha()]
    others = [code for code in codes if code.upper() != unit]
    if currency is None or not others or (unit == "$" and len(codes) == 1 and DOLLARS.fullmatch(codes[0].upper())):
        return ""
    originals = [at for at in table.unused() if {"amount", "value", "betrag"} & set(heading(table.header[at]).split())]
    if not originals and not settings.amount_column and not settings.currency_column:
        raise table.refusal(
            table.has(currency, others[:1]).argmax(),
            f"the amount is headed {table.title(amount)}, but its currency is {quoted(others[0])}: if it is "
            "converted, give --currency-column none, and otherwise "
            f"{as_flag('currency-column', table.header[currency])}",
        )
    if settings.currency_column:
        return ""
    table.uses.update(dict.fromkeys([currency, *originals], f"converted in {table.title(amount)}"))
    return unit
