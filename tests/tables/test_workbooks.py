import gzip
import io
import re
import zipfile

import pytest
import xlsxwriter
import xlwt
from openpyxl.styles import Font

from islands import InputError
from tests.commands import saved
from tests.ledger.balances import balances_of, expect, warnings_of
from tests.tables.workbooks import WRITERS, as_ods, as_xls, as_xlsx

ROWS = [["Debtor", "Creditor", "Amount"], ["Zoë", "007", 12.5], ["007", "Q & R", 3]]
NETS = expect(**{"Zoë": -12.5, "007": 9.5, "Q & R": 3})


def rewritten(data, change):
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(file := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(name, change(name, old.read(name).decode()))
    return file.getvalue()


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("kind", WRITERS)
def test_each_kind(kind, pack):
    assert (balances_of(saved(pack(WRITERS[kind](ROWS)))), warnings_of("ledger.csv")) == (NETS, [])


@pytest.mark.parametrize(
    "change",
    [
        lambda name, xml: (
            re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace(" xmlns=", " xmlns:x=") if "sheet1" in name else xml
        ),
        lambda name, xml: xml.replace(
            "schemas.openxmlformats.org/spreadsheetml/2006", "purl.oclc.org/ooxml/spreadsheetml"
        ).replace("schemas.openxmlformats.org/officeDocument/2006", "purl.oclc.org/ooxml/officeDocument"),
        lambda name, xml: re.sub(r' r="\w+"', "", xml),
        lambda name, xml: xml.replace("><", ">\n  <"),
    ],
    ids=["prefixed", "strict", "without references", "indented"],
)
def test_other_ways_to_write_the_xml(change):
    assert balances_of(saved(rewritten(as_xlsx(ROWS), change))) == NETS


@pytest.mark.parametrize(("stored", "cause"), [(0, "line 3.*formula"), (3, None)])
def test_a_formula_counts_only_if_it_was_computed(stored, cause):
    with xlsxwriter.Workbook("ledger.xlsx") as book:
        sheet = book.add_worksheet()
        for at, row in enumerate(ROWS):
            sheet.write_row(at, 0, row)
        sheet.write_formula("C3", "=1+2", None, stored)
        sheet.write_row(3, 0, ["Total", "", "=SUM(C2:C3)"])
    if cause:
        with pytest.raises(InputError, match=cause):
            balances_of("ledger.xlsx")
    else:
        assert balances_of("ledger.xlsx") == NETS


@pytest.mark.parametrize(
    ("formats", "codes"),
    [
        (("[$€-407]0.00", "[$RM-4409]0.00"), {"EUR", "MYR"}),
        (("[$$-409]0.00", "[$$-1009]0.00"), {"USD", "CAD"}),
        (("[$Ksh-441]0", '"£"0'), {"KSH", "GBP"}),
    ],
)
def test_any_currency_in_a_format_is_kept_apart(formats, codes):
    def xlsx(sheet):
        sheet["C2"].number_format, sheet["C3"].number_format = formats

    def xls(sheet):
        for row, code in enumerate(formats, 1):
            sheet.write(row, 2, ROWS[row][2], xlwt.easyxf(num_format_str=code))

    for data in (as_xlsx(ROWS, xlsx), as_xls(ROWS, xls)):
        assert {currency for _, currency in balances_of(saved(data))} == codes


def test_a_merged_name_or_tick_holds_for_each_cell_and_a_merged_number_is_refused():
    debts = [ROWS[0], ["P", "Q", 1], [None, "R", 2]]
    assert balances_of(saved(as_xlsx(debts, lambda sheet: sheet.merge_cells("A2:A3")))) == expect(P=-3, Q=1, R=2)
    ticks = [["Amount", "Paid by", "P", "Q", "R"], [9, "R", "x", None, "x"]]
    assert balances_of(saved(as_xlsx(ticks, lambda sheet: sheet.merge_cells("C2:D2")))) == expect(P=-3, Q=-3, R=6)
    with pytest.raises(InputError, match=r"line 3.*merged"):
        balances_of(saved(as_xlsx(ROWS, lambda sheet: sheet.merge_cells("C2:C3"))))


@pytest.mark.parametrize(
    ("data", "warning"),
    [
        (as_xlsx(ROWS, lambda sheet: setattr(sheet.row_dimensions[3], "hidden", True)), "line 3: this row is hidden"),
        (as_xls(ROWS, lambda sheet: setattr(sheet.row(2), "hidden", True)), "line 3: this row is hidden"),
        (
            as_ods(ROWS, lambda sheet: sheet.childNodes[2].setAttribute("visibility", "filter")),
            "line 3: this row is hidden",
        ),
        (as_xlsx(ROWS, lambda sheet: setattr(sheet.column_dimensions["C"], "hidden", True)), "'Amount' is hidden"),
        (as_xlsx(ROWS, lambda sheet: setattr(sheet["C2"], "font", Font(strike=True))), "line 2: this row is struck"),
        (as_xlsx(ROWS, lambda sheet: [*map(sheet.parent.create_sheet("More").append, ROWS[1:])]), "'More' has figures"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_a_person_sees_differently_is_warned_of(data, warning):
    assert balances_of(saved(data)) == NETS
    assert warning in warnings_of("ledger.csv")[0]


def test_a_gzip_bomb_is_refused(monkeypatch):
    monkeypatch.setattr("islands.tables.sources.MAX_BYTES", 10_000)
    with pytest.raises(InputError, match="unpacks to more"):
        balances_of(saved(gzip.compress(b"P,Q,1\n" * 10_000)))
