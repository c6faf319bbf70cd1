"""Two workers against one, on the same generations of the same search."""

import numpy as np

import islands
from benchmarks.common import heading, load, named, table

START_SECONDS = 10  # allowed for Ray's start, on top of the search


def main(seconds: float = 40) -> None:
    heading(
        "Two workers against one",
        "The default search, from a generation at which both runs were on Ray, to the same later one and plan.",
    )
    rows = (_row(name, seconds) for name in ("ledger-1000-300000", "ledger-30000-300000000"))
    table(["Instance", "Generations", "One worker, s", "Two workers, s", "Speed-up"], rows)


def _row(name: str, seconds: float) -> list[object]:
    ledger = named(load(name))
    islands.solve(ledger, generations=200, workers=0)  # compiles
    two = _timeline(ledger, workers=2, time_limit=seconds + START_SECONDS)
    one = _timeline(ledger, workers=1, generations=int(two[-1, 0]))
    ends = [int(max(one[1, 0], two[1, 0])), int(two[-1, 0])]
    slow, fast = (float(np.diff(np.interp(ends, *timeline.T))[0]) for timeline in (one, two))
    return [name, f"{ends[0]:,} to {ends[1]:,}", slow, fast, f"{slow / fast:.2f}"]


def _timeline(ledger: dict[str, int], **settings: float) -> np.ndarray:
    """Rows of a generation reached on Ray and the time at which it first was."""
    reached: dict[int, float] = {}

    def note(progress: islands.Progress) -> None:
        if progress.on_ray:
            reached.setdefault(progress.generation, progress.elapsed)

    islands.solve(ledger, on_progress=note, **settings)
    if len(reached) < 2:
        raise RuntimeError("the run ended before it had searched on Ray")
    return np.array(list(reached.items()))
