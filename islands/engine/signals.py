"""Hear Ctrl-C and SIGTERM without dying, so that a run can be saved first."""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

CAUGHT = (signal.SIGINT, signal.SIGTERM)
# `timeout` and wrappers deliver one signal twice. Only a later one means that the user will not wait.
ECHO_SECONDS = 1.0


class Signals:
    def __init__(self) -> None:
        self.received: int | None = None  # the first one
        self._received_at = math.inf

    def seconds_since(self) -> float:
        """Negative until one comes."""
        return time.monotonic() - self._received_at

    @contextmanager
    def catching(self) -> Iterator[None]:
        """Only the main thread can catch signals, and an ignored SIGTERM stays ignored."""
        on_main = threading.current_thread() is threading.main_thread()
        before = {number: signal.getsignal(number) for number in CAUGHT if on_main}
        before = {number: handler for number, handler in before.items() if handler is not None}
        if before.get(signal.SIGTERM) is signal.SIG_IGN:
            del before[signal.SIGTERM]
        for number in before:
            signal.signal(number, self._handle)
        try:
            yield
        finally:
            for number, handler in before.items():
                signal.signal(number, handler)

    def _handle(self, number: int, _: FrameType | None) -> None:
        if self.received is None:
            self.received, self._received_at = number, time.monotonic()
        elif number == signal.SIGINT and self.seconds_since() > ECHO_SECONDS:
            raise KeyboardInterrupt
