"""The visible sheets of an xlsx workbook, with numbers as the cells display them."""

import io
import logging
import re
import warnings
import zipfile
from decimal import Decimal
from functools import cache
from typing import Any

import openpyxl
from openpyxl.utils.escape import unescape

from islands.errors import InputError
from islands.tables.cells import Number, RowGrid, displayed, text_of
from islands.tables.numbers import looks_numeric
from islands.tables.table import Grid, quoted

log = logging.getLogger("islands")

MAX_UNPACKED_BYTES = 500_000_000
LEAST_ROUNDED = 2  # a format with fewer decimals hides real cents, so it is not followed
UNCOMPUTED = "#UNCOMPUTED: open and save the workbook"


def sheet_grids(data: bytes, origin: str, sheet: str | None) -> list[Grid]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise InputError(f"{origin} unpacks to more than {MAX_UNPACKED_BYTES:,} bytes: save it as CSV")
            sheets = (name for name in archive.namelist() if "/worksheets/" in name)
            uncomputed = any(
                re.search(rb"(</f>|<f[^>]*/>)(</c>|<v ?/>|<v></v>)", archive.read(name)) for name in sheets
            )
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions that it does not read
            return _read(data, origin, sheet, uncomputed)
    except InputError:
        raise
    except Exception as error:  # a damaged archive fails in a dozen ways
        raise InputError(f"{origin} is not an xlsx workbook, or is damaged ({error}): save it as xlsx or CSV") from None


def _read(data: bytes, origin: str, chosen: str | None, uncomputed: bool) -> list[Grid]:
    def load(values: bool) -> Any:
        return openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values, keep_links=False)

    book, formulas = load(True), load(False) if uncomputed else None
    sheets = [s for s in book.worksheets if s.title == chosen or (chosen is None and s.sheet_state == "visible")]
    if not sheets:
        raise InputError(f"{origin} has no sheet {quoted(chosen or '')}: it has {', '.join(book.sheetnames)}")
    grids: list[Grid] = []
    for sheet in sheets:
        place = f"{origin}, sheet {quoted(sheet.title)}" if len(book.worksheets) > 1 else origin
        grids.append(RowGrid(_rows(sheet, formulas and formulas[sheet.title], place), place, 1, "line"))
        grids[-1].sheet = sheet.title
    return grids


def _rows(sheet: Any, formulas: Any, origin: str) -> list[list[str]]:
    """A formula that was never computed has no value, and must not pass for an empty cell."""
    missing = set()
    if formulas is not None:
        formulas.reset_dimensions()
        missing = {(cell.row, cell.column) for row in formulas.rows for cell in row if cell.data_type == "f"}
    sheet.reset_dimensions()  # some programs state them wrongly
    rows: list[list[str]] = []
    rounded, signs = 0, {}
    for row in sheet.rows:
        texts = []
        for cell in row:
            if cell.value is None:
                never = cell.data_type == "n" and (getattr(cell, "row", 0), getattr(cell, "column", 0)) in missing
                texts.append(UNCOMPUTED if never else "")
            elif type(cell.value) in (int, float):
                texts.append(_number(cell.value, cell.number_format))
                rounded += Decimal(texts[-1]) != Decimal(text_of(cell.value))
                if sign := _currency(cell.number_format):
                    signs[len(rows), len(texts) - 1] = sign
            else:
                texts.append(unescape(cell.value) if isinstance(cell.value, str) else text_of(cell.value))
        while texts and not texts[-1]:
            texts.pop()
        rows.append(texts)
    if len(set(signs.values())) > 1:  # one sign throughout is only a style
        for (row, column), sign in signs.items():
            rows[row][column] = Number(f"{rows[row][column]} {sign}")
    if rounded:
        log.info("%s: %s numbers have more decimals than they show, and were read as shown.", origin, f"{rounded:,}")
    return rows


def _number(value: float, style: str) -> str:
    if isinstance(value, int) and re.fullmatch("00+", style):  # an account number such as 007
        return f"{value:0{len(style)}}"
    decimals = _decimals(style)
    return text_of(value) if decimals is None else displayed(str(value), decimals)


@cache
def _currency(style: str) -> str:
    """The sign in a number format, as in `[$€-407]`, `"kr"` or a bare `$`."""
    pieces = re.findall(r'\[\$([^\]-]*)[^\]]*\]|"([^"]*)"|\[[^\]]*\]|[_*].|([^\w\s])', style.split(";")[0])
    signs = (sign for piece in pieces if (sign := "".join(piece).strip()) and sign not in "-+(),.")
    return next((sign for sign in signs if looks_numeric(f"1 {sign}")), "")


@cache
def _decimals(style: str) -> int | None:
    """The fixed decimals of a number format. Percentages, exponents and thousands (a last comma) have none."""
    plain = re.sub(r'"[^"]*"|\[[^\]]*\]|[\\_*].', "", style).split(";")[0]
    match = re.search(r"\.(0+)(?![0#?,])", plain)
    return len(match[1]) if match and len(match[1]) >= LEAST_ROUNDED and not re.search("%|E[-+]", plain) else None
