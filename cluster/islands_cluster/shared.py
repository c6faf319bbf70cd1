"""Islands that divide the work on one state, in Ray actors.

The driver hands out jobs and passes references on. Results go through the object store to the actor that combines
them, and each round's changes from there to all. The state depends on nothing but the rounds, so after any failure they
are run again from the driver's snapshot.
"""

import time
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import TypeVar
from weakref import WeakKeyDictionary

import ray

from islands_cluster.errors import ClusterError
from islands_cluster.patches import from_patches, to_patches
from islands_cluster.workers import POLL, Worker, WorkerGroup, WorkerLost
from islands_core.arrays import Arrays
from islands_core.host import Epoch, Report, RoundCancelled

T = TypeVar("T")

REPLAY_SECONDS = 5.0  # of search between snapshots
FAILURES = 6  # within one epoch, that mean the jobs themselves kill their actors


def batch_size(jobs_left: int, workers: int) -> int:
    """Ever smaller, so that all workers end at about the same time."""
    return -(-jobs_left // (3 * workers))


def next_worker(workers: Sequence[T], busy: Iterable[T], answered: Collection[T], jobs_left: int) -> T | None:
    """An idle one, or else one that has a single batch, so that it need not wait a round trip for the next.

    No batch waits behind the round's first, which is the longest. The last jobs go to whoever is free.
    """
    batches = Counter(busy)
    idle = [worker for worker in workers if not batches[worker]]
    single = [worker for worker in workers if batches[worker] == 1 and (worker is not workers[0] or worker in answered)]
    return next(iter((idle if jobs_left else []) + (single if jobs_left > len(workers) else [])), None)


class SharedPart:
    def __init__(
        self, name: str, problem: ray.ObjectRef, islands: int, group: WorkerGroup, must_stop: Callable[[], bool]
    ) -> None:
        self.name, self.problem, self.islands = name, problem, islands
        self._group, self._must_stop = group, must_stop
        self.restart({})

    def restart(self, state: Arrays) -> None:
        self._snapshot, self._snapshot_round = state, 0
        self._stored: ray.ObjectRef | None = None  # the snapshot, once a worker has needed it
        self._changes: dict[int, ray.ObjectRef] = {}  # by the number of rounds that they complete
        self._rounds = 0  # that the driver was told of
        self._held: WeakKeyDictionary[Worker, int] = WeakKeyDictionary()  # the rounds in each worker's replica
        self._reached, self._jobs, self._next_round = 0, 0, 0  # rounds that are run, and what follows them
        self._seconds = 0.0

    def load(self, worker: Worker) -> ray.ObjectRef:
        return worker.actor.load_shared.remote(self.name, self.problem)

    def advance(self, epoch: Epoch) -> Report:
        return self._recovering(lambda: self._advance(epoch))

    def snapshot(self) -> Arrays:
        """Unless something was lost it needs no actor, so it also serves after a round was given up."""
        return self._recovering(self._renew_snapshot)

    def _recovering(self, work: Callable[[], T]) -> T:
        for _ in range(FAILURES):
            try:
                while self._reached < self._rounds:
                    self._round(Epoch(self.name, 0, 0, {}, 0, 0))
                return work()
            except WorkerLost:
                # A node takes all its actors with it. Asking each finds them at once.
                self._group.gather({worker: self.load(worker) for worker in self._group.serving})
                self._reached, self._jobs = self._snapshot_round, 0
                self._changes.clear()
                self._held.clear()
        raise ClusterError(f"actors died {FAILURES} times over on the same round: they may be out of memory")

    def _renew_snapshot(self) -> Arrays:
        for number in range(self._snapshot_round + 1, self._rounds + 1):
            changes = from_patches(self._group.fetch(self._changes[number]), self._snapshot)
            self._snapshot, self._snapshot_round, self._stored = self._snapshot | changes, number, None
        # The last changes are kept, since most workers have yet to see them.
        self._changes = {number: ref for number, ref in self._changes.items() if number == self._rounds}
        self._seconds = 0.0
        return self._snapshot

    def _advance(self, epoch: Epoch) -> Report:
        if self._seconds > REPLAY_SECONDS:
            self._renew_snapshot()
        if not self._jobs or self._next_round >= epoch.done + epoch.generations:
            report = self._take_stock(epoch)
            if self._next_round >= epoch.done + epoch.generations:
                return report
        began = time.monotonic()
        report = self._round(epoch)
        self._rounds, self._seconds = self._reached, self._seconds + time.monotonic() - began
        return report

    def _take_stock(self, epoch: Epoch) -> Report:
        self._group.wait_for_workers()
        worker = self._group.serving[0]
        self._group.answer(worker, self._start_jobs(worker, range(0))[0])
        return self._combine(worker, epoch, [])[0]

    def _round(self, epoch: Epoch) -> Report:
        if not self._jobs:
            self._take_stock(epoch)
        self._group.wait_for_workers()
        workers, given, results = self._group.serving[: self.islands], 0, []
        running: dict[ray.ObjectRef, Worker] = {}
        answered: set[Worker] = set()
        while given < self._jobs or running:
            while worker := next_worker(workers, running.values(), answered, self._jobs - given):
                count = batch_size(self._jobs - given, len(workers))
                receipt, batch = self._start_jobs(worker, range(given, given + count))
                running[receipt], given = worker, given + count
                results.append(batch)
            for receipt in self._ended(list(running)):
                self._group.answer(last := running.pop(receipt), receipt)
                answered.add(last)
        report, changes = self._combine(last, epoch, results)
        self._reached += 1
        self._changes[self._reached] = changes
        ray.wait([changes], timeout=0)  # starts fetching them, so that a snapshot need not wait
        return report

    def _ended(self, receipts: list[ray.ObjectRef]) -> list[ray.ObjectRef]:
        self._group.check_cancelled()
        if self._must_stop():
            raise RoundCancelled
        ray.wait(receipts, timeout=POLL)
        return ray.wait(receipts, num_returns=len(receipts), timeout=0)[0]

    def _start_jobs(self, worker: Worker, indices: range) -> tuple[ray.ObjectRef, ray.ObjectRef]:
        """The call carries whatever the worker's replica lacks."""
        held, updates = self._held.get(worker), []
        if held is None:
            self.load(worker)
        afresh = held is None or (held < self._reached and held + 1 not in self._changes)
        if held is None or afresh:
            self._stored = self._stored or ray.put(to_patches(self._snapshot, {}))
            held, updates = self._snapshot_round, [self._stored]
        updates += [self._changes[number] for number in range(held + 1, self._reached + 1)]
        self._held[worker] = self._reached
        return worker.actor.run_jobs.remote(self.name, indices, afresh, *updates)

    def _combine(self, worker: Worker, epoch: Epoch, results: list[ray.ObjectRef]) -> tuple[Report, ray.ObjectRef]:
        summary, changes = worker.actor.combine.remote(epoch, *results)
        report, self._jobs = self._group.answer(worker, summary)
        self._next_round = report.next_round
        return report, changes
