"""One net balance in each row."""

import re
from collections.abc import Sequence

import numpy as np

from islands.ledger.amounts import Amounts, read_amounts
from islands.ledger.columns import amount_column, column, spare
from islands.ledger.entries import Entries, owed
from islands.ledger.settings import ReadSettings
from islands.ledger.shapes.shape import Shape
from islands.ledger.sides import as_one_column, side_columns
from islands.ledger.signs import REPEATS, signed, without_marks
from islands.ledger.suspects import check_no_dittos
from islands.ledger.totals import WORDED_TOTAL, says_total
from islands.ledger.unused import note_workings
from islands.tables.doubts import warn
from islands.tables.names import read_names
from islands.tables.numbers import Numbers, combined, try_numbers
from islands.tables.table import Preview, Table, heading, quoted
from islands_core.arrays import Array

NAME = (
    *("name", "entity", "entity name", "person", "participant", "member", "party", "player", "company", "account"),
    *("who", "flatmate", "housemate", "roommate", "friend", "department", "subsidiary", "spieler", "nom", "nombre"),
)
BALANCE = (
    *("net balance", "balance", "net", "net amount", "net position", "saldo", "solde", "profit", "profit loss", "p l"),
    *(
        "pnl",
        "result",
        "net result",
        "net profit",
        "win loss",
        "won lost",
        "up down",
        "closing balance",
        "gewinn verlust",
        "ergebnis",
    ),
)
PAID = ("paid", "paid in", "spent", "contributed", "contribution", "put in", "bezahlt", "gezahlt", "payé", "pagado")
SHARE = ("share", "fair share", "spent", "consumed", "should pay", "should have paid", "anteil", "part", "owes", "owed")
BUY_IN = ("buy in", "buyin", "buy ins", "buyins", "bought in", "in", "money in", "cash in", "einsatz")
CASH_OUT = (
    *(
        "cash out",
        "cashout",
        "cashed out",
        "cash outs",
        "out",
        "money out",
        "buy out",
        "final stack",
        "stack",
        "end stack",
    ),
    *("final chips", "chips", "final", "ending", "payout", "prize", "winnings", "auszahlung"),
)
OTHER_WAY = re.compile(
    r"(?i)(\+|positive|plus)[^,;/]{0,25}\b(owes|must pay|to pay|pays)\b"
    r"|(?<![\w+/])(-|negative|minus)\W[^,;/]{0,25}\b(is owed|receives|gets)\b"
    r"|\((owes|to pay)\)"
)


def name_column(header: Sequence[str], settings: ReadSettings) -> int | None:
    return column(header, settings.name_column, NAME, "name")


def _columns(header: Sequence[str], settings: ReadSettings) -> list[int]:
    """The name, and the balance or the two columns whose difference it is: what is owed to a party, and by it."""
    if (name := name_column(header, settings)) is None:
        return []
    usual = (
        (*BALANCE, "amount") if settings.format or settings.sign_column else BALANCE
    )  # a bare amount does not say which sign is owed
    balance = amount_column(header, settings, usual)
    if balance is not None or settings.amount_column:
        return [] if balance in (None, name) else [name, balance or 0]
    sides = side_columns(header)[::-1] or side_columns(header, [(PAID, SHARE)])
    return [name, *sides] if sides and name not in sides else []


def fits(preview: Preview, settings: ReadSettings) -> bool:
    return bool(_columns(preview.header, settings))


def read(table: Table, settings: ReadSettings) -> Entries:
    name, balance, *less = _columns(table.header, settings)
    table.uses[name] = "the party"
    if less:
        table = as_one_column(table, balance, less[0], settings)
    table, credited = without_marks(table, balance)
    credited_rows = table.rows[:0] if credited is None else table.rows[credited]
    table, values, currencies = without_totals(read_amounts(table, [name], balance, settings), name)
    if credited is not None:
        values = values._replace(units=np.where(np.isin(table.rows, credited_rows), values.units, -values.units))
        warn(f"{table.origin}: a balance marked CR was read as owed to its party, and any other as owed by it.")
    values = _checked(table, balance, signed(table, values, settings, expenses=False), settings)
    for at in (at for at, use in table.uses.items() if use == REPEATS):
        owing = table.matching(at, "^(owes|pays?|to pay|loss|lost)$") & (values.units > 0)
        _warn_of_turned(table, at, owing)
    for text in (table.header[balance], *(cell for row in table.titles for cell in row)):
        if OTHER_WAY.search(text):
            warn(
                f"{table.origin}: {quoted(text)} suggests that a positive balance owes, but it was read as owed. If "
                "so, turn the signs."
            )
    entries = as_balances(Amounts(table, values, currencies), name)
    if (nested := table.matching(name, ":")).any():
        nested &= np.isin([text.rpartition(":")[0] for text in table.texts(name)], table.texts(name))
        table.warn(
            nested, lambda row: f"{quoted(table.cell(row, name))} may be part of another account, but counts apart."
        )
    dated = any(re.search("date|game|session|night|week", heading(title)) for title in table.header)
    if not dated or "balance" in heading(table.header[balance]):  # results add up, but a later balance may replace one
        _, first = np.unique(
            entries.creditors.astype(np.int64) * len(currencies.names) + currencies.of, return_index=True
        )
        table.warn(
            ~np.isin(np.arange(len(table)), first),
            lambda row: f"{quoted(table.cell(row, name))} is listed again. Its balances were added.",
        )
    return entries


def _warn_of_turned(table: Table, mark: int, rows: Array) -> None:
    table.warn(
        rows,
        lambda row: (
            f"this balance is marked {quoted(table.cell(row, mark))}, but is positive and was read as owed. If so, "
            "turn the signs."
        ),
    )


def as_balances(amounts: Amounts, name: int) -> Entries:
    check_no_dittos(amounts.table, [name])
    names, (entities,) = read_names(amounts.table, [name])
    return owed(names, entities, amounts.values, amounts.currencies).read_from(amounts.table)


def without_totals(amounts: Amounts, name: int) -> Amounts:
    """ "Total" is an entity too, unless it holds the sum of the others. That sum is zero if nothing else is wrong."""
    table, values, currencies = amounts
    labelled = says_total(table, name, WORDED_TOTAL + "|^(check|control|difference|net|balance):?$")
    if not labelled.any():
        return amounts
    sums = [values.units[~labelled & (currencies.of == index)].sum() for index in range(len(currencies.names))]
    totals = labelled & (values.units == np.array(sums, object)[currencies.of])
    if says_total(table, name)[-1] and not totals[-1] and values.units[currencies.of == currencies.of[-1]].sum():
        warn(f"{table.where(-1)}: this total is not the sum of the rows above, and was skipped.")
        totals[-1] = True
    return Amounts(table.keep(~totals), values.take(~totals), currencies.take(~totals))


def _checked(table: Table, balance: int, values: Numbers, settings: ReadSettings) -> Numbers:
    """Against two columns whose difference it should be. They also show which sign is owed."""
    header = [title if at in table.unused() else "" for at, title in enumerate(table.header)]
    sides = side_columns(header, [(PAID, SHARE), (CASH_OUT, BUY_IN)]) or side_columns(header)[::-1]
    terms = [try_numbers(table, at, settings.decimal_mark) for at in sides]
    if not terms or terms[0] is None or terms[1] is None:
        note_workings(table, values, settings.decimal_mark)
        return values
    difference = [(1, terms[0]), (1 if (terms[1].units <= 0).all() else -1, terms[1])]
    if (rebuys := spare(table, ("rebuy", "rebuys", "re buy", "re buys"))) is not None:
        table.uses.update(dict.fromkeys([*sides, rebuys], "part of the balance"))
        return values
    table.uses.update(dict.fromkeys(sides, "checks the balance"))
    gaps = [combined([*difference, (sign, values)]) for sign in (-1, 1)]
    same, turned = (100 * np.abs(gap.units) <= 10**gap.decimals for gap in gaps)
    formula = " less ".join(map(table.title, sides))
    if turned.all() and not same.all():
        table.notes.append(f"{table.title(balance)} is the opposite of {formula}, so its signs were turned")
        return values._replace(units=-values.units)
    table.warn(~same, lambda _: f"{table.title(balance)} was used, but is not {formula}.")
    return values


SHAPE = Shape("balances", "positive is owed", fits, read)
