"""How a time limit is shared between the search and what must follow it."""

import math

from islands.engine.stopwatch import Stopwatch

# For checking and writing the result: a fixed time, and more for each row of input.
OUTPUT_SECONDS = 0.3
OUTPUT_SECONDS_PER_ROW = 8e-6
RAY_SHUTDOWN_SECONDS = 0.8
CHECKPOINT_MARGIN = 1.5  # the last checkpoint may take this many times as long as the one before


class TimeBudget:
    def __init__(self, stopwatch: Stopwatch, limit: float | None, input_rows: int, more_output: float = 0.0) -> None:
        self.elapsed = stopwatch.elapsed
        self._limit = math.inf if limit is None else limit
        self._output = OUTPUT_SECONDS + OUTPUT_SECONDS_PER_ROW * input_rows + more_output
        self._checkpoint = self._ray = 0.0

    def reserve_for_checkpoint(self, last_write_seconds: float) -> None:
        self._checkpoint = CHECKPOINT_MARGIN * last_write_seconds

    def reserve_for_ray(self) -> None:
        self._ray = RAY_SHUTDOWN_SECONDS

    def left(self) -> float:
        """Seconds until the command must have ended."""
        return self._limit - self.elapsed()

    def left_for_search(self) -> float:
        return self.left() - self._output - self._checkpoint - self._ray
