"""`islands piles`, `islands subset-sum` and `islands flow`"""

from typing import Any

import click

from islands.cli.execute import execute
from islands.cli.help import command, flag
from islands.cli.input_flags import reading_from, text_options
from islands.cli.run_flags import run_options


@command("piles numbers.txt --piles 4", "piles jobs.csv --piles 12 --time-limit 30 -o piles.csv")
@click.argument("file")
@flag("Input", "--piles", "count", type=int, required=True, metavar="K", help="How many piles.")
@run_options
@text_options
def piles(file: str, count: int, **flags: Any) -> None:
    """Share numbers among piles that are as equal as can be.

    FILE has one number a line, or names and numbers.
    """
    from islands.problems.piles import build_task

    execute(lambda: build_task(file, count, **reading_from(flags)), flags, [file])


@command("subset-sum numbers.txt --target 1000", "subset-sum invoices.csv --target 8412.50 --json", name="subset-sum")
@click.argument("file")
@flag("Input", "--target", required=True, metavar="C", help="The sum may not be above this.")
@run_options
@text_options
def subset_sum(file: str, target: str, **flags: Any) -> None:
    """Choose the numbers with the largest sum within a target.

    FILE has one number a line, or names and numbers.
    """
    from islands.problems.subset_sum import build_task

    execute(lambda: build_task(file, target, **reading_from(flags)), flags, [file])


@command("flow arcs.csv --supplies nodes.csv", "flow arcs.csv --supplies nodes.csv --time-limit 30 -o flows.csv")
@click.argument("arcs")
@flag("Input", "--supplies", required=True, metavar="NODES", help="A file of node,supply. A demand is negative.")
@run_options
@text_options
def flow(arcs: str, supplies: str, **flags: Any) -> None:
    """Route supplies through a network with concave costs.

    ARCS has from,to and unit_cost, with an optional fixed_cost, max_cost, breakpoints or capacity.
    """
    from islands.problems.flow import build_task

    execute(lambda: build_task(arcs, supplies, **reading_from(flags)), flags, [arcs, supplies])
