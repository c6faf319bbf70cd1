"""The plan that settles a ledger."""

import os
from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple, TextIO

import pyarrow as pa

from islands.debts import explain
from islands.debts.rows import set_off_rows, transfer_rows
from islands.debts.schemes import FREE, SET_OFF, check_has_set_offs
from islands.debts.settled import Settled
from islands.debts.summary import Totals, counted, in_words
from islands.engine.task import RunInfo
from islands.tables.numbers import as_decimal
from islands.tables.output import write_table
from islands.tables.terminal import printable, show_table
from islands.tables.writers import is_number

KEYS = (
    *("payment_count", "lower_bound", "optimal", "greedy_count", "familiar_count", "kept_count", "debt_count"),
    *("generations", "seed", "stopped_by", "run_dir", "warnings", "scheme"),
)


class Payment(NamedTuple):
    payer: str
    receiver: str
    amount: Decimal
    currency: str | None


class Result:
    """Made by `solve`, `resume` and `load_result`. Counts are summed over the currencies."""

    def __init__(
        self, settled: Sequence[Settled], run: RunInfo, had_previous: bool, warnings: Sequence[str], scheme: str = FREE
    ) -> None:
        self.warnings, self.scheme = list(warnings), scheme
        self._settled = settled
        self.payment_count = sum(len(part.payments.amounts) for part in settled)
        self.lower_bound = sum(part.bound for part in settled)
        self.optimal = self.payment_count == self.lower_bound
        self.greedy_count = sum(part.greedy or 0 for part in settled) if scheme == FREE else None
        debts = sum(len(part.book.debts.amounts) for part in settled)
        self.debt_count = debts if debts or scheme != FREE else None
        self.familiar_count = None if self.debt_count is None else sum(part.familiar for part in settled)
        self.kept_count = sum(part.kept for part in settled) if had_previous else None
        self.generations, self.seed = run.generations, run.seed
        self.stopped_by, self.run_dir = run.stopped_by, run.run_dir

    def __repr__(self) -> str:
        return f"<Result: {self.summary().splitlines()[-1]}>"

    @cached_property
    def payments(self) -> list[Payment]:
        """By currency, payer and receiver."""
        return [Payment(a, b, Decimal(amount), currency) for a, b, amount, currency in self._listed()]

    @cached_property
    def totals(self) -> list[Totals]:
        """What is owed, paid and set off in each currency."""
        totals = []
        for part in self._settled:
            owed, paid = part.sums()
            amounts = (as_decimal(units, part.book.decimals) for units in (owed, paid, owed - paid))
            totals.append(Totals(part.book.currency or None, *amounts))
        return totals

    def summary(self) -> str:
        """One line. Under `set-off` and `existing`, a line for each currency comes before it."""
        fewer = "has fewer" + ("" if self.optimal else f" than {self.lower_bound:,}")
        pieces = [counted(self.payment_count, "payment"), f"no plan {fewer}"]
        if self.scheme == FREE:
            if not self.payment_count:
                return "0 payments; nothing is owed"
            pieces.append(f"greedy needs {self.greedy_count:,}")
            pieces += [] if self.familiar_count is None else [f"{self.familiar_count:,} along existing debts"]
        else:
            rule = "with so little cash" if self.scheme == SET_OFF else "along existing debts"
            pieces = [f"{pieces[0]} instead of {self.debt_count:,}", f"no plan {rule} {fewer}"]
        if self.kept_count is not None:
            pieces.append(f"{self.kept_count:,} kept from the previous plan")
        money = [] if self.scheme == FREE else in_words(self.totals, self.scheme == SET_OFF)
        return "\n".join([*map(printable, money), "; ".join(pieces)])

    def explain(self, name: str) -> list[dict[str, Any]]:
        """What an entity owes and is owed, its net, its group and its payments, for each of its currencies."""
        return explain.explain(self._settled, name)

    def to_json(self) -> dict[str, Any]:
        payments = [{"from": a, "to": b, "amount": amount, "currency": code} for a, b, amount, code in self._listed()]
        totals = [
            {key: f"{value:f}" if isinstance(value, Decimal) else value for key, value in total._asdict().items()}
            for total in self.totals
        ]
        return {"payments": payments} | {key: getattr(self, key) for key in KEYS} | {"totals": totals}

    def to_arrow(self) -> pa.Table:
        """The columns from, to, amount and currency. Amounts are decimals, with the finest currency's scale."""
        return self._with_decimals(self._rows)

    def debts(self) -> pa.Table:
        """As `to_arrow`, for the ledger's debts: one row for each debtor and creditor."""
        return self._with_decimals(transfer_rows((part.book, part.book.debts) for part in self._settled))

    def set_offs(self) -> pa.Table:
        """The columns id, debtor, creditor, amount, set_off, remainder and currency, for each debt of the ledger."""
        return self._with_decimals(self._set_off_rows())

    def show(self, file: TextIO | None = None) -> None:
        """Print the payments as a table."""
        show_table(file, self._rows)

    def write(self, path: str | os.PathLike[str]) -> None:
        """Atomically, as CSV, TSV, JSON, xlsx, Parquet or Arrow by the ending."""
        self._write(self._rows, path, self.to_json() if _ending(path) == "json" else None)

    def write_set_offs(self, path: str | os.PathLike[str]) -> None:
        """As `write`."""
        self._write(self._set_off_rows(), path)

    def _write(self, rows: pa.Table, path: str | os.PathLike[str], document: Any = None) -> None:
        write_table(rows if _ending(path) in ("csv", "tsv", "json") else self._with_decimals(rows), path, document)

    def _set_off_rows(self) -> pa.Table:
        check_has_set_offs(self.scheme)
        return set_off_rows(self._settled)

    def _with_decimals(self, rows: pa.Table) -> pa.Table:
        exact = pa.decimal128(38, max((part.book.decimals for part in self._settled), default=0))
        return rows.cast(pa.schema([field.with_type(exact) if is_number(field) else field for field in rows.schema]))

    def _listed(self) -> Iterator[tuple[Any, ...]]:
        return zip(*(column.to_pylist() for column in self._rows.columns), strict=True)

    @cached_property
    def _rows(self) -> pa.Table:
        return transfer_rows((part.book, part.payments) for part in self._settled)


def _ending(path: str | os.PathLike[str]) -> str:
    return os.fspath(path).lower().rpartition(".")[2]
