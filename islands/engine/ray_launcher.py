"""Start Ray beside a search that is already running, and shut it down without holding anything up."""

import os
import threading
from collections.abc import Callable, Sequence
from contextlib import closing

from islands.background import Background
from islands.config import Settings
from islands.engine.part import Part
from islands_core.host import Epoch, Pool

# Sessions whose runs are over. A new one waits for them, or it would take one for the caller's own.
_leaving: list[Background[None]] = []


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class RayLauncher:
    """One thread holds the session from start to end."""

    def __init__(self, settings: Settings, parts: Sequence[Part], must_stop: Callable[[], bool]) -> None:
        self._must_stop = must_stop
        self._pool: Pool | None = None
        self._released = threading.Event()
        self._session = Background("ray", lambda: self._hold(settings, parts))

    def pool(self) -> Pool | None:
        """None until the actors are ready. Raises what kept Ray from starting."""
        if self._session.wait():
            self._session.result()
        return self._pool

    def release(self) -> None:
        if not self._released.is_set():
            self._released.set()
            _leaving.append(self._session)

    def wait(self, seconds: float) -> None:
        self._session.wait(seconds)

    def _hold(self, settings: Settings, parts: Sequence[Part]) -> None:
        while _leaving and not self._released.is_set():
            _leaving.pop().wait(None)
        from islands_cluster.session import ray_session

        cpus = min(settings.workers or cores(), max(part.resolved.islands for part in parts))
        with ray_session(settings.address, cpus, self._released):
            from islands_cluster.pool import ActorPool  # imports Ray, which is best done while a local one starts

            if self._released.is_set():
                return
            with closing(ActorPool(settings.workers, self._released, self._must_stop)) as pool:
                for part in parts:
                    if not part.proven and not self._released.is_set():
                        _warm_up(pool, part)
                self._pool = pool
                self._released.wait()


def _warm_up(pool: Pool, part: Part) -> None:
    """Have actors load kernels and build caches while the driver searches, by a generation that is thrown away."""
    part.add_to(pool)
    if not part.shares_state:  # those warm up as they are added
        pool.advance(Epoch(part.name, part.snapshot.generation, 1, {}, 0, part.cost))
