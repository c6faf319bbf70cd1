"""Write a table to a file or a terminal. Text stays text: nothing in a cell becomes a formula or steers a screen."""

import io
import json
import os
import re
import sys
import tempfile
from collections.abc import Iterable
from decimal import Decimal
from pathlib import Path
from typing import Any, TextIO

import pyarrow as pa

from islands.errors import InputError, IslandsError
from islands.storage import write_durably

ENDINGS = (".csv", ".tsv", ".json", ".xlsx", ".parquet", ".arrow")
FORMULA = re.compile(r"'*[=+\-@\t\r＝＋－＠]")
NEEDS_QUOTES = re.compile(r'[,;"\t\r\n]')  # a spreadsheet may split at any of these, whatever the file's delimiter
STEERING = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
SHEET_ROWS = 1_048_576
SHEET_DIGITS = 15  # a longer number would lose digits, so it is written as text
WIDEST = 40  # a longer name does not widen its column


def check_output(path: str | os.PathLike[str], inputs: Iterable[Any] = ()) -> None:
    """Refuse now what would fail, or destroy an input, after the search."""
    path = Path(path)
    if path.suffix.lower() not in ENDINGS:
        raise InputError(f"cannot write {path}: its name must end in one of {', '.join(ENDINGS)}")
    try:
        for source in inputs:
            if path.exists() and _is_same(path, source):
                raise InputError(f"the output {path} is also an input: choose another name")
        if path.exists() and not (path.is_file() and os.access(path, os.W_OK)):
            raise InputError(f"cannot write {path}: it is not a file that may be replaced")
        tempfile.TemporaryFile(dir=path.resolve().parent).close()
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def _is_same(path: Path, source: Any) -> bool:
    try:
        return os.path.samestat(path.stat(), os.fstat(0) if source == "-" else Path(source).stat())
    except OSError:
        return False


def write_table(table: pa.Table, path: str | os.PathLike[str], document: Any = None) -> None:
    """Atomically, in the format that the ending names. A JSON file holds `document`, or else the rows."""
    check_output(path)
    ending = Path(path).suffix.lower()
    if ending == ".json":
        data = (json.dumps(table.to_pylist() if document is None else document, default=str) + "\n").encode()
    elif ending in (".csv", ".tsv"):
        data = delimited(table, "," if ending == ".csv" else "\t").encode()
    else:
        data = _workbook(table) if ending == ".xlsx" else _columnar(table, ending)
    try:
        write_durably(Path(path).resolve(), data)
    except OSError as error:
        raise IslandsError(f"cannot write {path}: {error.strerror}") from None


def as_written(cell: str) -> str:
    """The text of a CSV cell, without the apostrophe that kept it from being a formula."""
    return cell[1:] if cell.startswith("'") and FORMULA.match(cell) else cell


def is_number(field: pa.Field) -> bool:
    """An amount may also come as text, with each row's own decimals."""
    kinds = (pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal)
    return field.name == "amount" or any(kind(field.type) for kind in kinds)


def _texts(column: pa.ChunkedArray) -> list[str]:
    texts = column.cast(pa.string()).fill_null("").to_pylist()
    return [f"{Decimal(t):f}" if "E" in t else t for t in texts] if pa.types.is_decimal(column.type) else texts


def delimited(table: pa.Table, delimiter: str) -> str:
    def field(text: str) -> str:
        text = "'" + text if FORMULA.match(text) else text
        return '"' + text.replace('"', '""') + '"' if NEEDS_QUOTES.search(text) else text

    columns = [_texts(table[f.name]) if is_number(f) else map(field, _texts(table[f.name])) for f in table.schema]
    rows = [table.column_names, *zip(*columns, strict=True)]
    return "".join(delimiter.join(row) + "\n" for row in rows)


def _workbook(table: pa.Table) -> bytes:
    import xlsxwriter

    if table.num_rows >= SHEET_ROWS:
        raise IslandsError(f"a sheet cannot hold {table.num_rows:,} rows: write CSV or Parquet")
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"constant_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.set_column(0, table.num_columns - 1, 18)
        sheet.freeze_panes(1, 0)
        sheet.write_row(0, 0, table.column_names, book.add_format({"bold": True}))
        scales = [getattr(field.type, "scale", 0) for field in table.schema]
        styles = [book.add_format({"num_format": "0." + "0" * scale}) if scale else None for scale in scales]
        numeric = [is_number(field) for field in table.schema]
        for row, texts in enumerate(zip(*map(_texts, table.columns), strict=True), 1):
            for column, text in enumerate(texts):
                if text and numeric[column] and len(text.replace(".", "").strip("-0")) <= SHEET_DIGITS:
                    sheet.write_number(row, column, float(text), styles[column])
                elif text.startswith("<r>") and text.endswith("</r>"):  # the writer would take this for markup
                    sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:])
                elif text:
                    sheet.write_string(row, column, text)
    return buffer.getvalue()


def _columnar(table: pa.Table, ending: str) -> bytes:
    sink = pa.BufferOutputStream()
    if ending == ".parquet":
        from pyarrow import parquet

        parquet.write_table(table, sink)
    else:
        with pa.ipc.new_file(sink, table.schema) as writer:
            writer.write_table(table)
    return sink.getvalue().to_pybytes()


def printable(text: str) -> str:
    return STEERING.sub(lambda match: ascii(match[0])[1:-1], text)


def show_table(file: TextIO | None, table: pa.Table) -> None:
    """Aligned columns, without those that are all empty."""
    from rich.cells import cell_len

    columns = []
    for field, column in zip(table.schema, table.columns, strict=True):
        if column.null_count < table.num_rows:
            texts = [field.name.capitalize(), *map(printable, _texts(column))]
            lengths = [len(text) if text.isascii() else cell_len(text) for text in texts]
            width, right = min(WIDEST, max(lengths)), is_number(field)
            gaps = (" " * (width - length) for length in lengths)
            columns.append([gap + text if right else text + gap for text, gap in zip(texts, gaps, strict=True)])
    (file or sys.stdout).writelines("  ".join(row).rstrip() + "\n" for row in zip(*columns, strict=True))
