"""Show a table on a terminal. Nothing in a cell can steer the screen."""

import re
import sys
from typing import TextIO

import pyarrow as pa

from islands.tables.writers import column_texts, is_number

STEERING = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
WIDEST = 40  # a longer name does not widen its column


def printable(text: str) -> str:
    return STEERING.sub(lambda match: ascii(match[0])[1:-1], text)


def show_table(file: TextIO | None, table: pa.Table) -> None:
    """Aligned columns, without those that are all empty."""
    from rich.cells import cell_len

    columns = []
    for field, column in zip(table.schema, table.columns, strict=True):
        if column.null_count < table.num_rows:
            texts = [field.name.capitalize(), *map(printable, column_texts(column))]
            lengths = [len(text) if text.isascii() else cell_len(text) for text in texts]
            width, right = min(WIDEST, max(lengths)), is_number(field)
            gaps = (" " * (width - length) for length in lengths)
            columns.append([gap + text if right else text + gap for text, gap in zip(texts, gaps, strict=True)])
    (file or sys.stdout).writelines("  ".join(row).rstrip() + "\n" for row in zip(*columns, strict=True))
