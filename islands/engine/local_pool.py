"""Islands in the driver's own process. Those that share a state work on threads, since kernels release the GIL."""

from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass

from islands.background import POLL, Background
from islands_core.arrays import Arrays
from islands_core.divided import DividedProblem, Job
from islands_core.host import Epoch, Host, Report, RoundCancelled, report_on
from islands_core.problem import Island


@dataclass
class _Shared:
    problem: DividedProblem
    state: Arrays
    threads: int


class LocalPool(Host):
    def __init__(self, threads: int, must_stop: Callable[[], bool]) -> None:
        super().__init__()
        self._threads, self._must_stop = threads, must_stop
        self._shared: dict[str, _Shared] = {}

    def add_shared(self, part: str, problem: DividedProblem, state: Arrays, islands: int) -> None:
        self._shared[part] = _Shared(problem, state, min(self._threads, islands))

    def advance(self, epoch: Epoch) -> list[Report]:
        if (shared := self._shared.get(epoch.part)) is None:
            return super().advance(epoch)
        problem = shared.problem
        if problem.next_round(shared.state) < epoch.done + epoch.generations:
            results = self._run(problem.jobs(shared.state), shared.threads)
            shared.state = shared.state | problem.combine(shared.state, results)
        return [report_on(problem, 0, Island.viewing(shared.state), epoch)]

    def snapshot(self, part: str) -> dict[int, Arrays]:
        return {0: self._shared[part].state} if part in self._shared else super().snapshot(part)

    def _run(self, jobs: Sequence[Job], threads: int) -> list[Arrays]:
        waiting, results = deque(enumerate(jobs)), {}

        def work() -> None:
            while (taken := _take(waiting)) is not None:
                results[taken[0]] = taken[1]()

        try:
            for thread in [Background("jobs", work) for _ in range(threads)]:
                while not thread.wait(POLL):
                    if self._must_stop():
                        raise RoundCancelled
                thread.result()
        finally:
            waiting.clear()
        return [results[index] for index in range(len(jobs))]


def _take(waiting: deque[tuple[int, Job]]) -> tuple[int, Job] | None:
    with suppress(IndexError):
        return waiting.popleft()
    return None
