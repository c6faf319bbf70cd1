"""What a user can say about a ledger, where the file leaves it open."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import TypedDict

from islands.errors import InputError

FORMATS = ("debts", "balances", "paper", "matrix", "expenses", "splitwise", "spliit", "ihatemoney", "pokernow")
MAX_DECIMALS = 18


class ReadOptions(TypedDict, total=False):
    format: str | None
    debtor_column: str | None
    creditor_column: str | None
    name_column: str | None
    amount_column: str | None
    currency_column: str | None
    decimal_mark: str | None
    decimals: int | None
    absorb: str | None
    encoding: str | None
    sheet: str | None


@dataclass(frozen=True)
class ReadSettings:
    format: str | None = None
    debtor_column: str | None = None
    creditor_column: str | None = None
    name_column: str | None = None
    amount_column: str | None = None
    currency_column: str | None = None
    decimal_mark: str | None = None
    decimals: int | None = None
    absorb: str | None = None
    encoding: str | None = None
    sheet: str | None = None

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if field.name != "decimals" and value is not None and not (isinstance(value, str) and value.strip()):
                raise InputError(f"{field.name.replace('_', '-')} must be text that is not empty, not {value!r}")
        if self.format not in (None, *FORMATS):
            raise InputError(f"format must be one of {', '.join(FORMATS)}, not {self.format!r}")
        if self.decimals is not None and (type(self.decimals) is not int or not 0 <= self.decimals <= MAX_DECIMALS):
            raise InputError(f"decimals must be a whole number from 0 to {MAX_DECIMALS}, not {self.decimals!r}")

    def formats(self) -> Sequence[str]:
        """The shapes that the file may have. A column's flag rules out those without such a column."""
        if self.format:
            return [self.format]
        if self.debtor_column or self.creditor_column:
            return ["debts"]
        return ["balances"] if self.name_column else FORMATS
