"""Random ledgers in random dialects. Each is read exactly or refused, and never read differently."""

import csv
import gzip
import io
import json
import random
from decimal import Decimal

from islands import InputError
from tests.commands import saved
from tests.ledger.balances import balances_of
from tests.tables.test_styles import MARKS, SEPARATORS, SIGNS, net
from tests.tables.workbooks import WRITERS

NAMES = ["Red", "Green Team", "Blue & Co", "007", "Süd, Nord", "a;b", "x|y", "NA"]
HEADERS = (
    ["Debtor", "debtor name", "From", "Owed by", "Debtor company", "the debtor here", "Debtor (owes)"],
    ["Creditor", "CREDITOR", "To", "owed_to", "Creditor entity", "creditor of it"],
    ["Amount", "amount in euros", "Amount (EUR)", "Total amount", "amount wanted", "Amount, EUR", "Amount owed"],
)
EXTRAS = {
    "Date": lambda draw: f"{draw.randint(1, 28)}.{draw.randint(1, 12)}.2026",
    "Note": lambda draw: draw.choice(["", "two words", "a, b; c", "12 ropes", "line\n\nbreak", "1,5"]),
    "Invoice no": lambda draw: str(draw.getrandbits(40)),
    "Weight in kg": lambda draw: str(draw.randint(1, 900)),
    "": lambda draw: "",
}


def some_rows(draw, spell):
    """A header and rows, in a random order of columns, and the debts that they hold."""
    extras, status = draw.sample(list(EXTRAS), draw.randint(0, 3)), draw.random() < 0.3
    rows, debts, section = [[*map(draw.choice, HEADERS), *extras, *["Status"] * status]], [], 0
    for _ in range(draw.randint(1, 9)):
        cents = draw.randint(-500, 10 ** draw.randint(2, 8)) * draw.choice([1, 1, 100])
        debt, state = (*draw.sample(NAMES, 2), Decimal(cents) / 100), draw.choice(["Open", "", "Paid", "Void"]) * status
        rows.append([*debt[:2], spell(debt[2]), *(EXTRAS[name](draw) for name in extras), *[state] * status])
        debts += [debt] * (state in ("Open", ""))
        section += debt[2]
        if draw.random() < 0.2:
            label = draw.choice(
                [["Total", ""], ["", "Subtotal"], [f"{debt[0]} Total", ""], [debt[0], "Total"], ["", ""]]
            )
            rows.append([*label, spell(section), *[""] * (len(extras) + status)])
            rows += [[""] * len(rows[0])] * draw.randint(0, 1)
            section = 0
    order = draw.sample(range(len(rows[0])), len(rows[0]))
    return [[row[at] for at in order] for row in rows], debts


def some_file(draw):
    sign, mark, (gap, point), places = (
        draw.choice(SIGNS),
        draw.choice(MARKS),
        draw.choice(SEPARATORS),
        draw.random() < 0.7,
    )

    def spell(amount):
        plain = f"{abs(amount):,.2f}" if places else f"{abs(amount):,.2f}".removesuffix(".00")
        digits = mark.format(plain.translate({ord(","): gap, ord("."): point}))
        return sign.format(digits) if amount < 0 else digits

    container = draw.choice(["text"] * 6 + ["gzip", "json", *WRITERS])
    rows, debts = some_rows(draw, float if container in ("json", *WRITERS) else spell)
    if container == "json":
        return json.dumps([dict(zip(rows[0], row, strict=True)) for row in rows[1:]]), debts
    rows = draw.choice([[], [["Open items; May, 2026"], []], [["Report"], ["Made on", "1.5.2026"]]]) + rows
    if container in WRITERS:
        return WRITERS[container](rows), debts
    text = io.StringIO()
    csv.writer(text, delimiter=draw.choice(",;\t|"), lineterminator=draw.choice(["\n", "\r\n"])).writerows(rows)
    data = text.getvalue().encode(draw.choice(["utf-8", "utf-8-sig", "utf-16"]))
    return gzip.compress(data) if container == "gzip" else data, debts


def test_each_is_read_exactly_or_refused(cases=600):
    read = 0
    for seed in range(cases):
        data, debts = some_file(random.Random(seed))
        try:
            balances = balances_of(saved(data))
        except InputError:
            continue
        assert balances == net(debts), (seed, data)
        read += 1
    assert read > cases / 2  # the headers that it cannot know are about four in ten
