"""`islands report`"""

from pathlib import Path

import click

from islands.errors import InputError


@click.command()
@click.argument("run_dir")
@click.option("-o", "--output", type=click.Path(path_type=Path), default="report.html", show_default=True)
def report(run_dir: str, output: Path) -> None:
    """Draw a run, finished or live, as one self-contained HTML page."""
    # The ending also keeps a slip of the hand from replacing a ledger or a checkpoint.
    if output.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"a report's name must end in .html, not {output.name!r}")
    if output.is_dir() or not output.parent.is_dir():
        raise InputError(f"cannot write {output}: " + ("it is a folder" if output.is_dir() else "no such folder"))

    from islands.checkpoints.storage import Store
    from islands.engine.stored import read_run
    from islands.report.page import render

    page = render(read_run(run_dir))
    Store(str(output.parent.absolute())).write(output.name, page.encode())
    click.echo(f"Wrote {output}", err=True)
