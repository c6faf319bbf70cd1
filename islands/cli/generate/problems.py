"""`islands generate` for the sibling problems."""

from pathlib import Path
from typing import Any

import click

from islands.cli.generate.common import number, output_option, seed_option, write
from islands.errors import InputError, as_input_errors

supplies_option = click.option("--supplies", required=True, metavar="FILE", help="Where the nodes' supplies go.")


@click.command()
@number("--items", 100, "How many numbers.")
@number("--piles", 10, "How many equal piles they make.")
@number("--mean", 500, "About the mean number.")
@seed_option
@output_option
def piles(items: int, piles: int, mean: int, seed: int, output: str | None) -> None:
    """Numbers that make exactly equal piles."""
    from islands_core.piles.generators import planted

    with as_input_errors():
        write({"value": planted(items, piles, mean, seed)}, output)
    click.echo(f"{items:,} numbers; with --piles {piles} the optimum is a deviation of 0", err=True)


@click.command("subset-sum")
@number("--items", 1000, "How many numbers.")
@number("--largest", 10**6, "The largest number.")
@click.option("--unreachable", is_flag=True, help="Even numbers and an odd target.")
@seed_option
@output_option
def subset_sum(items: int, largest: int, unreachable: bool, seed: int, output: str | None) -> None:
    """Numbers, and a target that half of them reach."""
    from islands_core.subset_sum.generators import planted

    with as_input_errors():
        weights, target, optimum = planted(items, largest, unreachable, seed)
    write({"value": weights}, output)
    click.echo(f"{items:,} numbers; with --target {target} the optimum is {optimum}", err=True)


@click.command()
@number("--nodes", 30, "How many nodes.")
@number("--arcs", 238, "How many arcs.")
@seed_option
@output_option
@supplies_option
def flow(nodes: int, arcs: int, seed: int, output: str | None, supplies: str) -> None:
    """An acyclic network from one source to one destination."""
    from islands_core.flow.generators import acyclic

    with as_input_errors():
        _write_network(*acyclic(nodes, arcs, seed), output, supplies)


@click.command()
@number("--sources", 10, "How many nodes supply.")
@number("--sinks", 10, "How many nodes demand.")
@seed_option
@output_option
@supplies_option
def transport(sources: int, sinks: int, seed: int, output: str | None, supplies: str) -> None:
    """A fixed-charge transportation network, for `islands flow`."""
    from islands_core.flow import generators

    with as_input_errors():
        _write_network(*generators.transport(sources, sinks, seed), output, supplies)


def _write_network(arcs: dict[str, Any], amounts: Any, output: str | None, supplies: str) -> None:
    from islands.tables.output import check_output

    if output and Path(output).resolve() == Path(supplies).resolve():
        raise InputError("the arcs and the supplies need a file each")
    check_output(supplies)
    write(arcs | {end: [f"n{node}" for node in arcs[end]] for end in ("from", "to")}, output)
    write({"node": [f"n{node}" for node in range(len(amounts))], "supply": amounts}, supplies)
    click.echo(f"{len(amounts):,} nodes and {len(arcs['to']):,} arcs; the optimum is not known", err=True)


GENERATORS = [piles, subset_sum, flow, transport]
