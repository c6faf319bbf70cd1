"""Wait for the islands without going deaf, and give up on them when the run must stop."""

import time
from collections.abc import Callable
from threading import Event
from typing import TypeVar

from islands.background import POLL, Background
from islands.engine.stopping import Stopping
from islands_core.divided import given_up

T = TypeVar("T")

GRACE = 0.7  # seconds that a run which must stop waits for its islands, before it falls back on their last snapshot
LEAST_CALL = 0.3  # so that an epoch which only just came back can still be fetched


class CallAbandoned(Exception):
    """The run must stop, and its islands have not answered."""


class PoolCaller:
    """`on_wait` is called every few milliseconds while a call is under way."""

    def __init__(self, stopping: Stopping, on_wait: Callable[[], None] = lambda: None) -> None:
        self._stopping, self.on_wait = stopping, on_wait

    def must_stop(self) -> bool:
        return self._stopping.seconds_overdue() >= 0

    def call(self, work: Callable[[], T]) -> T:
        abandoned = Event()

        def watched() -> T:
            given_up.set(abandoned.is_set)
            return work()

        call, began = Background("epoch", watched), time.monotonic()
        try:
            while not call.wait(POLL):
                if self._stopping.seconds_overdue() > GRACE and time.monotonic() - began > LEAST_CALL:
                    raise CallAbandoned
                self.on_wait()
        finally:
            abandoned.set()
        return call.result()
