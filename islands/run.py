"""Run a task, resume a run, or read one, from Python."""

import logging
import os
import signal
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from islands.checkpoint import Checkpoint
from islands.config import Settings
from islands.driver import A, OnProgress, Progress, conclude, drive
from islands.errors import InputError
from islands.founding import restore
from islands.history import History
from islands.run_directory import read_checkpoint
from islands.task import Answer, RunInfo, Task, task_class
from islands.watch import watching

__all__ = ["OnProgress", "Progress", "StoredRun", "load_result", "read_checkpoint", "read_run", "resume", "run_task"]

log = logging.getLogger("islands")

OWN_PROBLEM = "own"  # the kind of a run that `evolve` started
RAY_EXIT_SECONDS = 60.0


@dataclass(frozen=True)
class StoredRun:
    """A run as its newest checkpoint has it."""

    task: Task[Answer]
    settings: Settings
    answer: Answer
    info: RunInfo
    histories: dict[str, History]


def run_task(
    task: Task[A], settings: Settings, on_progress: OnProgress | None = None, *, started: float | None = None
) -> A:
    """Search, or carry on if the run directory holds this run. The time limit counts from `started` (monotonic)."""
    return _run(task, settings, on_progress, started, resuming=False)


def run_with_keywords(
    build: Callable[..., Task[A]], reading: type, keywords: Mapping[str, Any], on_progress: OnProgress | None
) -> A:
    """The keywords that the TypedDict `reading` names go to `build`. The others are settings."""
    started, settings = time.monotonic(), dict(keywords)
    given = {name: settings.pop(name) for name in reading.__annotations__ if name in settings}
    checked = Settings.build(**settings)
    return run_task(build(**given), checked, on_progress, started=started)


def resume(
    run_dir: str | os.PathLike[str],
    *,
    generations: int | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    address: str | None = None,
    checkpoint_every: float | None = None,
    on_progress: OnProgress | None = None,
) -> Any:
    """Carry on from the newest checkpoint, and return the kind of result that the run began for.

    `generations` is the total, those already run included. With neither limit, the run's own limits apply again.
    """
    task, settings = take_up(
        os.fspath(run_dir),
        generations=generations,
        time_limit=time_limit,
        workers=workers,
        address=address,
        checkpoint_every=checkpoint_every,
    )
    return _run(task, settings, on_progress, None, resuming=True)


def load_result(run_dir: str | os.PathLike[str]) -> Any:
    """The best result in a run directory, also while its run is live. It writes nothing."""
    return read_run(run_dir).answer


def read_run(run_dir: str | os.PathLike[str]) -> StoredRun:
    location = os.fspath(run_dir)
    checkpoint = read_checkpoint(location)
    task, settings = _stored_task(checkpoint, location), checkpoint.settings
    parts = restore(task.problems(settings.algorithm, settings.options), checkpoint, settings, islands=False)
    answer, info = conclude(task, parts, settings.seed, checkpoint.stopped_by, location)
    return StoredRun(task, settings, answer, info, {part.name: part.history for part in parts})


def take_up(run_dir: str, **changes: Any) -> tuple[Task[Answer], Settings]:
    """The stored task, and its settings with the changes that are not None."""
    checkpoint = read_checkpoint(run_dir)
    stored, given = checkpoint.settings, {name: value for name, value in changes.items() if value is not None}
    if "generations" in given:
        given.setdefault("time_limit", None)
    elif "time_limit" in given and checkpoint.stopped_by == "generations":
        given["generations"] = None  # more time extends a run that has had its generations
    return _stored_task(checkpoint, run_dir), replace(stored, run_dir=run_dir, **given)


def _stored_task(checkpoint: Checkpoint, run_dir: str) -> Task[Answer]:
    if checkpoint.kind == OWN_PROBLEM:
        raise InputError(f"{run_dir} holds a run of your own problem: pass it to islands.evolve with this run_dir")
    try:
        return task_class(checkpoint.kind).from_tables(checkpoint.tables)
    except (ValueError, LookupError, TypeError) as error:
        raise InputError(f"the input stored in {run_dir} cannot be used: {error}") from error


def _run(task: Task[A], settings: Settings, on_progress: OnProgress | None, started: float | None, resuming: bool) -> A:
    with watching(started) as watch:
        ending = drive(task, settings, watch, on_progress, resuming)
    if ending.workers:
        hurried = watch.signal is not None
        ending.workers.wait(1.0 if hurried else min(RAY_EXIT_SECONDS, max(0.0, watch.time_left())))
    if ending.unsaved:
        log.error("The last checkpoint was not written: %s", ending.unsaved)
    if watch.signal == signal.SIGTERM:
        signal.raise_signal(signal.SIGTERM)  # the run is saved, and the process was asked to end
    if ending.failure:
        raise ending.failure
    return ending.answer
