"""`islands.solve`"""

from functools import partial
from typing import Any, Unpack

from islands.config import RunOptions
from islands.debts.result import Result
from islands.debts.task import build_task
from islands.engine.api import run_with_keywords
from islands.engine.progress import OnProgress
from islands.ledger.settings import ReadOptions


class SolveOptions(RunOptions, ReadOptions, total=False):
    """Named as the flags of `islands solve`."""


def solve(
    ledger: Any, *, previous: Any = None, on_progress: OnProgress | None = None, **options: Unpack[SolveOptions]
) -> Result:
    """Settle a ledger in as few payments as can be found.

    `ledger` is a path, a mapping of name to balance (positive: is owed), rows of (debtor, creditor, amount) with an
    optional currency, or a pandas, polars or Arrow table. `previous` is an earlier plan: a path, a result or rows.
    """
    return run_with_keywords(partial(build_task, ledger, previous), ReadOptions, options, on_progress)
