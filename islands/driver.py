"""One command's share of a run: take it up, search, save it, and give the answer."""

import logging
import math
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from islands.archipelago import Archipelago
from islands.checkpoint import Checkpoint
from islands.config import Settings
from islands.errors import InputError, IslandsError
from islands.founding import difference, found, restore
from islands.part import Part
from islands.run_directory import RunDirectory
from islands.task import Answer, RunInfo, Task
from islands.watch import Watch
from islands.workers import Workers
from islands_cluster.errors import ClusterError
from islands_core.problem import Cost

log = logging.getLogger("islands")
A = TypeVar("A", bound=Answer)

PROGRESS_SECONDS = 0.2
# What a time limit sets aside for checking and writing the result: a fixed time, and more for each row of input.
OUTPUT_SECONDS = 0.3
OUTPUT_SECONDS_PER_ROW = 8e-6


@dataclass(frozen=True)
class Progress:
    """Where a run stands. Costs and bounds are summed over its parts; for a ledger they count payments."""

    generation: int
    cost: Cost
    bound: Cost | None
    summary: str  # the cost and the bound for people, in the input's units
    rate: float  # generations a second
    elapsed: float  # seconds
    time_left: float | None  # an estimate
    on_ray: bool


OnProgress = Callable[[Progress], object]


@dataclass(frozen=True)
class Ending(Generic[A]):
    """A run gives its best answer even when it fails."""

    answer: A
    info: RunInfo
    failure: IslandsError | None  # what cut the search short
    unsaved: IslandsError | None  # why the last checkpoint is missing
    workers: Workers | None  # perhaps still shutting down


def drive(
    task: Task[A], settings: Settings, watch: Watch, on_progress: OnProgress | None, resuming: bool = False
) -> Ending[A]:
    """Start the run, or carry on if its run directory holds it already."""
    watch.time_limit = settings.time_limit
    problems = task.problems(settings.algorithm, settings.options)
    with closing(RunDirectory(settings.run_dir)) as directory:
        stored = directory.open()
        if stored is None and resuming:
            raise IslandsError(f"the checkpoints in {settings.run_dir} can no longer be read")
        if stored is None:
            parts = [found(name, problem, settings) for name, problem in problems.items()]
        elif differing := difference(task, problems, settings, stored):
            raise InputError(
                f"{settings.run_dir} holds another run (it differs in its {differing}): "
                "choose another run directory, or resume that run"
            )
        else:
            parts = restore(problems, stored, settings, islands=True)
            log.info("Resuming from generation %s.", f"{max((part.done for part in parts), default=0):,}")
        del stored
        with watch.catching_signals():
            return _Driver(task, settings, parts, watch, directory, on_progress).run()


def conclude(
    task: Task[A], parts: Sequence[Part], seed: int, stopped_by: str, run_dir: str | None
) -> tuple[A, RunInfo]:
    info = RunInfo(max((part.generations for part in parts), default=0), seed, stopped_by, run_dir)
    return task.answer({part.name: part.outcome() for part in parts}, info), info


class _Driver(Generic[A]):
    def __init__(
        self,
        task: Task[A],
        settings: Settings,
        parts: Sequence[Part],
        watch: Watch,
        directory: RunDirectory,
        on_progress: OnProgress | None,
    ) -> None:
        self._task, self._settings, self._parts = task, settings, parts
        self._watch, self._directory, self._on_progress = watch, directory, on_progress
        self._archipelago = Archipelago(parts, settings, watch, self._report_if_due)
        self._blank = Checkpoint(task.kind, task.tables(), settings, {}, "")
        rows = max((table.num_rows for table in self._blank.tables.values()), default=0)
        self._output_seconds = OUTPUT_SECONDS + OUTPUT_SECONDS_PER_ROW * rows
        self._archipelago.reserve = self._output_seconds
        self._saved_at = watch.elapsed()
        self._reported_at = -math.inf

    def run(self) -> Ending[A]:
        directory, stopped_by, failure = self._directory, "interrupted", None
        try:
            if directory.location and any(part.searching for part in self._parts):
                self._save("interrupted")
            stopped_by = self._archipelago.run(self._save_if_due)
        except (IslandsError, ClusterError) as error:
            failure = error if isinstance(error, IslandsError) else IslandsError(str(error))
        finally:
            stopped_by = self._finish(stopped_by)
        self._report()
        run_dir = directory.location if directory.has_checkpoint else None
        answer, info = conclude(self._task, self._parts, self._settings.seed, stopped_by, run_dir)
        unsaved = directory.failure if self._settings.run_dir else None  # a folder nobody asked for is only warned of
        return Ending(answer, info, failure, unsaved, self._archipelago.workers)

    def _finish(self, stopped_by: str) -> str:
        """Also after an error, in a callback for example. A run with no directory makes one only for a signal."""
        directory = self._directory
        saving = bool(directory.busy or directory.location or self._watch.signal)
        self._archipelago.close(keep=saving)
        if all(part.proven for part in self._parts):
            stopped_by = "optimal"
        if saving:
            self._save(stopped_by)
            directory.flush()
        return stopped_by

    def _save(self, stopped_by: str) -> None:
        parts = {part.name: part.store() for part in self._parts}
        self._directory.save(replace(self._blank, parts=parts, stopped_by=stopped_by))
        self._saved_at = self._watch.elapsed()

    def _save_if_due(self) -> None:
        self._archipelago.reserve = self._output_seconds + 1.5 * self._directory.write_seconds
        if self._watch.elapsed() - self._saved_at >= self._settings.checkpoint_every and not self._directory.busy:
            self._archipelago.keep()
            self._save("interrupted")  # which is true if this checkpoint turns out to be the last

    def _report_if_due(self) -> None:
        if self._watch.elapsed() - self._reported_at >= PROGRESS_SECONDS:
            self._report()

    def _report(self) -> None:
        self._reported_at = self._watch.elapsed()
        if self._on_progress is None:
            return
        task, parts, archipelago = self._task, self._parts, self._archipelago
        cost, bounds = sum(part.cost for part in parts), [part.bound for part in parts if part.bound is not None]
        bound = sum(bounds) if len(bounds) == len(parts) else None
        summary = f"{task.unit} {task.format_cost(cost)}"
        if bound is not None:
            summary += f", bound {task.format_cost(bound)}"
        ahead = archipelago.time_ahead()
        self._on_progress(
            Progress(
                generation=max((part.done for part in parts), default=0),
                cost=cost,
                bound=bound,
                summary=summary,
                rate=archipelago.rate(),
                elapsed=self._reported_at,
                time_left=ahead if ahead < math.inf else None,
                on_ray=archipelago.on_ray,
            )
        )
