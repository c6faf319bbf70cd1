"""`--scheme set-off` and `--scheme existing`, as users meet them."""

import csv
import random
import re
from collections import Counter
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import pyarrow.parquet as pq
import pytest

import islands
from islands import InputError
from tests import oracles
from tests.commands import answer, refusal, run, saved

ROOT = Path(__file__).parents[2]
SCHEMES = ["set-off", "existing"]
LOOP = "id,debtor,creditor,amount\na,10,20,100\nb,20,30,100\nc,30,10,200\nd,40,30,100\n"
# Paying through B takes two payments and 20 in cash; the least cash, 15, takes three.
DETOUR = [("A", "B", 10), ("B", "C", 10), ("A", "C", 5), ("C", "D", 5), ("D", "A", 5)]


def rows(path="set-offs.csv"):
    with Path(path).open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def set_off(text, *flags, scheme="set-off"):
    result = answer("solve", saved(text), "--scheme", scheme, "--set-offs", "set-offs.csv", "--workers", 0, *flags)
    return result, rows()


def test_a_loop_is_set_off():
    result, listed = set_off(LOOP)
    assert [list(row.values()) for row in listed] == [
        ["a", "10", "20", "100", "100", "0", ""],
        ["b", "20", "30", "100", "100", "0", ""],
        ["c", "30", "10", "200", "100", "100", ""],
        ["d", "40", "30", "100", "0", "100", ""],
    ]
    assert list(listed[0]) == ["id", "debtor", "creditor", "amount", "set_off", "remainder", "currency"]
    assert result["totals"] == [{"currency": None, "owed": "500", "paid": "200", "set_off": "300"}]
    assert (result["scheme"], result["debt_count"], result["optimal"], result["greedy_count"]) == (
        "set-off",
        4,
        True,
        None,
    )
    assert "500 owed; 300 set off (60.0%); 200 still to pay" in run("solve", "ledger.csv", "--scheme", "set-off").stdout


def test_the_schemes_differ_in_cash_and_payments():
    free, least, fewest = (islands.solve(DETOUR, scheme=scheme) for scheme in (None, *SCHEMES))
    assert [(result.payment_count, result.totals[0].paid) for result in (free, least, fewest)] == [
        (1, 10),
        (3, 15),
        (2, 20),
    ]


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("seed", range(12))
def test_any_ledger_against_a_mip(seed, scheme):
    """With credit notes, debts both ways and to oneself, zeros, and currencies with different decimals."""
    draw, steps = random.Random(seed), {"EUR": Decimal("0.01"), "JPY": Decimal(1)}
    debts = [(draw.randrange(7), draw.randrange(7), draw.randint(-15, 60), draw.choice([*steps])) for _ in range(60)]
    text = "".join(f"P{a},P{b},{units * steps[code]},{code}\n" for a, b, units, code in debts)
    result, listed = set_off("debtor,creditor,amount,currency\n" + text, "-o", "plan.csv", scheme=scheme)
    left = Counter()
    for number, ((a, b, units, code), row) in enumerate(zip(debts, listed, strict=True), 1):
        amount, cancelled, remainder = (Decimal(row[key]) / steps[code] for key in ("amount", "set_off", "remainder"))
        assert (row["id"], row["debtor"], row["creditor"], row["currency"]) == (str(number), f"P{a}", f"P{b}", code)
        assert units == amount == cancelled + remainder
        assert abs(units) == abs(cancelled) + abs(remainder)
        left[(f"P{a}", f"P{b}", code) if units > 0 else (f"P{b}", f"P{a}", code)] += abs(remainder) * steps[code]
    assert +left == {
        (each["from"], each["to"], each["currency"]): Decimal(each["amount"]) for each in result["payments"]
    }
    for totals in result["totals"]:
        code = totals["currency"]
        net = oracles.net_debts(debt[:3] for debt in debts if debt[3] == code)
        count, cash = oracles.fewest_along_debts(net, scheme == "set-off")
        paid = [int(left[f"P{a}", f"P{b}", code] / steps[code]) for a, b, _ in net]
        assert not oracles.left_open(net, paid)
        assert all(units <= debt[2] for units, debt in zip(paid, net, strict=True))
        assert count == sum(each["currency"] == code for each in result["payments"])
        assert cash in (None, Decimal(totals["paid"]) / steps[code])
    assert result["optimal"]
    run("verify", "ledger.csv", "plan.csv", "--scheme", scheme)


def test_the_earliest_invoices_are_set_off_and_ids_are_kept_as_text():
    text = (
        "invoice,debtor,creditor,amount,status\n007,A,B,30,open\n8,A,B,99,paid\n,A,B,30,open\n=1+1,A,B,30,open\n"
        "X,B,A,40,open\n"
    )
    _, listed = set_off(text)
    assert [(row["id"], row["remainder"]) for row in listed] == [
        ("007", "0"),
        ("row 3", "20"),
        ("'=1+1", "30"),
        ("X", "0"),
    ]


def test_a_shared_invoice_keeps_its_number():
    _, listed = set_off('invoice,debtor,creditor,amount\nI1,A,B,5\nI2,"A, B",C,5\nI3,C,A,3\n')
    assert [(row["id"], row["amount"]) for row in listed] == [
        ("I1", "5.00"),
        ("I2", "2.50"),
        ("I2", "2.50"),
        ("I3", "3.00"),
    ]


def test_a_payers_own_share_and_an_empty_cell_are_no_debts():
    result, listed = set_off('payer,amount,for\nA,9,"A,B,C"\nB,30,"A,B,C"\n')
    assert (len(listed), result["totals"][0]["owed"]) == (4, "26.00")
    assert [row["id"] for row in set_off("debtor/creditor,A,B,C\nA,,5,\nB,,,4\nC,,,\n")[1]] == ["1", "2"]


def test_totals_are_the_sums_of_the_columns():
    result, listed = set_off("debtor,creditor,amount\nA,B,90\nA,B,-20\nB,A,10\nA,A,5\n")
    sums = [str(sum(int(row[key]) for row in listed)) for key in ("amount", "remainder", "set_off")]
    assert sums == [result["totals"][0][key] for key in ("owed", "paid", "set_off")] == ["85", "60", "25"]


@pytest.mark.parametrize("seed", range(10))
def test_rounding_moves_no_balance_by_a_unit(seed):
    draw = random.Random(seed)
    debts = [(*draw.sample("ABCD", 2), Decimal(draw.choice([4, 5, 1004])) / 1000) for _ in range(60)]
    left = Counter()
    for a, b, amount in (
        *debts,
        *((b, a, amount) for a, b, amount, _ in islands.solve(debts, scheme="existing", decimals=2).payments),
    ):
        left[a] -= Fraction(amount)
        left[b] += Fraction(amount)
    assert max(map(abs, left.values())) < Fraction(1, 100)


def test_each_shape_that_says_who_owes_whom_is_set_off_and_the_others_are_refused():
    pages = "".join((ROOT / "docs" / name).read_text(encoding="utf-8") for name in ("input.md", "apps.md"))
    for example in re.findall(r"```(?:csv|json|text)\n(.*?)```", pages, re.DOTALL):
        if answer("solve", saved(example), "--generations", 0)["familiar_count"] is None:
            assert "not who owes whom" in refusal("solve", "ledger.csv", "--scheme", "set-off")
        else:
            assert set_off(example, "-o", "plan.csv")[1]
            run("verify", "ledger.csv", "plan.csv", "--scheme", "set-off")


def test_amounts_at_the_limit_work_and_larger_ones_are_refused():
    large = 2**58
    result = islands.solve([("A", "B", large), ("B", "C", large + 1), ("C", "A", large - 1)], scheme="set-off")
    assert [payment[:3] for payment in result.payments] == [("A", "B", 1), ("B", "C", 2)]
    padded = [(a, b, "1000000.000000000000000000") for a, b in ("AB", "BC")]
    assert islands.solve(padded, scheme="existing").totals[0].paid == 2_000_000
    with pytest.raises(InputError, match="too large"):
        islands.solve([("A", "B", 2**60), ("B", "A", 2**60 - 1)], scheme="set-off")


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--set-offs out.csv", "need --scheme"),
        ("--scheme set-off --set-offs ledger.csv", "also an input"),
        ("--scheme set-off --set-offs out.txt", "must end in"),
        ("--scheme set-off --set-offs out.csv -o ./out.csv", "the same file"),
        ("--scheme set-off --algorithm paper", "only the default algorithm"),
        ("--scheme existing --set search=packing", "unknown option"),
    ],
)
def test_what_cannot_be_done_is_refused_before_the_search(flags, cause):
    assert cause in refusal("solve", saved(LOOP), *flags.split())
    assert [path.name for path in Path().iterdir()] == ["ledger.csv"]


@pytest.mark.parametrize(
    ("plan", "scheme", "fault"),
    [
        ("A,C,10", "existing", "'A' pays 'C' 10, but owes it only 5, net"),
        ("A,C,5\nA,C,5", "existing", "but owes it only 5"),
        ("A,D,10\nD,C,10", "existing", "'A' pays 'D' 10, but owes it nothing"),
        ("A,B,10\nB,C,10", "set-off", "it moves 20, and 15 is enough"),
    ],
)
def test_verify_names_the_breach(plan, scheme, fault):
    saved("debtor,creditor,amount\n" + "".join(f"{a},{b},{amount}\n" for a, b, amount in DETOUR))
    run("verify", "ledger.csv", saved(f"from,to,amount\n{plan}\n", "plan.csv"))
    assert fault in run("verify", "ledger.csv", "plan.csv", "--scheme", scheme, code=1).stdout


@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_stored_run_gives_the_same_outputs_and_is_no_other_schemes(scheme):
    run("generate", "invoices", "--firms", 200, "-o", "ledger.csv")
    command = ["solve", "ledger.csv", "--workers", 0, "--run-dir", "run", "--generations"]
    run(*command, 1, "--scheme", scheme)
    resumed = answer("resume", "run", "--generations", 200, "--workers", 0, "--set-offs", "resumed.csv")
    whole = islands.solve("ledger.csv", scheme=scheme, generations=200, set_offs="whole.csv")
    assert resumed == whole.to_json() | {"run_dir": "run"} == answer("result", "run", "--set-offs", "stored.parquet")
    assert Path("resumed.csv").read_bytes() == Path("whole.csv").read_bytes()
    assert pq.read_table("stored.parquet").equals(whole.set_offs())
    assert "differs in its input" in refusal(*command, 200)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_previous_plan_is_kept_as_far_as_it_fits(scheme):
    run("generate", "invoices", "--firms", 40, "-o", "ledger.csv")
    first = islands.solve("ledger.csv", scheme=scheme, workers=0)
    assert first.optimal
    again = islands.solve("ledger.csv", scheme=scheme, workers=0, previous=first, seed=5)
    assert again.payments == first.payments
    payer, receiver, amount, _ = min(first.payments, key=lambda payment: payment.amount)
    saved(Path("ledger.csv").read_text() + f"PAID-1,{payer},{receiver},{-amount}\n")
    assert islands.solve("ledger.csv", scheme=scheme, workers=0, previous=first).kept_count == first.payment_count - 1
    strangers = islands.solve(
        "ledger.csv", scheme=scheme, workers=0, previous=[("f1", "Nobody", 5), ("f2", "f3", 10**9)]
    )
    assert strangers.payment_count == first.payment_count - 1


def test_explain_says_what_is_set_off():
    (account,) = islands.solve(saved(LOOP), scheme="set-off").explain("30")
    assert (account["owes"], account["set_off"], account["pays"]) == ("200", "100", [{"name": "10", "amount": "100"}])


def test_the_report_draws_the_network_with_names_as_text():
    run("solve", saved(LOOP.replace("40", "<script>")), "--scheme", "set-off", "--run-dir", "run")
    run("report", "run")
    page = Path("report.html").read_text(encoding="utf-8")
    assert page.count('class="arrow') == 4 + 2
    assert "still to pay" in page
    assert "<script" not in page


def test_a_ledger_with_nothing_to_pay():
    for text in ("debtor,creditor,amount\nA,B,5\nB,A,5\n", "debtor,creditor,amount\nA,A,0\n"):
        result, listed = set_off(text, "--run-dir", f"run{len(text)}")
        assert (result["payments"], result["optimal"], listed[0]["remainder"]) == ([], True, "0")
        run("report", f"run{len(text)}")
