import io
import zipfile
from datetime import date
from fractions import Fraction

import pytest
import xlsxwriter

from islands import InputError
from islands.netting.rate_files import read_rates
from islands.tables.doubts import held_warnings
from tests.commands import saved

DAILY = "Date, USD, JPY, \n20 November 2026, 1.085, 160.25, \n"
HISTORY = "Date,USD,JPY,CYP,\n2026-11-23,1.2,170,N/A,\n2026-11-20,1.085,160.25,N/A,\n2026-11-19,1.3,N/A,0.58,\n"
XML = """<?xml version="1.0" encoding="UTF-8"?>
<gesmes:Envelope xmlns:gesmes="urn:envelope" xmlns="urn:rates"><Cube>
<Cube time='2026-11-23'><Cube currency='USD' rate='1.2'/></Cube>
<Cube time='2026-11-20'><Cube currency='USD' rate='1.085'/><Cube currency='JPY' rate='160.25'/></Cube>
</Cube></gesmes:Envelope>"""
FRIDAY = date(2026, 11, 20)


def zipped(text):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("rates.csv", text)
    return buffer.getvalue()


FILES = {
    "daily": DAILY,
    "history": HISTORY,
    "zipped": zipped(HISTORY),
    "xml": XML,
    "xml in utf-16": XML.replace("UTF-8", "UTF-16").encode("utf-16"),
    "saved again in German": "Date;USD;JPY\n23.11.2026;1,2;170\n20.11.2026;1,085;160,25\n",
    "saved again in the US": "Date,USD,JPY\n11/23/2026,1.2,170\n11/20/2026,1.085,160.25\n",
    "saved again with a month's name": "Date,USD,JPY\n20-Nov-26,1.085,160.25\n",
    "a table with dates": "date,from,to,rate\n2026-11-20,EUR,USD,1.085\n"
    "2026-11-20,eur,JPY,160.25\n2026-11-23,EUR,USD,2\n",
}


@pytest.mark.parametrize("name", FILES)
def test_each_file_gives_exact_cross_rates_of_the_last_day_that_has_any(name):
    for day in (20, 22):
        with held_warnings() as warnings:
            rates = read_rates(saved(FILES[name]), date(2026, 11, day))
        assert (rates.day, rates.between("USD", "JPY")) == (FRIDAY, Fraction("160.25") / Fraction("1.085"))
        assert ["those of 2026-11-20 are used" in warning for warning in warnings] == [True] * (day == 22)


def test_a_table_may_say_the_same_in_several_ways():
    rates = read_rates(saved("from,to,rate\nUSD,EUR,0.8\nEUR,USD,1.25\nGBP,USD,1.5\nGBP,EUR,1.2\nEUR,EUR,1\n"), None)
    assert rates.between("EUR", "GBP") == Fraction(5, 6)


@pytest.mark.parametrize(
    ("text", "day", "cause"),
    [
        (HISTORY, None, "from 2026-11-19 to 2026-11-23: choose a day"),
        (XML, None, "choose a day"),
        (HISTORY, date(2026, 11, 19), "on 2026-11-19: it has none for 'JPY'"),
        (DAILY, date(2026, 11, 19), "no rates on or before 2026-11-19"),
        (DAILY + "20 November 2026, 1.1, 160.25, \n", None, "1 EUR is 1.1 USD here, but 1.085"),
        ("Date,USD,JPY\n01/02/2026,1.1,160\n", None, "its day or its month first"),
        ("from,to,rate\nEUR,USD,1.085\nUSD,EUR,0.9217\n", None, "line 3: 1 USD is 0.9217 EUR here, but 0.9216589862"),
        ("from,to,rate\nEUR,USD,2\nUSD,JPY,100\nEUR,JPY,150\n", None, "by the other rates"),
        ("from,to,rate\nEUR,USD,2\nGBP,JPY,100\n", None, "no chain of its rates"),
        ("from,to,rate\nUSD,JPY,0\n", None, "not above zero"),
        ("from,to,rate\nUSD,JPY,2\n", FRIDAY, "has no dates"),
        ("from,to,rate,units\nJPY,USD,0.67,100\n", None, "'units' may scale"),
        ("from,to,rate,nominal\nJPY,USD,0.67,100\n", None, "'nominal' may scale"),
        ("from,to,rate (per 100)\nJPY,USD,0.67\n", None, "may scale"),
        ("from;to;rate\nUSD;JPY;1.085\n", None, "write it with four decimals"),
        ("currency,rate\nUSD,1.1\n", None, "no columns from, to and rate"),
        ("<!DOCTYPE html><html></html>", None, "a web page"),
        (XML[:-20], FRIDAY, "not valid XML"),
        (XML.replace("1.085", "1,085"), FRIDAY, "'1,085' of 'USD'"),
    ],
)
def test_a_rate_that_is_missing_or_in_doubt_is_refused(text, day, cause):
    with pytest.raises(InputError, match=cause):
        read_rates(saved(text), day).between("USD", "JPY")


def test_a_rate_keeps_its_digits_and_its_base():
    with xlsxwriter.Workbook("rates.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["from", "to", "rate"])
        sheet.write_row(1, 0, ["CHF", "USD", 1.085], book.add_format({"num_format": "0.0"}))
    texts = {"a.csv": "from;to;rate\nCHF;USD;1,085\n", "b.csv": "date,base,USD\n2026-11-20,CHF,1.085\n"}
    for name in ("rates.xlsx", *(saved(text, name) for name, text in texts.items())):
        assert read_rates(name, None).between("CHF", "USD") == Fraction("1.085")
    assert abs(17000 * read_rates([("IDR", "EUR", 1 / 17000)], None).between("IDR", "EUR") - 1) < 1e-14
