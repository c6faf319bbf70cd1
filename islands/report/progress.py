"""Progress on standard error: one live line on a terminal, and a plain line now and then elsewhere."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta

from islands.engine.progress import OnProgress, Progress

FIRST_LINE_SECONDS = 2.0
LINE_SECONDS = 5.0
LINE_GROWTH = 0.02  # lines grow further apart, so that a run of days leaves a log of hundreds of lines
LONGEST_ESTIMATE = 1e9


def describe(progress: Progress) -> str:
    rate = f"{progress.rate:,.0f}" if progress.rate >= 10 else f"{progress.rate:.2g}"
    pieces = [f"generation {progress.generation:,}", progress.summary, f"{rate} gen/s"]
    if progress.time_left is not None and progress.time_left < LONGEST_ESTIMATE:
        pieces.append(f"{timedelta(seconds=round(progress.time_left))} left")
    return " | ".join(pieces)


@contextmanager
def showing_progress(say: Callable[[str], None]) -> Iterator[OnProgress]:
    if not sys.stderr.isatty() or os.environ.get("TERM") == "dumb":
        yield _Lines(say)
        return
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    with Live(console=Console(stderr=True), auto_refresh=False, transient=True, redirect_stdout=False) as live:
        yield lambda progress: live.update(Text(describe(progress), no_wrap=True, overflow="ellipsis"), refresh=True)


class _Lines:
    def __init__(self, say: Callable[[str], None]) -> None:
        self._say = say
        self._due = FIRST_LINE_SECONDS

    def __call__(self, progress: Progress) -> None:
        if progress.elapsed >= self._due:
            self._due = progress.elapsed + max(LINE_SECONDS, LINE_GROWTH * progress.elapsed)
            self._say(describe(progress))
