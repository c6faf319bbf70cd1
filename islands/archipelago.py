"""The epoch loop: evolve, migrate, record, checkpoint, stop?

The clock chooses how many generations an epoch holds, where the islands live and when to stop. None of these changes
what a generation does.
"""

import logging
import math
import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

from islands.background import POLL, Background
from islands.config import Settings
from islands.errors import IslandsError
from islands.pace import Pace
from islands.part import Part
from islands.prover import Prover
from islands.watch import Watch
from islands.workers import Workers, cores
from islands_cluster.environment import in_ray_job
from islands_cluster.errors import ClusterError
from islands_core.host import Host, Pool

log = logging.getLogger("islands")
T = TypeVar("T")

SHORT_SEARCH = 1.0  # seconds in this process before Ray is considered
WORTH_RAY = 12.0  # with less search than this ahead, starting Ray costs more than it brings
RAY_SHUTDOWN = 0.8  # seconds of a time limit that are set aside for it
GRACE = 0.7  # seconds that a run which must stop waits for its islands, before it falls back on those last kept
LEAST_CALL = 0.3  # so that an epoch which only just came back can still be fetched
BOUND_GRACE = 0.15  # for a cancelled bound to hand in what it has


class Abandoned(Exception):
    """The run must stop, and its pool has not answered."""


class Archipelago:
    """The islands of all parts of a run. `waiting` is called every few milliseconds, also during an epoch."""

    def __init__(self, parts: Sequence[Part], settings: Settings, watch: Watch, waiting: Callable[[], None]) -> None:
        self.parts, self.settings = parts, settings
        self.reserve = 0.0  # seconds of the time limit that the caller needs after the search
        self.on_ray = False
        self.workers: Workers | None = None
        self._watch, self._waiting = watch, waiting
        self._pool: Pool | None = Host()
        self._prover = Prover(parts)
        self._paces = {part.name: Pace(part.done) for part in parts}
        self._began = watch.elapsed()
        self._insists = bool(settings.workers or settings.address or (settings.workers is None and in_ray_job()))
        self._wants_ray = self._insists or (settings.workers is None and settings.islands > 1 and cores() > 1)

    def run(self, between_epochs: Callable[[], None]) -> str:
        """Search until something ends the run, and say what did."""
        try:
            self._prover.poll()
            for part in self._searching():
                self._settle(part)
                self._advance(part, 0)
            while not self._must_stop() and (self._prover.poll() or self._searching()):
                self._seek_ray()
                movable = [] if self._awaits_ray() else self._searching()
                if movable:
                    part = min(movable, key=lambda part: self._paces[part.name].turns)
                    self._advance(part, self._paces[part.name].chunk(self._time_left(), self._stay(part)))
                else:
                    time.sleep(POLL)
                self._waiting()
                between_epochs()
        except Abandoned:
            pass
        return self._reason()

    def keep(self) -> None:
        """Fetch the islands for a checkpoint."""
        for part in self.parts:
            if self._pool and not part.proven and part.kept[0] != part.done:
                part.keep(self._call(partial(self._pool.snapshot, part.name)))

    def close(self, keep: bool) -> None:
        """Stop the bounds and let Ray go, after fetching the islands if they are wanted and within reach."""
        self._waiting = lambda: None
        self._prover.cancel(0.0)
        try:
            if keep:
                self.keep()
        except (Abandoned, ClusterError):
            pass
        finally:
            if self.workers:
                self.workers.release()
        self._prover.cancel(BOUND_GRACE)

    def rate(self) -> float:
        """Generations a second, lately."""
        seconds = sum(self._paces[part.name].seconds_each for part in self._searching())
        return 1 / seconds if seconds else 0.0

    def time_ahead(self) -> float:
        """An estimate of the seconds until the search ends, if it finds no proof and nothing better."""
        paces = [(part, self._paces[part.name].seconds_each) for part in self._searching()]
        needed = sum((part.horizon - part.done) * each if each else math.inf for part, each in paces)
        return max(0.0, min(needed, self._watch.time_left()))

    def _searching(self) -> list[Part]:
        return [part for part in self.parts if part.searching]

    def _time_left(self) -> float:
        return self._watch.time_left() - self.reserve - (RAY_SHUTDOWN if self.workers else 0.0)

    def _must_stop(self) -> bool:
        return self._watch.signal is not None or self._time_left() <= 0

    def _reason(self) -> str:
        if self._watch.signal is None and self._insists and self.workers and not self.on_ray:
            log.info("The run ended before Ray was ready.")
        if all(part.proven for part in self.parts):
            return "optimal"
        if self._watch.signal is not None:
            return "interrupted"
        if self._searching() or self._prover.poll():
            return "time_limit"
        by_own_rule = all(part.proven or part.finished is not None for part in self.parts)
        return "stalled" if self.settings.generations is None or by_own_rule else "generations"

    def _settle(self, part: Part) -> None:
        assert self._pool
        self._call(partial(self._pool.add, part.name, part.problem, part.kept[1]))

    def _advance(self, part: Part, most: int) -> None:
        assert self._pool
        epoch, began = part.next_epoch(most), self._watch.elapsed()
        part.record(epoch, self._call(partial(self._pool.advance, epoch)))
        self._paces[part.name].note(epoch.generations, self._watch.elapsed() - began)

    def _call(self, work: Callable[[], T]) -> T:
        """Ask the pool. If it fails or is given up on, its islands are in an unknown state and it is not used again."""
        pool, self._pool = self._pool, None
        call, began = Background("epoch", work), time.monotonic()
        while not call.wait(POLL):
            overdue = max(self._watch.since_signal(), -self._time_left())
            if overdue > GRACE and time.monotonic() - began > LEAST_CALL:
                raise Abandoned
            self._waiting()
        result = call.result()
        self._pool = pool
        return result

    def _stay(self, part: Part) -> float:
        """The generations that a part may still run here. When Ray was asked for, half of them are left to it."""
        if self.on_ray or not self._insists:
            return math.inf
        return (self._paces[part.name].first + part.horizon) / 2 - part.done

    def _short_search_over(self) -> bool:
        spent = self._watch.elapsed() - self._began
        return spent > SHORT_SEARCH or any(self._stay(part) < 1 for part in self._searching())

    def _worth_ray(self) -> bool:
        """A part's first epoch loads kernels and builds caches, so it says nothing of the time ahead."""
        measured = all(self._paces[part.name].turns > 1 for part in self._searching())
        return measured and self.time_ahead() > WORTH_RAY

    def _awaits_ray(self) -> bool:
        """A run that only the clock ends loses nothing by searching on while Ray starts."""
        waits = self._insists and self.workers is not None and not self.on_ray
        return waits and any(part.horizon < math.inf for part in self.parts)

    def _seek_ray(self) -> None:
        if self.on_ray or not self._wants_ray or not self._searching():
            return
        if self.workers is None:
            if self._short_search_over() and (self._insists or self._worth_ray()):
                self.workers = Workers(self.settings, self.parts)
            return
        try:
            pool = self.workers.pool()
        except Exception as error:
            if self._insists:
                raise IslandsError(str(error)) from error
            log.warning("Ray did not start, so the search stays in this process: %s", error)
            self._wants_ray = False
            return
        if pool:
            self.keep()
            self._pool, self.on_ray = pool, True
            for part in self._searching():
                self._settle(part)
            log.info("Searching on Ray from generation %s.", f"{max(part.done for part in self.parts):,}")
