"""The two things outside a run that can end it: the clock and a signal."""

import logging
import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

from islands_core.jit import CompileClock, watch_compilation

log = logging.getLogger("islands")

SIGNALS = (signal.SIGINT, signal.SIGTERM)
# `timeout` and wrappers deliver one signal twice. Only a later one means that the user will not wait.
ECHO_SECONDS = 1.0


class Watch:
    """The time since a command began, less compilation, and the signal it has received."""

    def __init__(self, started: float, compilation: CompileClock) -> None:
        self._started = started
        self._compilation = compilation
        self.time_limit: float | None = None
        self.signal: int | None = None
        self.signalled_at = math.inf

    def elapsed(self) -> float:
        return time.monotonic() - self._started - self._compilation.seconds

    def time_left(self) -> float:
        return math.inf if self.time_limit is None else self.time_limit - self.elapsed()

    def since_signal(self) -> float:
        """Negative until one comes."""
        return time.monotonic() - self.signalled_at

    @contextmanager
    def catching_signals(self) -> Iterator[None]:
        """Note Ctrl-C and SIGTERM instead of dying. Only the main thread can, and an ignored SIGTERM stays so."""
        on_main = threading.current_thread() is threading.main_thread()
        before = {number: signal.getsignal(number) for number in SIGNALS if on_main}
        before = {number: handler for number, handler in before.items() if handler is not None}
        if before.get(signal.SIGTERM) is signal.SIG_IGN:
            del before[signal.SIGTERM]
        for number in before:
            signal.signal(number, self._hear)
        try:
            yield
        finally:
            for number, handler in before.items():
                signal.signal(number, handler)

    def _hear(self, number: int, _: FrameType | None) -> None:
        if self.signal is None:
            self.signal, self.signalled_at = number, time.monotonic()
        elif number == signal.SIGINT and self.since_signal() > ECHO_SECONDS:
            raise KeyboardInterrupt


@contextmanager
def watching(started: float | None = None) -> Iterator[Watch]:
    """`started` is a reading of `time.monotonic`, by default now."""
    with watch_compilation(lambda: log.info("Compiling the search. This happens once, and is not timed.")) as clock:
        yield Watch(time.monotonic() if started is None else started, clock)
