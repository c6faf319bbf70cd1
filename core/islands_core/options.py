"""Check an algorithm's name and options."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple


class Range(NamedTuple):
    """A number's default and limits. Whole limits ask for a whole number."""

    default: float | None
    least: float
    most: float

    def check(self, name: str, value: Any) -> None:
        whole = isinstance(self.least, int)
        if type(value) not in ((int,) if whole else (int, float)) or not self.least <= value <= self.most:
            limits = (
                f"from {self.least:g} to {self.most:g}"
                if self.most < math.inf or not whole
                else f"from {self.least} up"
            )
            raise ValueError(f"{name} must be a {'whole ' * whole}number {limits}, not {value!r}")


class Choice(NamedTuple):
    """A default, and the words or truth values that may take its place."""

    default: str | bool
    values: Sequence[str | bool]

    def check(self, name: str, value: Any) -> None:
        if not isinstance(value, type(self.default)) or value not in self.values:
            raise ValueError(f"{name} must be one of {', '.join(map(str, self.values)).lower()}, not {value!r}")


def check_algorithm(algorithm: str | None, known: Collection[str]) -> str:
    """The first that is known is the default."""
    if algorithm is not None and algorithm not in known:
        raise ValueError(f"unknown algorithm {algorithm!r}: choose from {', '.join(known)}")
    return algorithm or next(iter(known))


def check_options(algorithm: str, given: Mapping[str, Any], known: Mapping[str, Range | Choice]) -> dict[str, Any]:
    for name, value in given.items():
        if name not in known:
            advice = f"choose from {', '.join(known)}" if known else "it has none"
            raise ValueError(f"unknown option {name!r} for the algorithm {algorithm!r}: {advice}")
        known[name].check(name, value)
    return {name: given.get(name, option.default) for name, option in known.items()}
