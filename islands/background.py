"""Work on other threads, so that the driver always hears a signal or a deadline in time."""

import threading
import time
from collections.abc import Callable
from typing import Generic, TypeVar

T = TypeVar("T")
THREAD_PREFIX = "islands: "
POLL = 0.02  # seconds between looks at the clock and the signals


class Background(Generic[T]):
    """A call under way. Unlike an executor's thread, it does not hold up the exit of the process."""

    def __init__(self, name: str, work: Callable[[], T]) -> None:
        self._error: BaseException | None = None
        self._thread = threading.Thread(target=self._run, args=(work,), name=THREAD_PREFIX + name, daemon=True)
        self._thread.start()

    def _run(self, work: Callable[[], T]) -> None:
        try:
            self._value = work()
        except BaseException as error:
            self._error = error

    def wait(self, seconds: float | None = 0.0) -> bool:
        """Whether it has ended, after at most this long."""
        self._thread.join(seconds)
        return not self._thread.is_alive()

    def result(self) -> T:
        self.wait(None)
        if self._error:
            raise self._error
        return self._value


def all_ended(seconds: float) -> bool:
    """Wait at most this long for all background work in the process."""
    deadline = time.monotonic() + seconds
    threads = [thread for thread in threading.enumerate() if thread.name.startswith(THREAD_PREFIX)]
    for thread in threads:
        thread.join(max(0.0, deadline - time.monotonic()))
    return not any(thread.is_alive() for thread in threads)
