"""The flags that say by which rule a ledger is settled, and which further files are written."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from islands.cli.help import flag
from islands.cli.run_flags import F
from islands.config import SCHEMES
from islands.errors import InputError

if TYPE_CHECKING:
    from islands.debts.outputs import Outputs

TERMS = {
    "scheme": flag(
        "Netting",
        "--scheme",
        type=click.Choice(SCHEMES),
        help="free: any debtor pays any creditor. existing: only whom it owes. set-off: that, with the least cash.  "
        "[default: free]",
    ),
}
OUTPUTS = {
    "set_offs": flag("Output", "--set-offs", metavar="FILE", help="Write how much of each debt is set off."),
}


def _with(options: Mapping[str, Any], command: F) -> F:
    for option in reversed(list(options.values())):
        command = option(command)
    return command


def terms_options(command: F) -> F:
    return _with(TERMS, command)


def output_options(command: F) -> F:
    return _with(OUTPUTS, command)


def terms_from(flags: Mapping[str, Any]) -> dict[str, Any]:
    return {name: flags[name] for name in TERMS}


def given_outputs(flags: Mapping[str, Any]) -> dict[str, Any]:
    return {name: flags[name] for name in OUTPUTS if flags.get(name) is not None}


def outputs_from(flags: Mapping[str, Any]) -> "Outputs | None":
    if not (given := given_outputs(flags)):
        return None
    from islands.debts.outputs import Outputs

    return Outputs(**given)


def check_outputs(task: object, flags: Mapping[str, Any], inputs: Sequence[Any] = ()) -> None:
    if outputs := outputs_from(flags):
        outputs.check(task, [path for path in (*inputs, flags.get("config")) if path is not None])
        if flags["output"] and outputs.set_offs and Path(flags["output"]).resolve() == Path(outputs.set_offs).resolve():
            raise InputError("-o and --set-offs name the same file")
