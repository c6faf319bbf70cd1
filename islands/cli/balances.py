"""`islands balances`"""

import json
from typing import Any

import click

from islands.cli.execute import check_output
from islands.cli.help import command
from islands.cli.input_flags import ledger_options, reading_from
from islands.cli.run_flags import with_flags


@command("balances invoices.xlsx", "balances invoices.csv --where Status=Open --strict -o balances.csv")
@click.argument("ledger")
@with_flags("output", "json")
@ledger_options
def balances(ledger: str, **flags: Any) -> None:
    """Show how a ledger is read, column by column, and its balances.

    A positive balance is owed. There is no search.
    """
    import pyarrow as pa

    from islands.ledger.read import read_ledger
    from islands.ledger.settings import ReadSettings
    from islands.tables.numbers import as_text
    from islands.tables.output import write_table
    from islands.tables.terminal import show_table

    check_output(flags, [ledger])
    reading = read_ledger(ledger, ReadSettings(**reading_from(flags)))
    rows = [
        {"name": name, "balance": as_text(units, book.decimals), "currency": book.currency or None}
        for book in reading.books
        for name, units in zip(book.names.to_pylist(), book.balances.tolist(), strict=True)
    ]
    table = pa.Table.from_pylist(rows, pa.schema(dict.fromkeys(("name", "balance", "currency"), pa.string())))
    columns = [{"column": title, "use": use} for title, use in reading.columns]
    document = {"format": reading.shape, "columns": columns, "balances": rows, "warnings": reading.warnings}
    if flags["output"] is not None:
        write_table(table, flags["output"], document)
        click.echo(f"Wrote {flags['output']}", err=True)
    if flags["as_json"]:
        click.echo(json.dumps(document))
        return
    if columns:
        show_table(None, pa.Table.from_pylist(columns))
    if flags["output"] is None:
        click.echo()
        show_table(None, table)
