"""Two workers against one, on the same generations of the same search."""

import numpy as np

import islands
from benchmarks.common import heading, named, table
from islands_core.debts import generators

START_SECONDS = 10  # allowed for Ray's start, on top of the search


def main(seconds: float = 60) -> None:
    ledger = named(generators.ledger(1000, 300_000, 1).balances)
    islands.solve(ledger, generations=20, workers=0)  # compiles
    two = _timeline(ledger, workers=2, time_limit=seconds + START_SECONDS)
    last = int(two[-1, 0])
    one = _timeline(ledger, workers=1, generations=last)
    first = int(max(one[0, 0], two[0, 0]))
    heading(
        "Two workers against one",
        f"The default search of 1,000 entities, from generation {first:,}, when both runs were on Ray, to {last:,}. "
        "The driver proves its bound on the same cores.",
    )
    spans = [float(np.diff(np.interp([first, last], *course.T))[0]) for course in (one, two)]
    rows = [(workers, span, (last - first) / span, f"{spans[0] / span:.2f}") for workers, span in enumerate(spans, 1)]
    table(["Workers", "Seconds", "Generations a second", "Speed-up"], rows)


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
