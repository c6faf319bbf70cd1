"""The time that a command has taken."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager

from islands_core.jit import CompileClock, watch_compilation

log = logging.getLogger("islands")


class Stopwatch:
    """Seconds since a command began, less those spent compiling."""

    def __init__(self, started: float, compilation: CompileClock) -> None:
        self._started = started
        self._compilation = compilation

    def elapsed(self) -> float:
        return time.monotonic() - self._started - self._compilation.seconds


@contextmanager
def timing(started: float | None = None) -> Iterator[Stopwatch]:
    """`started` is a reading of `time.monotonic`, by default now."""
    with watch_compilation(lambda: log.info("Compiling the search. This happens once, and is not timed.")) as clock:
        yield Stopwatch(time.monotonic() if started is None else started, clock)
