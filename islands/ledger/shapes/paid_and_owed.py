"""Two columns for each person: what they paid of each expense, and what they owe of it."""

import re
from collections.abc import Sequence

from islands.errors import InputError
from islands.ledger.amounts import find_currencies
from islands.ledger.columns import AMOUNT
from islands.ledger.currencies import read_currencies
from islands.ledger.entries import Currencies, Entries
from islands.ledger.expense_sums import ExpenseSums
from islands.ledger.settings import ReadSettings
from islands.ledger.shapes.shape import Shape
from islands.ledger.summary_rows import without_summaries
from islands.ledger.totals import without_notes
from islands.tables.names import clean
from islands.tables.numbers import Numbers, as_text, read_numbers
from islands.tables.table import Preview, Table, heading, quoted

PAID = r"(?i)paid by (.+)|(.+?)[ _]paid"
OWED = r"(?i)(?:paid for|share of|share) (.+)|(.+?)(?:['’]s)?[ _](?:owes|share)"


def named_columns(header: Sequence[str], pattern: str) -> dict[int, str]:
    """The columns whose headers match, with the name that the pattern's group finds in each."""
    matches = ((at, re.fullmatch(pattern, clean(title))) for at, title in enumerate(header))
    names = {at: match[match.lastindex or 0] for at, match in matches if match}
    return {at: name for at, name in names.items() if heading(name) not in ("who", "amount", "total", "date", "fair")}


def fits(preview: Preview, settings: ReadSettings) -> bool:
    return bool(set(named_columns(preview.header, PAID).values()) & set(named_columns(preview.header, OWED).values()))


def read(table: Table, settings: ReadSettings) -> Entries:
    paid, owed = (named_columns(table.header, pattern) for pattern in (PAID, OWED))
    currency, figures = find_currencies(table, settings), [*paid, *owed]
    table.uses.update({at: "not needed" for at in table.unused() if heading(table.header[at]) in AMOUNT})
    table = without_notes(table, figures)
    numbers = read_numbers(table, figures, settings.decimal_mark, blank_is_zero=True)
    table, numbers = without_summaries(table, figures, numbers)
    return paid_less_owed(table, paid, owed, numbers, read_currencies(table, currency, numbers))


def paid_less_owed(
    table: Table, paid: dict[int, str], owed: dict[int, str], numbers: Numbers, currencies: Currencies
) -> Entries:
    """`numbers` has those columns, in that order. Shares may be rounded, so they count as proportions."""
    for side, use in ((paid, "paid"), (owed, "owes")):
        if len(set(side.values())) < len(side):
            raise InputError(f"{table.origin} has two columns of what one person {use}: merge or rename them")
        table.uses.update({at: f"what {quoted(name)} {use}" for at, name in side.items()})
    rows, places = (values.reshape(len(paid) + len(owed), -1).T for values in (numbers.units, numbers.places))
    sums = ExpenseSums(numbers.decimals, currencies.names)
    for row, (currency, values) in enumerate(zip(currencies.of.tolist(), rows.tolist(), strict=False)):
        payments, shares = values[: len(paid)], values[len(paid) :]
        if 100 * abs(sum(payments) - sum(shares)) > len(owed) * 10**numbers.decimals or (
            any(payments) and not sum(shares)
        ):
            totals = (as_text(sum(side), numbers.decimals) for side in (payments, shares))
            raise table.refusal(row, "{} was paid, but the shares add up to {}: correct one".format(*totals))
        sharers = [(name, share) for name, share in zip(owed.values(), shares, strict=True) if share]
        for name, payment in zip(paid.values(), payments, strict=True):
            if payment:
                sums.add(currency, name, payment, int(places[row].max()), sharers)
    return sums.entries().read_from(table)


SHAPE = Shape("paid-and-owed", "what each paid less their share is owed", fits, read)
