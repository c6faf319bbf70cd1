"""The keywords of the siblings' functions."""

from typing import TypedDict

from islands.config import RunOptions


class TextOptions(TypedDict, total=False):
    decimal_mark: str | None
    encoding: str | None
    sheet: str | None


class SiblingOptions(RunOptions, TextOptions, total=False):
    """Named as the flags."""
