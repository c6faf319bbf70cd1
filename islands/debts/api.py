"""`islands.solve`"""

import os
from typing import Any, Unpack

from islands.config import RunOptions
from islands.debts.outputs import OutputOptions, Outputs
from islands.debts.result import Result
from islands.debts.task import DebtsTask, build_task
from islands.engine.api import run_with_keywords
from islands.engine.progress import OnProgress
from islands.ledger.settings import ReadOptions


class SolveOptions(RunOptions, ReadOptions, OutputOptions, total=False):
    """Named as the flags of `islands solve`."""


def solve(
    ledger: Any,
    *,
    previous: Any = None,
    scheme: str | None = None,
    on_progress: OnProgress | None = None,
    **options: Unpack[SolveOptions],
) -> Result:
    """Settle a ledger in as few payments as can be found.

    `ledger` is a path, a mapping of name to balance (positive: is owed), rows of (debtor, creditor, amount) with an
    optional currency, or a pandas, polars or Arrow table. `previous` is an earlier plan: a path, a result or rows.
    `scheme` is free, set-off or existing.
    """
    keywords: dict[str, Any] = dict(options)
    outputs = Outputs(**{name: keywords.pop(name) for name in OutputOptions.__annotations__ if name in keywords})

    def build(**reading: Any) -> DebtsTask:
        task = build_task(ledger, previous, scheme, **reading)
        outputs.check(task, [each for each in (ledger, previous) if isinstance(each, str | os.PathLike)])
        return task

    result = run_with_keywords(build, ReadOptions, keywords, on_progress)
    outputs.write(result)
    return result
