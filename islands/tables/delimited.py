"""Text split at a delimiter. Arrow reads a regular body, and Python's reader takes on what Arrow cannot."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from islands.errors import InputError
from islands.tables.table import HEAD_ROWS, MAX_COLUMNS, SPACES, Column, Grid, check_size, quoted

DELIMITERS = (",", ";", "\t", "|", " ")
DECLARATION = re.compile(rb'\s*"?sep=(.)"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
LINE_END = re.compile(rb"\r\n|\r|\n")
BATCH_ROWS = 50_000


def text_grids(data: bytes, origin: str) -> list[Grid]:
    """A grid for each delimiter that the text may have."""
    check_size(origin, max(data.count(b"\n"), data.count(b"\r")) - HEAD_ROWS, 1)
    if (declared := DECLARATION.match(data)) and declared[1].isascii():
        return [TextGrid(b"\n" * declared[0].count(b"\n") + data[declared.end() :], origin, declared[1].decode())]
    present = [delimiter for delimiter in DELIMITERS if delimiter.encode() in data]
    return [TextGrid(data, origin, delimiter) for delimiter in present or DELIMITERS[:1]]


class TextGrid(Grid):
    is_text = True

    def __init__(self, data: bytes, origin: str, delimiter: str | None) -> None:
        """With no delimiter, each line is one cell. A space stands for any run of spaces and tabs."""
        self.origin, self.data, self.delimiter = origin, data, delimiter
        self.head, self._ends = [], [0]  # the line on which each row of the head ends
        with suppress(InputError):  # this delimiter is wrong, or the body will say what is
            for line, row in self._records(data, 0, strict=False):
                if any(cells := [cell.strip(SPACES) for cell in row[: MAX_COLUMNS + 1]]):
                    self.head.append(cells)
                    self._ends.append(line)
                if len(self.head) == HEAD_ROWS:
                    break

    def body(self, start: int, width: int) -> tuple[list[Column], Callable[[int], str]]:
        skipped = self._ends[start]
        ends = [0, *(match.end() for match in islice(LINE_END.finditer(self.data), skipped))]
        data = self.data[ends[-1] :] if len(ends) > skipped else b""

        def locate(row: int) -> str:
            return f"line {next(islice(self._records(data, skipped, strict=False), row, None))[0]}"

        columns = self._by_arrow(data, width) or self._by_python(data, skipped, width)
        return [Column(cells) for cells in columns], locate

    def _records(self, data: bytes, skipped: int, strict: bool) -> Iterator[tuple[int, list[str]]]:
        """Each record but the empty lines, with the line on which it ends."""
        lines = io.TextIOWrapper(io.BytesIO(data), "utf-8", newline="")
        if self.delimiter in (None, " "):
            for number, line in enumerate(lines, skipped + 1):
                if line.strip():
                    yield number, line.split() if self.delimiter else [line.strip().strip('"')]
            return
        reader, ended = csv.reader(lines, delimiter=self.delimiter or "", skipinitialspace=True, strict=strict), 0
        try:
            for row in reader:
                ended = reader.line_num
                if row:
                    yield skipped + ended, row
        except csv.Error as error:
            raise InputError(
                f"{self.origin}, line {skipped + ended + 1}: a quotation mark is not closed, or a cell is too long "
                f"({error}): put the cell in quotation marks, and double those within it"
            ) from None

    def _by_arrow(self, data: bytes, width: int) -> list[pa.Array] | None:
        """None unless every row has the header's width and its quotation marks in order."""
        if self.delimiter is None or not data:
            return None
        mark, quotes = f"\\x{ord(self.delimiter):02x}", b'"' in data
        field = f'(?:"(?:[^"]|"")*"|[^"{mark}\\r\\n]*)'
        whole = f"\\A{field}(?:[{mark}\\r\\n]{field})*\\z"
        if quotes and not pc.match_substring_regex(pa.scalar(data, pa.large_binary()), whole).as_py():
            return None
        if self.delimiter == " " and (quotes or re.search(rb"  |\t|^ | \r?$", data, re.MULTILINE)):
            return None
        names = [str(column) for column in range(width)]
        try:
            table = pyarrow.csv.read_csv(
                pa.py_buffer(data),
                pyarrow.csv.ReadOptions(column_names=names),
                pyarrow.csv.ParseOptions(delimiter=self.delimiter, newlines_in_values=quotes),
                pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
            )
        except pa.ArrowInvalid:
            return None
        return [column.combine_chunks() for column in table.columns]

    def _by_python(self, data: bytes, skipped: int, width: int) -> list[pa.Array]:
        if self.delimiter not in (None, " "):  # the strict reader refuses spaces after a quoted cell
            mark = re.escape(str(self.delimiter).encode())
            data = re.sub(rb'(?<!")" +(?=' + mark + rb"|[\r\n]|\Z)", b'"', data)
        records, count = self._records(data, skipped, strict=True), 0
        chunks: list[list[pa.Array]] = [[pa.array([], pa.string())] for _ in range(width)]
        while rows := [self._fitted(line, row, width) for line, row in islice(records, BATCH_ROWS)]:
            count += len(rows)
            check_size(self.origin, count, width)
            for column, cells in zip(chunks, zip(*rows, strict=True), strict=True):
                column.append(pa.array(cells, pa.string()))
        return [pa.concat_arrays(column) for column in chunks]

    def _fitted(self, line: int, row: list[str], width: int) -> list[str]:
        if len(row) <= width:
            return row if len(row) == width else row + [""] * (width - len(row))
        if any(cell.strip(SPACES) for cell in row[width:]):
            raise InputError(
                f"{self.origin}, line {line}: {quoted(str(self.delimiter).join(row))} has {len(row)} cells, not "
                f"{width}: put quotation marks around a name or an amount that holds {self.delimiter!r}"
            )
        return row[:width]
