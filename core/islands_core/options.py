"""Check an algorithm's name and options."""

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple


class Range(NamedTuple):
    """A number's default and limits. Whole limits ask for a whole number."""

    default: float | None
    least: float
    most: float


def check_algorithm(algorithm: str | None, known: Collection[str]) -> str:
    """The first that is known is the default."""
    if algorithm is not None and algorithm not in known:
        raise ValueError(f"unknown algorithm {algorithm!r}: choose from {', '.join(known)}")
    return algorithm or next(iter(known))


def check_options(algorithm: str, given: Mapping[str, Any], known: Mapping[str, Range]) -> dict[str, Any]:
    for name, value in given.items():
        if name not in known:
            advice = f"choose from {', '.join(known)}" if known else "it has none"
            raise ValueError(f"unknown option {name!r} for the algorithm {algorithm!r}: {advice}")
        _, least, most = known[name]
        whole = isinstance(least, int)
        if type(value) not in ((int,) if whole else (int, float)) or not least <= value <= most:
            raise ValueError(f"{name} must be a {'whole ' * whole}number from {least:g} to {most:g}, not {value!r}")
    return {name: given.get(name, limits.default) for name, limits in known.items()}
