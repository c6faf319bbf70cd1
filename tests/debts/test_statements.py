import re
import shutil
from collections import Counter
from decimal import Decimal
from html import unescape
from pathlib import Path
from urllib.parse import unquote

import numpy as np
import pytest
import zxingcpp

import islands
from islands.netting import reading
from tests.commands import run, saved
from tests.netting.group import GROUP, Group, iban

ROOT = Path(__file__).parents[2]


def pages(folder="pages"):
    """By party, as the index links them."""
    links = re.findall(r'<a href="(.*?)"><bdi>(.*?)</bdi>', Path(folder, "index.html").read_text(encoding="utf-8"))
    assert len(links) + 1 == len(list(Path(folder).iterdir()))
    return {unescape(name): Path(folder, unquote(link)).read_text(encoding="utf-8") for link, name in links}


def number(text):
    return Decimal(text.replace(",", "").replace("−", "-"))


def columns(section, kind):
    """The sums of a table, once its rows are seen to give them."""
    table = re.search(f'<table class="{kind}.*?</table>', section, re.DOTALL)
    rows = [re.findall(r"<td>([−\d,.]+)<", row.partition("</td>")[2]) for row in table[0].split("<tr")] if table else []
    *lines, sums = [list(map(number, row)) for row in rows if row] or [[0]]
    assert [sum(column) for column in zip(*lines, strict=True)] in (sums, [])
    assert all(len(line) == 1 or line[0] == line[1] + line[2] for line in lines)
    return [*lines, sums]


def check_sums(page):
    """Returns what the page says is received, less what is paid, in each currency."""
    nets = {}
    for section in page.split("<section>")[1:]:
        owes, is_owed, net = (columns(section, kind) for kind in ("owes", "is-owed", "net"))
        assert (net[0], net[1]) == (is_owed[-1][:1], [-owes[-1][0]])
        moves = re.findall(r'class="(pays|receives)">(.*?)<', section)
        assert net[-1] == [sum(number(amount) * (1 if way == "receives" else -1) for way, amount in moves)]
        rounding = re.search(r"<td>Rounding.*?<td>(.*?)<", section)
        assert not rounding or abs(int(re.sub(r"\D", "", rounding[1]))) <= 25  # of the smallest coin
        nets[re.search(r"<td>Net (\w*)</td>", section)[1] or None] = net[-1][0]
    return {code: net for code, net in nets.items() if net}


def check_against(result):
    moved = Counter()
    for payer, receiver, amount, code in result.payments:
        moved[payer, code] -= amount
        moved[receiver, code] += amount
    shown = {(name, code): net for name, page in pages().items() for code, net in check_sums(page).items()}
    assert shown == {key: net for key, net in moved.items() if net}


@pytest.mark.parametrize("rule", ["free", "set-off", "centre"])
@pytest.mark.parametrize("seed", range(12))
def test_each_page_adds_up_to_the_plan(seed, rule):
    group = Group(seed, rule)
    check_against(islands.solve(group.debts, workers=0, statements="pages", **group.options))


def test_each_shape_of_ledger_adds_up():
    docs = "".join((ROOT / "docs" / name).read_text(encoding="utf-8") for name in ("input.md", "apps.md"))
    for example in re.findall(r"```(?:csv|json|text)\n(.*?)```", docs, re.DOTALL):
        for centre in (None, "Kitty"):
            check_against(islands.solve(saved(example), statements="pages", centre=centre))


@pytest.mark.parametrize("scheme", ["free", "existing"])
def test_a_stored_run_without_its_listing_still_gives_statements(scheme, monkeypatch):
    monkeypatch.setattr(reading, "MOST_KEPT", 0)
    islands.solve(GROUP / "invoices.csv", scheme=scheme, run_dir="run")
    run("result", "run", "--statements", "pages")
    check_against(islands.load_result("run"))


def test_a_run_of_format_1_gives_statements():
    shutil.copytree(ROOT / "tests" / "fixtures" / "format-1" / "memetic", "run")
    run("result", "run", "--statements", "pages")
    check_against(islands.load_result("run"))


def test_a_page_shows_only_its_own_dealings_and_result_repeats_it():
    terms = [
        "--parties",
        GROUP / "parties.csv",
        "--centre",
        "Treasury",
        "--into",
        "EUR",
        "--rates",
        GROUP / "rates.csv",
    ]
    run("solve", GROUP / "invoices.csv", *terms, "--statements", "pages", "--pay-on", "2040-01-31", "--run-dir", "run")
    invoices = [line.split(",") for line in (GROUP / "invoices.csv").read_text().splitlines()[1:]]
    for name, page in pages().items():
        assert set(re.findall(r"IC-\d+", page)) == {row[0] for row in invoices if name in row[1:3]}
        assert len(re.findall("IBAN", page)) <= page.count('class="pays"')
        assert not re.search("href|src=|<script", page)
    assert "1 GBP = 1.173020528 EUR" in pages()["Berlin"]
    run("result", "run", "--statements", "again")
    assert pages("again") == pages()


@pytest.mark.parametrize("most", [0, 9])
def test_the_qr_code_holds_the_payment(most, monkeypatch):
    monkeypatch.setattr("islands.debts.statements.qr.MOST_WITH_BEST_MASK", most)
    parties = {"B": {"legal_name": "Bäcker & Co", "iban": iban(7), "bic": "ABCDDEFFXXX"}}
    islands.solve(
        [("A", "B", "1234.50", "EUR"), ("A", "B", 3, "USD"), ("A", "C", 1, "EUR")], parties=parties, statements="pages"
    )
    ((width, path),) = re.findall(r'<svg viewBox="0 0 (\d+).*?d="(.*?)"', pages()["A"])
    image = np.full((int(width), int(width)), 255, np.uint8)
    for x, y, across, down in (map(int, box) for box in re.findall(r"M(\d+) (\d+)h(\d+)v(\d+)", path)):
        image[y : y + down, x : x + across] = 0
    code = zxingcpp.read_barcode(image.repeat(4, 0).repeat(4, 1))
    *lines, remittance = code.bytes.decode().split("\n")
    assert lines == ["BCD", "002", "1", "SCT", "ABCDDEFFXXX", "Backer + Co", iban(7), "EUR1234.50", "", ""]
    assert (code.ec_level, image[:4].min()) == ("M", 255)
    assert f"Reference: {remittance}<" in pages()["A"]


def test_names_stay_text_in_pages_and_in_file_names():
    names = [
        "<script>alert(1)</script>",
        "../../up",
        "index",
        "CON",
        "acme",
        "ACME",
        "a/b",
        "a b",
        "***",
        "名前" * 400,
        "{{ 7*7 }}",
    ]
    rows = [{"invoice": "<b>", "debtor": name, "creditor": "Z\u202eZ", "amount": 1} for name in names]
    islands.solve(rows, statements="pages")
    assert set(pages()) == {*names, r"Z\u202eZ"}
    assert not [page for page in pages().values() if re.search("<script|<b>|\u202e", page)]
    assert all(re.fullmatch(r"[\w-]+\.html", file.name) for file in Path("pages").iterdir())
    assert [path.name for path in Path().iterdir()] == ["pages"]
