"""What the kinds of `islands generate` share."""

import sys
from collections.abc import Callable, Mapping
from typing import Any

import click

COUNT = click.IntRange(min=0)


def number(name: str, default: int, meaning: str) -> Callable[[Any], Any]:
    return click.option(name, type=COUNT, default=default, show_default=True, metavar="N", help=meaning)


seed_option = number("--seed", 1, "The same seed gives the same instance.")
output_option = click.option("-o", "--output", metavar="FILE", help="A file; default: standard output.")


def write(columns: Mapping[str, Any], output: str | None) -> None:
    import pyarrow as pa

    from islands.tables.output import write_table
    from islands.tables.writers import delimited

    if output is None:
        sys.stdout.write(delimited(pa.table(dict(columns)), ","))
    else:
        write_table(pa.table(dict(columns)), output)
