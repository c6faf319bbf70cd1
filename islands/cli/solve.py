"""`islands solve` and `islands verify`"""

from itertools import islice
from typing import TYPE_CHECKING, Any

import click

from islands.cli.execute import execute
from islands.cli.options import run_options, with_flags
from islands.cli.reading import ledger_options, reading_from

if TYPE_CHECKING:
    from islands.settlement.task import DebtsTask

MOST_FAULTS = 20


@click.command()
@click.argument("ledger")
@click.option("--previous", metavar="PLAN", help="Keep this plan's payments, unless changing one saves a payment.")
@with_flags("explain")
@run_options
@ledger_options
def solve(ledger: str, previous: str | None, **flags: Any) -> None:
    """Settle a ledger in as few payments as can be found.

    LEDGER is a file of debts, balances or shared expenses, or - for standard input.
    """

    def make_task() -> "DebtsTask":
        from islands.settlement.explain import locate
        from islands.settlement.task import build_task

        task = build_task(ledger, previous, **reading_from(flags))
        if flags["explain"] is not None:
            locate(task.books, flags["explain"])  # a misspelt name is refused before the search
        return task

    execute(make_task, flags, [ledger, previous])


@click.command()
@click.argument("ledger")
@click.argument("plan")
@ledger_options
def verify(ledger: str, plan: str, **flags: Any) -> None:
    """Check that a plan settles a ledger exactly. Exits with 1 if not."""
    from islands.ledger.plans import read_plan
    from islands.ledger.read import read_ledger
    from islands.ledger.reading import Reading
    from islands.settlement.verify import faults
    from islands.tables.output import printable

    books, payments = read_ledger(ledger, Reading(**reading_from(flags))), read_plan(plan, flags["decimal_mark"])
    found = faults(books, payments)
    if shown := list(islice(found, MOST_FAULTS)):
        more = sum(1 for _ in found)
        lines = [*map(printable, shown), *([f"and {more:,} more"] if more else [])]
        click.echo("\n  ".join(["The plan does not settle the ledger:", *lines]))
        raise click.exceptions.Exit(1)
    count = len(payments.entries.units)
    click.echo(f"The plan settles the ledger in {count:,} payment{'s' * (count != 1)}.")
