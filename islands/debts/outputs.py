"""The files that a ledger's result gives besides its plan."""

import logging
import os
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, TypedDict

from islands.debts.result import Result
from islands.debts.schemes import check_has_set_offs
from islands.debts.task import DebtsTask
from islands.errors import InputError
from islands.tables.output import check_output

log = logging.getLogger("islands")


class OutputOptions(TypedDict, total=False):
    set_offs: str | os.PathLike[str] | None


@dataclass(frozen=True)
class Outputs:
    set_offs: str | os.PathLike[str] | None = None

    def check(self, task: object, inputs: Iterable[Any] = ()) -> None:
        """Refuse now what would fail after the search."""
        if not isinstance(task, DebtsTask):
            raise InputError("--set-offs is for ledgers only")
        if self.set_offs is not None:
            check_has_set_offs(task.scheme)
            check_output(self.set_offs, inputs)

    def write(self, result: object) -> None:
        if not isinstance(result, Result):
            raise InputError("--set-offs is for ledgers only")
        if self.set_offs is not None:
            result.write_set_offs(self.set_offs)
            log.info("Wrote %s", os.fspath(self.set_offs))
