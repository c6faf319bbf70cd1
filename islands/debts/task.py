"""A ledger as a task: each currency is a part."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self, Unpack

import numpy as np
import pyarrow as pa

from islands.debts import stored
from islands.debts.result import Result
from islands.debts.settled import settle
from islands.engine.task import Outcome, RunInfo, Task
from islands.errors import InputError, as_input_errors
from islands.ledger.book import Book
from islands.ledger.plans import read_plan
from islands.ledger.read import read_ledger
from islands.ledger.settings import ReadOptions, ReadSettings
from islands_core.debts.algorithms import debt_problem
from islands_core.debts.payout.plan import PreviousPlan
from islands_core.debts.transfers import Transfers
from islands_core.problem import Cost, Problem


@dataclass(frozen=True)
class DebtsTask(Task[Result]):
    kind: ClassVar[str] = "debts"
    unit: ClassVar[str] = "payments"
    books: Sequence[Book]
    previous: Sequence[Transfers] | None = None  # for each book
    warnings: Sequence[str] = ()  # about the input

    def tables(self) -> dict[str, pa.Table]:
        return stored.to_tables(self.books, self.previous) | stored.warnings_table(self.warnings)

    @classmethod
    def from_tables(cls, tables: Mapping[str, pa.Table]) -> Self:
        return cls(*stored.from_tables(tables), stored.warnings_of(tables))

    def problems(self, algorithm: str | None, options: Mapping[str, Any]) -> dict[str, Problem]:
        problems: dict[str, Problem] = {}
        with as_input_errors():
            if not self.books:  # wrong settings are refused whatever the ledger
                debt_problem(np.zeros(0, np.int64), algorithm, options)
            for book, previous in self._parts:
                problems[book.currency] = debt_problem(book.balances, algorithm, options, previous.groups)
        return problems

    def format_cost(self, cost: Cost) -> str:
        return f"{cost:,.0f}"

    def answer(self, outcomes: Mapping[str, Outcome], run: RunInfo) -> Result:
        settled = [settle(book, previous, outcomes[book.currency]) for book, previous in self._parts]
        return Result(settled, run, self.previous is not None, self.warnings)

    @cached_property
    def _parts(self) -> list[tuple[Book, PreviousPlan]]:
        plans = self.previous or [Transfers.of([])] * len(self.books)
        return [(book, PreviousPlan(book.balances, plan)) for book, plan in zip(self.books, plans, strict=True)]


def build_task(ledger: Any, previous: Any = None, **reading: Unpack[ReadOptions]) -> DebtsTask:
    if unknown := reading.keys() - ReadOptions.__annotations__.keys():
        raise InputError(f"unknown setting {unknown.pop()!r}")
    read = read_ledger(ledger, ReadSettings(**reading))
    books = read.books
    if previous is None:
        return DebtsTask(books, None, read.warnings)
    plan = read_plan(previous, reading.get("decimal_mark"))
    return DebtsTask(books, [plan.transfers(book, books) for book in books] or None, read.warnings)
