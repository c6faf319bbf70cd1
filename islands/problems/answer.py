"""What the siblings' results have in common."""

import os
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, fields
from decimal import Context, Decimal
from fractions import Fraction
from typing import Any, TextIO

import pyarrow as pa

from islands.tables.output import write_table
from islands.tables.terminal import show_table

SHOWN = Context(prec=28)  # for a fraction that has no end as a decimal


@dataclass(frozen=True)
class SiblingResult(ABC):
    optimal: bool
    generations: int
    seed: int
    stopped_by: str
    run_dir: str | None

    @abstractmethod
    def summary(self) -> str: ...

    @abstractmethod
    def to_arrow(self) -> pa.Table: ...

    def to_json(self) -> dict[str, Any]:
        """Decimals become JSON numbers."""
        return {field.name: _plain(getattr(self, field.name)) for field in fields(self)}

    def show(self, file: TextIO | None = None) -> None:
        show_table(file, self.to_arrow())

    def write(self, path: str | os.PathLike[str]) -> None:
        write_table(self.to_arrow(), path, self.to_json())


def _plain(value: Any) -> Any:
    if isinstance(value, Decimal):
        return int(value) if value == value.to_integral_value() else float(value)
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value] if isinstance(value, list) else value


def decimal_of(value: Fraction) -> Decimal:
    return SHOWN.divide(value.numerator, value.denominator)


def brief(value: Decimal) -> str:
    """For people."""
    return f"{value:,.{max(6, 3 - value.adjusted())}f}".rstrip("0").rstrip(".")


def number_column(values: Sequence[Decimal]) -> pa.Array:
    """Exact, unless the values need more digits than Arrow's decimals have."""
    try:
        return pa.array(values, None if values else pa.decimal128(1))
    except pa.ArrowInvalid:
        return pa.array(list(map(float, values)))
