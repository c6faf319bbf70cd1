"""The plan that settles a ledger."""

import os
from collections.abc import Sequence
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple, TextIO

import pyarrow as pa

from islands.debts import explain
from islands.debts.settled import Settled
from islands.engine.task import RunInfo
from islands.tables.numbers import as_text
from islands.tables.output import write_table
from islands.tables.terminal import show_table

COLUMNS = ("from", "to", "amount", "currency")
KEYS = (
    *("payment_count", "lower_bound", "optimal", "greedy_count", "familiar_count", "kept_count"),
    *("generations", "seed", "stopped_by", "run_dir", "warnings"),
)


class Payment(NamedTuple):
    payer: str
    receiver: str
    amount: Decimal
    currency: str | None


class Result:
    """Made by `solve`, `resume` and `load_result`. Counts are summed over the currencies."""

    def __init__(self, settled: Sequence[Settled], run: RunInfo, had_previous: bool, warnings: Sequence[str]) -> None:
        self.warnings = list(warnings)
        self._settled = settled
        self.payment_count = sum(len(part.payments.amounts) for part in settled)
        self.lower_bound = sum(part.bound for part in settled)
        self.optimal = self.payment_count == self.lower_bound
        self.greedy_count = sum(part.greedy for part in settled)
        says_who_owes_whom = any(len(part.book.debts.amounts) for part in settled)
        self.familiar_count = sum(part.familiar for part in settled) if says_who_owes_whom else None
        self.kept_count = sum(part.kept for part in settled) if had_previous else None
        self.generations, self.seed = run.generations, run.seed
        self.stopped_by, self.run_dir = run.stopped_by, run.run_dir

    def __repr__(self) -> str:
        return f"<Result: {self.summary()}>"

    @cached_property
    def payments(self) -> list[Payment]:
        """By currency, payer and receiver."""
        rows = zip(*self._columns, strict=True)
        return [Payment(payer, receiver, Decimal(amount), currency) for payer, receiver, amount, currency in rows]

    def summary(self) -> str:
        pieces = [
            f"{self.payment_count:,} payment{'s' * (self.payment_count != 1)}",
            "no plan has fewer" + ("" if self.optimal else f" than {self.lower_bound:,}"),
            f"greedy needs {self.greedy_count:,}",
        ]
        if self.familiar_count is not None and self.payment_count:
            pieces.append(f"{self.familiar_count:,} along existing debts")
        if self.kept_count is not None:
            pieces.append(f"{self.kept_count:,} kept from the previous plan")
        return "; ".join(pieces) if self.payment_count else "0 payments; nothing is owed"

    def explain(self, name: str) -> list[dict[str, Any]]:
        """What an entity owes and is owed, its net, its group and its payments, for each of its currencies."""
        return explain.explain(self._settled, name)

    def to_json(self) -> dict[str, Any]:
        rows = zip(*self._columns, strict=True)
        payments = [{"from": a, "to": b, "amount": amount, "currency": currency} for a, b, amount, currency in rows]
        return {"payments": payments} | {key: getattr(self, key) for key in KEYS}

    def to_arrow(self) -> pa.Table:
        """The columns from, to, amount and currency. Amounts are decimals, with the finest currency's scale."""
        scale = max((part.book.decimals for part in self._settled), default=0)
        table = self._text_table()
        return table.set_column(2, "amount", table["amount"].cast(pa.decimal128(38, scale)))

    def show(self, file: TextIO | None = None) -> None:
        """Print the payments as a table."""
        show_table(file, self._text_table())

    def write(self, path: str | os.PathLike[str]) -> None:
        """Atomically, as CSV, TSV, JSON, xlsx, Parquet or Arrow by the ending."""
        ending = os.fspath(path).lower().rpartition(".")[2]
        table = self._text_table() if ending in ("csv", "tsv") else self.to_arrow()
        write_table(table, path, self.to_json() if ending == "json" else None)

    def _text_table(self) -> pa.Table:
        """Each currency with its own decimals."""
        return pa.table([pa.array(column, pa.string()) for column in self._columns], names=COLUMNS)

    @cached_property
    def _columns(self) -> tuple[list[Any], ...]:
        columns: tuple[list[Any], ...] = [], [], [], []
        for part in self._settled:
            book, (payers, receivers, amounts) = part.book, part.payments
            columns[0].extend(book.names.take(payers).to_pylist())
            columns[1].extend(book.names.take(receivers).to_pylist())
            columns[2].extend(as_text(amount, book.decimals) for amount in amounts.tolist())
            columns[3].extend([book.currency or None] * len(amounts))
        return columns
