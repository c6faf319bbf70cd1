"""What IHateMoney and Cospend share: a payer with a weight, and a list of owers who bear the bill by weight."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction
from math import lcm

from islands.ledger.amounts import Amounts, find_currencies
from islands.ledger.currencies import read_currencies
from islands.ledger.entries import Entries
from islands.ledger.name_lists import Weights, rejoined
from islands.ledger.settings import ReadSettings
from islands.ledger.shapes.expenses import share_out
from islands.ledger.shapes.shape import columns_of
from islands.tables.cells import ITEM_END
from islands.tables.doubts import warn
from islands.tables.names import check_names, clean
from islands.tables.numbers import read_numbers
from islands.tables.table import Table, quoted


def read_bills(
    table: Table,
    settings: ReadSettings,
    separator: str,
    members: Mapping[str, Fraction],
    unescape: Callable[[str], str] = str,
) -> Entries:
    """`members` has the weights that are known apart from the bills. Any other is 1, and so is a weight of 0."""
    payer, amount, weight, owers = columns_of(
        table,
        payer_name="has paid",
        amount="the amount",
        payer_weight="the payer's weight",
        owers="who shares, by weight",
    )
    table = replace(table, by_program=True)
    currency, values = (
        find_currencies(table, settings),
        read_numbers(table, [amount], settings.decimal_mark).without_trailing_zeros(),
    )
    check_names(table, payer)
    payers, weights = (
        [clean(unescape(name)) for name in table.texts(payer)],
        read_numbers(table, [weight], settings.decimal_mark),
    )
    weight_of = dict(members)
    for row, (name, units) in enumerate(zip(payers, weights.units.tolist(), strict=True)):
        if units < 0 or weight_of.setdefault(name, value := Fraction(units, 10**weights.decimals)) != value:
            raise table.refusal(row, f"{quoted(name)} needs one weight, not below zero: correct it")
    scale = lcm(*(value.denominator for value in weight_of.values()))

    def sharers(text: str) -> Weights:
        pieces = (
            text.split(ITEM_END)
            if ITEM_END in text
            else rejoined(unescape(text).split(separator), weight_of, separator)
        )
        return [(name, int((weight_of.get(name) or 1) * scale)) for name in map(clean, pieces) if name]

    lists = [sharers(text) for text in table.texts(owers)]
    if len(set(weight_of.values())) > 1 and (
        unknown := {name for each in lists for name, _ in each} - weight_of.keys()
    ):
        warn(
            f"{table.origin}: weights differ, but the export has none for {quoted(min(unknown))}, who never paid. It "
            "was taken as 1."
        )
    return share_out(
        Amounts(table, values, read_currencies(table, currency, values)), ([(name, 1)] for name in payers), lists, ""
    )
