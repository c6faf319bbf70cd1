"""The flags that say how a ledger is read."""

from collections.abc import Mapping
from typing import Any

import click

from islands.cli.help import flag
from islands.cli.run_flags import F, with_options
from islands.ledger.settings import FORMATS, ReadOptions

TEXT_FLAGS = (
    flag("Input", "--decimal-mark", type=click.Choice([".", ","]), help="Where the numbers leave it open."),
    flag("Input", "--encoding", metavar="NAME", help="Of a text file that is not Unicode, such as cp1251."),
    flag("Input", "--sheet", metavar="NAME", help="Of a workbook with several."),
)
LEDGER_FLAGS = (
    flag("Input", "--format", type=click.Choice(FORMATS), metavar="SHAPE", help=f"{', '.join(FORMATS)}."),
    flag("Input", "--where", multiple=True, metavar="COLUMN=VALUE", help="Keep only these rows. May be repeated."),
    flag("Input", "--sign-column", metavar="HEADER", help="A column of debit and credit marks, or kinds of document."),
    flag(
        "Input",
        "--negative",
        multiple=True,
        metavar="VALUE",
        help="Its value that makes a row negative. May be repeated.",
    ),
    flag("Input", "--strict", is_flag=True, help="Refuse the input if there is any warning about it."),
    flag("Input", "--debtor-column", metavar="HEADER", help="Who owes."),
    flag("Input", "--creditor-column", metavar="HEADER", help="Who is owed."),
    flag("Input", "--name-column", metavar="HEADER", help="The entity, in a file of balances."),
    flag("Input", "--amount-column", metavar="HEADER", help="The amount or the balance."),
    flag("Input", "--currency-column", metavar="HEADER", help="The currency."),
    flag("Input", "--decimals", type=int, metavar="N", help="Round the balances to this many decimals."),
    flag("Input", "--absorb", metavar="NAME", help="If balances do not sum to zero, this entity takes the difference."),
)


def text_options(command: F) -> F:
    return with_options(*TEXT_FLAGS)(command)


def ledger_options(command: F) -> F:
    return with_options(*LEDGER_FLAGS, *TEXT_FLAGS)(command)


def reading_from(flags: Mapping[str, Any]) -> Any:
    return {name: flags[name] for name in ReadOptions.__annotations__ if name in flags}
