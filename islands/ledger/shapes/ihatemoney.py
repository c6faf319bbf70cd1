"""IHateMoney's export of bills, as CSV or JSON."""

from dataclasses import replace

from islands.ledger.amounts import read_amounts
from islands.ledger.entries import Entries
from islands.ledger.name_lists import read_lists
from islands.ledger.settings import ReadSettings
from islands.ledger.shapes.expenses import read_payers, share_out
from islands.ledger.shapes.shape import Shape
from islands.tables.numbers import read_numbers
from islands.tables.table import Preview, Table, heading, quoted

COLUMNS = ("payer name", "amount", "payer weight", "owers")


def fits(preview: Preview, settings: ReadSettings) -> bool:
    return set(COLUMNS) <= set(map(heading, preview.header))


def read(table: Table, settings: ReadSettings) -> Entries:
    payer, amount, weight, owers = ([*map(heading, table.header)].index(name) for name in COLUMNS)
    table, amounts, currencies = read_amounts(replace(table, by_program=True), [payer], amount, settings)
    payers, weights = read_payers(table, payer), read_numbers(table, [weight], settings.decimal_mark)
    weight_of: dict[str, int] = {}
    for row, (name, value) in enumerate(zip(payers, weights.units.tolist(), strict=True)):
        if value <= 0 or weight_of.setdefault(name, value) != value:
            raise table.refusal(row, f"{quoted(name)} needs one weight, above zero: correct it")
    one = 10**weights.decimals
    lists = read_lists(table, owers, weight_of)
    sharers = ([(name, weight_of.get(name, one)) for name in names] for names in lists)
    return share_out(table, payers, amounts, currencies, sharers, "")


SHAPE = Shape("ihatemoney", "the payer is owed; those who never paid have weight 1", fits, read)
