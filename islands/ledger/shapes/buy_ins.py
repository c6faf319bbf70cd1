"""A poker sheet: what each player bought in for, and cashed out."""

import re

import numpy as np
import pyarrow.compute as pc

from islands.ledger.amounts import Amounts, find_currencies
from islands.ledger.columns import column, spare
from islands.ledger.currencies import read_currencies
from islands.ledger.entries import Entries
from islands.ledger.settings import ReadSettings
from islands.ledger.shapes.balances import BALANCE, BUY_IN, CASH_OUT, as_balances, name_column
from islands.ledger.shapes.shape import Shape
from islands.ledger.totals import WORDED_TOTAL, says_total, without_notes
from islands.tables.numbers import Numbers, combined, read_together, try_numbers
from islands.tables.table import Preview, Table, heading

MORE_IN = re.compile(
    r"(\d\w* )?(re ?buys?|add ?ons?|top ?ups?|reloads?|buy ?in|nachkauf|recaves?|entry( fee)?)( \d| amount| total)?"
)
BUST = r"(?i)^(bust(ed|o)?( out)?|felted|nil|nothing|none|zero)$"
TOTAL_IN = ("total in", "total buy in", "total buy ins", "total buyin", "total invested", "total bought in")


def fits(preview: Preview, settings: ReadSettings) -> bool:
    if name_column(preview.header, settings) is None or settings.amount_column:
        return False
    bought = any(title in (*BUY_IN, *TOTAL_IN) or MORE_IN.fullmatch(title) for title in preview.headings)
    return bought and _cash_out(preview.header) is not None


def _cash_out(header: list[str]) -> int | None:
    return column(header, None, CASH_OUT)


def read(table: Table, settings: ReadSettings) -> Entries:
    name, out = name_column(table.header, settings), _cash_out(list(table.header))
    assert name is not None and out is not None
    table.uses.update({name: "the player", out: "is owed"})
    ins = [
        at
        for at in table.unused()
        if heading(table.header[at]) in BUY_IN or MORE_IN.fullmatch(heading(table.header[at]))
    ]
    if (total := spare(table, TOTAL_IN)) is not None:
        table.uses.update(dict.fromkeys(ins, f"part of {table.title(total)}"))
        ins = [total]
    table.uses.update(dict.fromkeys(ins, "owes"))
    currency, table = find_currencies(table, settings), without_notes(table, [*ins, out], [name])
    # A total of both sides says nothing that the sum of the balances does not.
    labelled = np.logical_or.reduce([says_total(table, at, WORDED_TOTAL) for at in range(len(table.columns))])
    table = table.keep(
        ~(
            says_total(table, name, WORDED_TOTAL)
            | (table.blank(name) & (labelled | (np.arange(len(table)) == len(table) - 1)))
        )
    )
    table = table.with_cells(out, pc.replace_substring_regex(table.columns[out].cells, BUST, "0"))
    cashed, *bought = read_together(table, [out, *ins], settings.decimal_mark)
    values = _nets(table, cashed, bought, ins)
    if (net := spare(table, BALANCE)) is not None and (
        stated := try_numbers(table, net, settings.decimal_mark)
    ) is not None:
        if (
            values.units.sum() and not stated.units.sum() and stated.units.any()
        ):  # chips, or rebuys that were not understood
            table.uses[net], values = "the balance", stated
            table.warn(
                np.arange(len(table)) == 0, lambda _: f"{table.title(net)} was used, since only it adds up to zero."
            )
        else:
            table.uses[net] = "checks the balance"
            wrong = (combined([(1, values), (-1, stated)]).units != 0) & ~table.blank(net)
            table.warn(wrong, lambda _: f"{table.title(net)} is not the cash-out less the buy-ins, which were used.")
    return as_balances(Amounts(table, values, read_currencies(table, currency, values)), name)


def _nets(table: Table, cashed: Numbers, bought: list[Numbers], columns: list[int]) -> Numbers:
    """Rebuys are money, unless only counting them as further buy-ins makes the table add up."""
    sign = 1 if all((each.units <= 0).all() for each in bought) else -1
    nets = combined([(1, cashed), *((sign, each) for each in bought)])
    if nets.units.sum() and len(bought) == 2 and not (bought[1].units % 10 ** bought[1].decimals).any():
        times = 1 + bought[1].units.astype(object) // 10 ** bought[1].decimals
        counted = combined([(1, cashed), (sign, bought[0]._replace(units=bought[0].units * times))])
        if not counted.units.sum():
            table.uses[columns[1]] = "counts further buy-ins"
            return counted
    return nets


SHAPE = Shape("buy-ins", "the cash-out less the buy-ins is owed", fits, read)
