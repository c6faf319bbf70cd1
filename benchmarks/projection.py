"""Project the search of a large ledger onto many cores, from the measured times of its jobs, transfers and calls."""

import heapq
import pickle
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple, TypeVar

from benchmarks.common import heading, load, table
from islands_cluster.actor import pack
from islands_cluster.session import ray_session
from islands_cluster.shared import batch_size
from islands_core.debts.algorithms import debt_problem
from islands_core.debts.setpacking.schedule import Position
from islands_core.divided import DividedProblem
from islands_core.rng import stream

T = TypeVar("T")
NAME, CORES = "ledger-100000-300000000", (2, 16, 64)
CALLS, PAYLOAD = 300, 4_000_000


class Round(NamedTuple):
    episode: int
    planning: float  # seconds in which each worker works out the jobs
    jobs: list[float]
    combining: float
    result_bytes: int
    change_bytes: int


class Overheads(NamedTuple):
    call: float  # of the driver's CPU
    round_trip: float
    byte: float  # from one actor to another


def _timed(work: Callable[[], T]) -> tuple[T, float]:
    began = time.thread_time()
    return work(), time.thread_time() - began


def _rounds(problem: DividedProblem, seconds: float) -> Iterator[Round]:
    state = problem.start(0, problem.defaults.population, stream(1, 0)).arrays()
    with ThreadPoolExecutor(2) as threads:
        while seconds > 0:
            jobs, planning = _timed(lambda state=state: problem.jobs(state))
            results, times = zip(*threads.map(_timed, jobs), strict=True)
            sent = [pack(result) for result in results]
            changes, combining = _timed(
                lambda state=state, sent=sent: pack(problem.combine(state, [*map(pickle.loads, sent)]))
            )
            episode = Position.of(state["position"]).episode
            yield Round(episode, planning, list(times), combining, sum(map(len, sent)), len(changes))
            state, seconds = state | pickle.loads(changes), seconds - sum(times)


def _overheads() -> Overheads:
    import ray

    @ray.remote(enable_task_events=False)
    class Echo:
        @ray.method(num_returns=2)
        def make(self, size: int, *_: bytes) -> tuple[None, bytes]:
            return None, bytes(size)

    first, second = Echo.remote(), Echo.remote()
    changes = first.make.remote(PAYLOAD // 10)[1]
    ray.get(second.make.remote(0, changes))
    began, spent = time.perf_counter(), time.process_time()
    for _ in range(CALLS):
        ray.get(ray.wait([first.make.remote(0, changes)[0]])[0])
    call, round_trip = (time.process_time() - spent) / CALLS, (time.perf_counter() - began) / CALLS
    began = time.perf_counter()
    for _ in range(20):
        ray.get(second.make.remote(0, first.make.remote(PAYLOAD)[1]))
    return Overheads(call, round_trip, (time.perf_counter() - began) / 20 / PAYLOAD)


def _seconds(measured: Round, cores: int, overheads: Overheads) -> float:
    """As the pool hands out jobs. The driver makes one call at a time, and one actor sends the changes to all."""
    free, driver, given = [(0.0, worker) for worker in range(cores)], 0.0, 0
    while given < len(measured.jobs):
        (idle_from, worker), count = heapq.heappop(free), batch_size(len(measured.jobs) - given, cores)
        catching_up = 0.0 if idle_from else measured.change_bytes * overheads.byte
        driver = max(driver, idle_from) + max(overheads.call, catching_up)
        work = sum(measured.jobs[given : given + count]) + (0.0 if idle_from else measured.planning)
        heapq.heappush(free, (driver + overheads.round_trip + work, worker))
        given += count
    gathering = measured.result_bytes * overheads.byte + overheads.round_trip
    return max(free)[0] + gathering + measured.combining + measured.planning


def _row(label: str, rounds: Sequence[Round], overheads: Overheads) -> list[object]:
    alone = sum(each.planning + sum(each.jobs) + each.combining for each in rounds)
    return [label, len(rounds), alone, *(alone / sum(_seconds(each, n, overheads) for each in rounds) for n in CORES)]


def main(seconds: float = 300) -> None:
    with ray_session(None, 2):
        overheads = _overheads()
    problem = debt_problem(load(NAME), None, {})
    assert isinstance(problem, DividedProblem)
    problem.warm_up()
    rounds = list(_rounds(problem, seconds))
    heading(
        "Projection onto many cores",
        f"{NAME}. A call costs the driver {1e6 * overheads.call:.0f} µs, a round trip takes "
        f"{1e3 * overheads.round_trip:.1f} ms, and actors exchange {1e-6 / overheads.byte:,.0f} MB a second.",
    )
    spans = {
        "The first two episodes": [r for r in rounds if r.episode < 2],
        "Later": [r for r in rounds if r.episode >= 2],
    }
    header = ["Span", "Rounds", "Seconds on one core", *(f"Projected speed-up, {cores} cores" for cores in CORES)]
    table(header, (_row(label, span, overheads) for label, span in (spans | {"All": rounds}).items()))
