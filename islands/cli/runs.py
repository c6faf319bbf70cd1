"""`islands resume` and `islands result`"""

from typing import Any

import click

from islands.cli.execute import check_output, present, search
from islands.cli.options import with_flags

CHANGEABLE = ("generations", "time_limit", "workers", "address", "checkpoint_every")


@click.command()
@click.argument("run_dir")
@with_flags("output", "json", *CHANGEABLE)
def resume(run_dir: str, **flags: Any) -> None:
    """Carry on a stopped run, or extend a finished one.

    With neither --generations nor --time-limit, the run's own limits apply again.
    """
    from islands.run import take_up

    check_output(flags)
    search(lambda: take_up(run_dir, **{name: flags[name] for name in CHANGEABLE}), flags, resuming=True)


@click.command()
@click.argument("run_dir")
@with_flags("output", "json", "explain")
def result(run_dir: str, **flags: Any) -> None:
    """Print a run's best result so far, also while it is live."""
    from islands.run import load_result

    check_output(flags)
    present(load_result(run_dir), flags)
