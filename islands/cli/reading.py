"""The flags that say how a ledger is read."""

from collections.abc import Mapping
from typing import Any

import click

from islands.cli.options import F
from islands.ledger.reading import FORMATS, ReadOptions

TEXT_FLAGS = (
    click.option("--decimal-mark", type=click.Choice([".", ","]), help="Where the numbers leave it open."),
    click.option("--encoding", metavar="NAME", help="Of a text file that is not Unicode, such as cp1251."),
    click.option("--sheet", metavar="NAME", help="Of a workbook with several."),
)
LEDGER_FLAGS = (
    click.option("--format", type=click.Choice(FORMATS), metavar="SHAPE", help=f"{', '.join(FORMATS)}."),
    click.option("--debtor-column", metavar="HEADER", help="Who owes."),
    click.option("--creditor-column", metavar="HEADER", help="Who is owed."),
    click.option("--name-column", metavar="HEADER", help="The entity, in a file of balances."),
    click.option("--amount-column", metavar="HEADER", help="The amount or the balance."),
    click.option("--currency-column", metavar="HEADER", help="The currency."),
    click.option("--decimals", type=int, metavar="N", help="Round the balances to this many decimals."),
    click.option("--absorb", metavar="NAME", help="If balances do not sum to zero, this entity takes the difference."),
)


def text_options(command: F) -> F:
    for flag in reversed(TEXT_FLAGS):
        command = flag(command)
    return command


def ledger_options(command: F) -> F:
    command = text_options(command)
    for flag in reversed(LEDGER_FLAGS):
        command = flag(command)
    return command


def reading_from(flags: Mapping[str, Any]) -> Any:
    return {name: flags[name] for name in ReadOptions.__annotations__ if name in flags}
