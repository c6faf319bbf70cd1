"""Any ledger, in any style and container, reads back to the same balances."""

import csv
import io
import random
from collections import Counter
from decimal import Decimal
from fractions import Fraction

import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from islands import InputError
from tests.commands import saved
from tests.ledger.balances import balances_of, expect

NAMES = ["007", "7", "NA", "Zoë & Co", "a, b", 'say "hi"', "x;y", "=1+1", "two words", "1e3"]
HEADER = ["debtor", "creditor", "amount"]
SIGNS = ["-{}", "({})", "−{}", "{}-"]
MARKS = ["{}", "${}", "{} €", "CHF {}", "Rs.{}"]
SEPARATORS = [("", "."), (",", "."), (".", ","), (" ", ","), ("\xa0", ","), ("'", "."), ("", ",")]


def some_debts(draw):
    return [
        (*draw.sample(NAMES, 2), Decimal(draw.randint(-(10**5), 10 ** draw.randint(1, 10))) / 100) for _ in range(12)
    ]


def net(debts):
    balances = Counter()
    for debtor, creditor, amount in debts:
        balances[debtor] -= Fraction(amount)
        balances[creditor] += Fraction(amount)
    return {name: balance for name, balance in balances.items() if balance}


def in_some_shape(draw, debts, spell):
    shape = draw.choice(["debts", "balances", "matrix", "weights"])
    if shape == "debts":
        return [HEADER, *([a, b, spell(x)] for a, b, x in debts), ["Total", "", spell(sum(row[2] for row in debts))]]
    if shape == "balances":
        return [["Name", "Balance"], *([name, spell(Decimal(int(x * 100)) / 100)] for name, x in net(debts).items())]
    if shape == "matrix":
        rows = ([a, *(spell(sum(x for *pair, x in debts if pair == [a, b])) for b in NAMES)] for a in NAMES)
        return [["owes", *NAMES], *rows]
    return [["Amount", "Paid by", *NAMES], *([spell(x), b, *("1" * (n == a) for n in NAMES)] for a, b, x in debts)]


@pytest.mark.parametrize("seed", range(150))
def test_any_text_style(seed):
    draw = random.Random(seed)
    debts, sign, mark, (gap, point) = some_debts(draw), draw.choice(SIGNS), draw.choice(MARKS), draw.choice(SEPARATORS)

    def spell(amount):
        digits = mark.format(f"{abs(amount):,.2f}".translate({ord(","): gap, ord("."): point}))
        return sign.format(digits) if amount < 0 else digits

    header, *rows = in_some_shape(draw, debts, spell)
    rows.insert(draw.randrange(len(rows)), draw.choice([[], [""] * len(header)]))
    titles = draw.choice([[], [["Open items, May"], []], [["Report", *[""] * (len(header) - 1)]]])
    delimiter, text = draw.choice(",;\t|"), io.StringIO()
    text.write(draw.choice(["", f"sep={delimiter}\r\n"]))
    style = {
        "lineterminator": draw.choice(["\n", "\r\n", "\r"]),
        "quoting": draw.choice([csv.QUOTE_ALL, csv.QUOTE_MINIMAL]),
    }
    csv.writer(text, delimiter=delimiter, **style).writerows([*titles, header, *rows])
    encodings = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", *["cp1252"] * ("−" not in sign)]
    assert balances_of(saved(text.getvalue().encode(draw.choice(encodings)))) == net(debts)


def workbook(*sheets, style=None):
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet(f"s{len(book.worksheets)}")
        for row, values in enumerate(rows, 3):
            for column, value in enumerate(values, 2):
                cell = sheet.cell(row, column, value)
                cell.data_type = "s" if value in NAMES else cell.data_type
                cell.number_format = style or cell.number_format
    book.save("ledger.xlsx")
    return "ledger.xlsx"


@pytest.mark.parametrize("seed", range(8))
def test_any_container(seed):
    draw = random.Random(seed)
    debts = some_debts(draw)
    floats = [(a, b, float(amount) / 3 * 3) for a, b, amount in debts]
    frame = pd.DataFrame(floats, columns=HEADER)
    frame.to_parquet("ledger.parquet")
    frame.to_feather("ledger.arrow")
    frame.to_json("ledger.json", orient="records")
    book = workbook(in_some_shape(draw, debts, lambda amount: float(amount) / 3 * 3))
    tables = frame, frame.astype({"debtor": "category"}), pl.from_pandas(frame), pa.table(frame)
    for ledger in (
        debts,
        floats,
        iter(debts),
        net(debts),
        book,
        "ledger.parquet",
        "ledger.arrow",
        "ledger.json",
        *tables,
    ):
        assert balances_of(ledger) == net(debts)


def test_floats_are_what_they_display():
    assert balances_of({"P": 1234.56 - 1234.5, "Q": -0.06, "R": 0.1 + 0.2 - 0.3}) == expect(P=0.06, Q=-0.06)
    single = pa.table({"name": ["P", "Q"], "balance": pa.array([0.1, -0.1], pa.float32())})
    assert balances_of(single) == balances_of(pd.Series({"P": 0.1, "Q": -0.1})) == expect(P=0.1, Q=-0.1)
    assert balances_of(workbook([HEADER, ["P", "Q", 100 / 3]], style="#,##0.00")) == expect(P=-33.33, Q=33.33)
    assert balances_of(workbook([HEADER, ["P", "Q", 10.55]], style="#,##0")) == expect(P=-10.55, Q=10.55)


def test_numbers_and_text_mix_in_a_column():
    rows = [["P", "Q", 1.234], ["P", "Q", "1.000,50"]]
    expected = expect(P=-1001.734, Q=1001.734)
    assert balances_of(workbook([HEADER, *rows])) == balances_of(pd.DataFrame(rows, columns=HEADER)) == expected


def test_a_workbook_leaves_nothing_to_guess():
    two = workbook([HEADER, ["P", "Q", 1]], [HEADER, ["P", "Q", 2]])
    assert balances_of(two, sheet="s2") == expect(P=-2, Q=2)
    with pytest.raises(InputError, match="--sheet"):
        balances_of(two)
    with pytest.raises(InputError, match=r"line 4.*never computed"):
        balances_of(workbook([["", "P", "Q"], ["P", 0, "=2+2"], ["Q", 1, 0]]))


@pytest.mark.parametrize("seed", range(40))
def test_shares_sum_to_zero_and_are_within_a_cent(seed):
    draw, exact, lines = random.Random(seed), Counter(), ["amount,paid by,P,Q,R,S"]
    for _ in range(draw.randint(1, 9)):
        cents, payer, weights = draw.randint(-99, 999), draw.choice("PQRS"), [1, *draw.choices(range(8), k=3)]
        lines.append(f"{cents / 100},{payer},{','.join(map(str, weights))}")
        exact[payer] += Fraction(cents, 100)
        for name, weight in zip("PQRS", weights, strict=True):
            exact[name] -= Fraction(cents * weight, 100 * sum(weights))
    balances = balances_of(saved("\n".join(lines)))
    assert sum(balances.values()) == 0
    assert all(abs(balances.get(name, 0) - exact[name]) < Fraction(1, 100) for name in exact)


def test_currencies_in_cell_formats_are_kept_apart():
    book = openpyxl.load_workbook(workbook([HEADER, ["P", "Q", 10], ["Q", "P", 10]], style="[$€-407] #,##0.00"))
    assert balances_of("ledger.xlsx") == {}
    book["s1"]["D5"].number_format = '_-"£"* #,##0.00_-;\\-"£"* #,##0.00_-'
    book.save("ledger.xlsx")
    assert balances_of("ledger.xlsx") == expect("EUR", P=-10, Q=10) | expect("GBP", P=10, Q=-10)


def test_what_pandas_makes_of_a_ledger():
    frame = pd.DataFrame({"creditor": ["Q", "Q"], "debtor": ["P", "P"], "amount": [5, 3]})
    for ledger in (
        frame.itertuples(index=False),
        frame.to_dict(),
        frame.groupby(["debtor", "creditor"]).amount.sum(),
        pd.Series([-5, 5, -3, 3], index=list("PQPQ")),
        pd.DataFrame({"balance": [-8, 8]}, index=list("PQ")),
    ):
        assert balances_of(ledger) == expect(P=-8, Q=8)
    with pytest.raises(InputError, match="'creditor' is empty"):
        balances_of([("P", pd.NA, 1)])
