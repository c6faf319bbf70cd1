"""The one layer of retries. Each attempt has a thread of its own, so that a silent store can be given up on."""

import time
from collections.abc import Callable
from functools import partial
from typing import TypeVar

from islands.background import Background

T = TypeVar("T")

DEADLINE = 15.0  # seconds for all attempts at one operation. A longer outage is left to the next checkpoint
FIRST_PAUSE, LONGEST_PAUSE = 0.2, 2.0
SLOWEST_LINK = 100_000  # bytes a second


class GaveUp(Exception):
    """The message is the latest cause."""


class Attempt:
    def __init__(self, end: float) -> None:
        self._end = end

    def left(self) -> float:
        return max(0.0, self._end - time.monotonic())

    def go_on(self, size: int = 0) -> None:
        """To be called before a change or a transfer, which gets more time. An attempt that is overdue ends here."""
        if not self.left():
            raise TimeoutError(silence())
        self._end += size / SLOWEST_LINK


def silence() -> str:
    return f"no answer within {DEADLINE:g} s"


def persistently(action: Callable[[Attempt], T], may_pass: Callable[[OSError], bool]) -> T:
    end, pause, cause = time.monotonic() + DEADLINE, FIRST_PAUSE, silence()
    while True:
        attempt = Attempt(end)
        call = Background("store", partial(action, attempt))
        while not call.wait(attempt.left()):
            if not attempt.left():
                raise GaveUp(cause)
        try:
            return call.result()
        except OSError as error:
            if not may_pass(error):
                raise
            cause = str(error)
        if time.monotonic() + pause >= end:
            raise GaveUp(cause)
        time.sleep(pause)
        pause = min(2 * pause, LONGEST_PAUSE)
