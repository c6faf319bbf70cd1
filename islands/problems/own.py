"""Run a problem of the user's own on the islands."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar, Self, TextIO, Unpack

import numpy as np
import pyarrow as pa

from islands.config import RunOptions, Settings
from islands.engine.api import run_task
from islands.engine.progress import OnProgress
from islands.engine.task import OWN_PROBLEM, AbsentProblem, Outcome, RunInfo, Task
from islands.errors import InputError, IslandsError
from islands.tables.output import write_table
from islands.tables.terminal import show_table
from islands_core.arrays import Array
from islands_core.genomes.problem import Genome
from islands_core.problem import Cost, Fault, Island, Problem
from islands_core.rng import stream

PART = "problem"


@dataclass(frozen=True, eq=False)
class Evolved:
    """The best member that `evolve` found."""

    best: Array
    cost: Cost
    bound: Cost | None
    optimal: bool
    generations: int
    seed: int
    stopped_by: str
    run_dir: str | None

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"best": self.best.tolist()}

    def summary(self) -> str:
        return f"cost {self.cost}" + ("; optimal" if self.optimal else "")

    def to_arrow(self) -> pa.Table:
        return pa.table({"best": self.best})

    def show(self, file: TextIO) -> None:
        show_table(file, self.to_arrow())

    def write(self, path: str | Path) -> None:
        write_table(self.to_arrow(), path)


@dataclass(frozen=True)
class OwnTask(Task[Evolved]):
    kind: ClassVar[str] = OWN_PROBLEM
    unit: ClassVar[str] = "cost"
    problem: Problem

    def tables(self) -> dict[str, pa.Table]:
        """The problem itself is never stored. It is known again by its class's name and the costs of a fixed start."""
        island = self.problem.start(0, self.problem.defaults.population, stream(0))
        _check_start(self.problem, island)
        costs = [f"{cost:.9g}" if isinstance(cost, float) else str(cost) for cost in island.population.costs.tolist()]
        known_by = {"class": [type(self.problem).__name__], "costs": [" ".join(costs)]}
        if isinstance(self.problem, Genome):
            known_by["genome"] = [self.problem._digest()]
        return {"problem": pa.table(known_by)}

    @classmethod
    def from_tables(cls, tables: Mapping[str, pa.Table]) -> Self:
        return cls(AbsentProblem())

    def problems(self, algorithm: str | None, options: Mapping[str, Any]) -> dict[str, Problem]:
        if algorithm or options:
            raise InputError("your own problem is its own algorithm, and takes no algorithm or options here")
        return {PART: self.problem}

    def format_cost(self, cost: Cost) -> str:
        return f"{cost:,.10g}" if isinstance(cost, float) else f"{cost:,}"

    def answer(self, outcomes: Mapping[str, Outcome], run: RunInfo) -> Evolved:
        best = outcomes[PART]
        return Evolved(best.member, best.cost, best.bound, run.stopped_by == "optimal", **vars(run))


def evolve(problem: Problem, *, on_progress: OnProgress | None = None, **settings: Unpack[RunOptions]) -> Evolved:
    """Minimise a problem's cost on the islands. To resume, call it again with the same problem and `run_dir`."""
    if not isinstance(problem, Problem):
        raise InputError(f"evolve needs a genome, or an instance of a subclass of islands.Problem, not {problem!r}")
    task, checked = OwnTask(problem), Settings.build(**settings)
    try:
        if isinstance(problem, Genome):
            problem._try_functions()
        task.tables()  # a faulty `start` is refused before anything is written
        return run_task(task, checked, on_progress)
    except Fault as fault:  # before the search began
        raise IslandsError(str(fault)) from fault.__cause__


def _check_start(problem: Problem, island: Island) -> None:
    if not isinstance(island, Island):
        raise InputError("start must return an Island, such as Island.of(members, costs, rng)")
    members, costs = island.population.members, island.population.costs
    if members.ndim != 2 or costs.shape != (len(members),):
        raise InputError("start must give members as the rows of one array, and one cost for each")
    for name, array in (island.population._asdict() | island.extra).items():
        if not isinstance(array, np.ndarray) or array.dtype.kind not in "biuf":
            raise InputError(f"an island holds only numpy arrays of numbers, and {name!r} is not one")
    if not np.isfinite(costs).all():
        raise InputError("costs must be finite")
    if problem.operators and len(island.extra.get("credit", ())) != len(problem.operators):
        raise InputError("a problem with operators needs an extra array 'credit', with one count for each")
