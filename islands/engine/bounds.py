"""Raise the lower bounds on a thread beside the search, one step at a time."""

import logging
from collections.abc import Sequence

from islands.background import Background
from islands.engine.part import Part
from islands.engine.stopping import Stopping
from islands_core.problem import Cost

log = logging.getLogger("islands")


class BoundRunner:
    """A step starts only if its part is sure to reach the generation at which it is due, the clock permitting.

    A run that ends by generations or by stalling waits for those steps, so its bound does not depend on timing.
    """

    def __init__(self, parts: Sequence[Part], stopping: Stopping) -> None:
        self._stopping = stopping
        self._steps = [(part, part.problem.bound_steps()) for part in parts if not part.proven]
        self._running: tuple[Part, Background[Cost | None]] | None = None
        self._cancelled = False

    def poll(self, seconds: float = 0.0) -> bool:
        """Take in a step that has ended and start the next. Return whether one that matters is under way."""
        if self._running and self._running[1].wait(seconds):
            self._collect(*self._running)
        if self._running is None and not self._cancelled:
            self._start_next()
        return self._running is not None and not all(part.proven for part, _ in self._steps)

    def cancel(self, seconds: float) -> None:
        """Stop, and take the weaker bound of the step under way if it comes within this time."""
        self._cancelled = True
        self.poll(seconds)

    def _start_next(self) -> None:
        waiting = [
            (part, steps[part.bound_steps_done])
            for part, steps in self._steps
            if not part.proven and part.bound_steps_done < len(steps)
            if steps[part.bound_steps_done].due <= self._stopping.last_generation(part)
        ]
        if waiting:
            part, step = min(waiting, key=lambda pair: pair[1].due)
            self._running = part, Background("bound", lambda: step.prove(lambda: self._cancelled or part.proven))

    def _collect(self, part: Part, step: Background[Cost | None]) -> None:
        self._running = None
        try:
            bound = step.result()
        except Exception as error:  # the result is right without this bound
            log.warning("A lower bound could not be computed: %r", error)
        else:
            part.raise_bound(bound)
        part.bound_steps_done += not self._cancelled
