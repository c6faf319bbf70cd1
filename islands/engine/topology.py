"""Which islands send migrants to which."""

from collections.abc import Sequence
from itertools import islice
from math import isqrt

# In a complete topology an island hears only this many others, the best, so that migration stays linear.
MOST_SOURCES = 8


def sources(topology: str, island: int, ranking: Sequence[int]) -> list[int]:
    """The islands whose emigrants reach `island`. `ranking` lists all islands, best first."""
    count = len(ranking)
    match topology:
        case "ring":
            neighbours = {(island - 1) % count}
        case "torus":
            neighbours = _around(island, count)
        case "complete":
            neighbours = set(islice((other for other in ranking if other != island), MOST_SOURCES))
        case _:
            neighbours = set()
    return sorted(neighbours - {island})


def _around(island: int, count: int) -> set[int]:
    """The four neighbours on the squarest grid that wraps around. A prime count gives a ring in both directions."""
    rows = max(divisor for divisor in range(1, isqrt(count) + 1) if count % divisor == 0)
    columns = count // rows
    row, column = divmod(island, columns)
    return {(row + down) % rows * columns + (column + right) % columns for down, right in _STEPS}


_STEPS = ((-1, 0), (1, 0), (0, -1), (0, 1))
