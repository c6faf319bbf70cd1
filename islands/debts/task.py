"""A ledger as a task: each currency is a part."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self, Unpack

import numpy as np
import pyarrow as pa

from islands.debts import stored
from islands.debts.result import Result
from islands.debts.schemes import FREE, SET_OFF, as_graph, checked_scheme, read_for_scheme
from islands.debts.settled import settle_along_debts, settle_freely
from islands.engine.task import Outcome, RunInfo, Task
from islands.errors import InputError, as_input_errors
from islands.ledger.book import Book
from islands.ledger.invoices import Invoices, invoices_of, without_empty_debts
from islands.ledger.plans import read_plan
from islands.ledger.settings import ReadOptions, ReadSettings
from islands_core.debts.payout.plan import PreviousPlan
from islands_core.debts.transfers import Transfers
from islands_core.options import check_options
from islands_core.problem import Cost, Problem


@dataclass(frozen=True)
class DebtsTask(Task[Result]):
    kind: ClassVar[str] = "debts"
    unit: ClassVar[str] = "payments"
    books: Sequence[Book]
    previous: Sequence[Transfers] | None = None  # for each book
    warnings: Sequence[str] = ()  # about the input
    scheme: str = FREE
    invoices: Sequence[Invoices] = ()  # for each book, unless the scheme is free

    def tables(self) -> dict[str, pa.Table]:
        tables = stored.to_tables(self.books, self.previous) | stored.scheme_tables(self.scheme, self.invoices)
        return tables | stored.warnings_table(self.warnings)

    @classmethod
    def from_tables(cls, tables: Mapping[str, pa.Table]) -> Self:
        books, previous = stored.from_tables(tables)
        return cls(books, previous, stored.warnings_of(tables), *stored.scheme_of(tables, books))

    def problems(self, algorithm: str | None, options: Mapping[str, Any]) -> dict[str, Problem]:
        with as_input_errors():
            return self._free(algorithm, options) if self.scheme == FREE else self._along_debts(algorithm, options)

    def _free(self, algorithm: str | None, options: Mapping[str, Any]) -> dict[str, Problem]:
        from islands_core.debts.algorithms import debt_problem

        if not self.books:  # wrong settings are refused whatever the ledger
            debt_problem(np.zeros(0, np.int64), algorithm, options)
        return {
            book.currency: debt_problem(book.balances, algorithm, options, plan.groups) for book, plan in self._parts
        }

    def _along_debts(self, algorithm: str | None, options: Mapping[str, Any]) -> dict[str, Problem]:
        from islands_core.setoff.problem import OPTIONS, SetOffProblem

        if algorithm not in (None, "memetic"):
            raise InputError(f"the scheme {self.scheme} has only the default algorithm, not {algorithm!r}")
        crossover = check_options("memetic", options, OPTIONS)["crossover"]
        problems: dict[str, Problem] = {}
        for book, plan in zip(self.books, self._plans, strict=True):
            net = book.debts.netted()
            previous = plan.summed().amounts_between(net) if len(plan.amounts) else None
            problems[book.currency] = SetOffProblem(as_graph(book, net), self.scheme == SET_OFF, crossover, previous)
        return problems

    def format_cost(self, cost: Cost) -> str:
        return f"{cost:,.0f}"

    def answer(self, outcomes: Mapping[str, Outcome], run: RunInfo) -> Result:
        if self.scheme == FREE:
            settled = [settle_freely(book, previous, outcomes[book.currency]) for book, previous in self._parts]
        else:
            parts = zip(self.books, self.invoices, self._plans, strict=True)
            settled = [
                settle_along_debts(book, invoices, self.scheme, plan, outcomes[book.currency])
                for book, invoices, plan in parts
            ]
        return Result(settled, run, self.previous is not None, self.warnings, self.scheme)

    @property
    def _plans(self) -> Sequence[Transfers]:
        return self.previous or [Transfers.of([])] * len(self.books)

    @cached_property
    def _parts(self) -> list[tuple[Book, PreviousPlan]]:
        return [(book, PreviousPlan(book.balances, plan)) for book, plan in zip(self.books, self._plans, strict=True)]


def build_task(
    ledger: Any, previous: Any = None, scheme: str | None = None, **reading: Unpack[ReadOptions]
) -> DebtsTask:
    if unknown := reading.keys() - ReadOptions.__annotations__.keys():
        raise InputError(f"unknown setting {unknown.pop()!r}")
    scheme = checked_scheme(scheme)
    read = read_for_scheme(ledger, ReadSettings(**reading), scheme)
    books, plans = read.books, None
    if previous is not None:
        plan = read_plan(previous, reading.get("decimal_mark"))
        plans = [plan.transfers(book, books) for book in books] or None
    return DebtsTask(
        books,
        plans,
        read.warnings,
        scheme,
        () if scheme == FREE else invoices_of(without_empty_debts(read.entries), books),
    )
