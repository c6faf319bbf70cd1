"""What a user can say about a ledger, where the file leaves it open."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import TypedDict

from islands.errors import InputError

FORMATS = (
    *("debts", "balances", "paper", "matrix", "expenses", "repayments", "paid-and-owed", "results", "buy-ins"),
    *("contributions", "splitwise", "spliit", "ihatemoney", "pokernow", "cospend", "settle-up", "tricount"),
    *("sesterce", "kittysplit", "abrechnung", "splitpro", "hledger"),
)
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
    where: str | Sequence[str] | Mapping[str, str] | None
    sign_column: str | None
    negative: str | Sequence[str] | None
    strict: bool | None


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
    where: str | Sequence[str] | Mapping[str, str] | None = None
    sign_column: str | None = None
    negative: str | Sequence[str] | None = None
    strict: bool | None = None

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if (
                field.name not in ("decimals", "where", "negative", "strict")
                and value is not None
                and not (isinstance(value, str) and value.strip())
            ):
                raise InputError(f"{field.name.replace('_', '-')} must be text that is not empty, not {value!r}")
        if self.format not in (None, *FORMATS):
            raise InputError(f"format must be one of {', '.join(FORMATS)}, not {self.format!r}")
        if self.decimals is not None and (type(self.decimals) is not int or not 0 <= self.decimals <= MAX_DECIMALS):
            raise InputError(f"decimals must be a whole number from 0 to {MAX_DECIMALS}, not {self.decimals!r}")
        if self.strict not in (None, True, False):
            raise InputError(f"strict must be true or false, not {self.strict!r}")
        if bool(self.sign_column) != bool(self.negatives()):
            raise InputError(
                "--sign-column and --negative go together: the header, and the value that makes a row negative"
            )
        self.conditions()

    def negatives(self) -> list[str]:
        return _texts("negative", self.negative)

    def conditions(self) -> list[tuple[str, str]]:
        """Of `where`: a header, and a value that it may have."""
        if isinstance(self.where, Mapping):
            return [(str(header), str(value)) for header, value in self.where.items()]
        pieces = [text.partition("=") for text in _texts("where", self.where)]
        for header, equals, value in pieces:
            if not header.strip() or not equals:
                raise InputError(f"where takes COLUMN=VALUE, not {header + equals + value!r}")
        return [(header, value) for header, _, value in pieces]

    def formats(self) -> Sequence[str]:
        """The shapes that the file may have. A column's flag rules out those without such a column."""
        if self.format:
            return [self.format]
        if self.debtor_column or self.creditor_column:
            return ["debts"]
        return ["balances", "buy-ins", "contributions"] if self.name_column else FORMATS


def _texts(name: str, given: object) -> list[str]:
    texts = [] if given is None else [given] if isinstance(given, str) else given
    if not isinstance(texts, list | tuple) or not all(isinstance(text, str) for text in texts):
        raise InputError(f"{name} must be text, or a list of texts, not {given!r}")
    return list(texts)
