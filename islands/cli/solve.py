"""`islands solve` and `islands verify`"""

from itertools import islice
from typing import TYPE_CHECKING, Any

import click

from islands.cli.execute import execute
from islands.cli.help import command, flag
from islands.cli.input_flags import ledger_options, reading_from
from islands.cli.run_flags import run_options, with_flags

if TYPE_CHECKING:
    from islands.debts.task import DebtsTask

MOST_FAULTS = 20


@command("solve invoices.csv -o plan.xlsx", "solve invoices.csv --time-limit 60 --run-dir run --json")
@click.argument("ledger")
@flag("Input", "--previous", metavar="PLAN", help="Keep this plan's payments, unless changing one saves a payment.")
@with_flags("explain")
@run_options
@ledger_options
def solve(ledger: str, previous: str | None, **flags: Any) -> None:
    """Settle a ledger in as few payments as can be found.

    LEDGER is a file of debts, balances or shared expenses, or - for standard input.
    """

    def make_task() -> "DebtsTask":
        from islands.debts.explain import locate
        from islands.debts.task import build_task

        task = build_task(ledger, previous, **reading_from(flags))
        if flags["explain"] is not None:
            locate(task.books, flags["explain"])  # a misspelt name is refused before the search
        return task

    execute(make_task, flags, [ledger, previous])


@command("verify invoices.csv plan.csv", "verify invoices.xlsx plan.json --sheet March")
@click.argument("ledger")
@click.argument("plan")
@ledger_options
def verify(ledger: str, plan: str, **flags: Any) -> None:
    """Check that a plan settles a ledger exactly. Exits with 1 if not."""
    from islands.debts.verify import faults
    from islands.ledger.plans import read_plan
    from islands.ledger.read import read_ledger
    from islands.ledger.settings import ReadSettings
    from islands.tables.terminal import printable

    books = read_ledger(ledger, ReadSettings(**reading_from(flags))).books
    payments = read_plan(plan, flags["decimal_mark"])
    found = faults(books, payments)
    if shown := list(islice(found, MOST_FAULTS)):
        more = sum(1 for _ in found)
        lines = [*map(printable, shown), *([f"and {more:,} more"] if more else [])]
        click.echo("\n  ".join(["The plan does not settle the ledger:", *lines]))
        raise click.exceptions.Exit(1)
    count = len(payments.entries.units)
    click.echo(f"The plan settles the ledger in {count:,} payment{'s' * (count != 1)}.")
