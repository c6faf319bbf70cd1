"""The driver's account of one independent part of a run, such as one currency. The islands live in a pool."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from islands.checkpoints.format import StoredPart
from islands.config import Settings
from islands.engine.history import History
from islands.engine.migration import Migration
from islands.engine.task import Outcome
from islands.errors import InputError
from islands_core.arrays import Array, Arrays
from islands_core.host import Epoch, Report
from islands_core.problem import Cost, Defaults, Problem


class Snapshot(NamedTuple):
    generation: int
    islands: dict[int, Arrays]
    history: dict[str, Any]


class Part:
    def __init__(self, name: str, problem: Problem, settings: Settings, defaults: Defaults | None = None) -> None:
        self.name, self.problem, self.settings = name, problem, settings
        self.resolved = resolve(settings, defaults or problem.defaults)
        self.done = 0  # generations that are complete
        self.best: Array | None = None
        self.cost: Cost = math.inf
        self.best_generation = 0
        self.bound: Cost | None = None
        self.bound_steps_done = 0
        self.finished: int | None = None  # the generation at which the algorithm's own rule ended the last island
        self.history = History()
        self.snapshot = Snapshot(0, {}, self.history.to_json())
        self._in_transit = Migration({}, {})

    @property
    def proven(self) -> bool:
        return self.best is not None and self.bound is not None and self.cost <= self.bound

    @property
    def generations(self) -> int:
        """For the result. How far a search ran past its optimum depends on the clock, so that is left out."""
        return self.best_generation if self.proven else max(self.finished or self.done, self.best_generation)

    def offer(self, member: Array, cost: Cost, generation: int) -> None:
        """Only a strictly lower cost replaces the best, so the earliest member at a cost wins."""
        if self.best is None or cost < self.cost:
            self.best, self.cost, self.best_generation = np.array(member), _plain(cost), generation
            self.history.note_cost(generation, self.cost)

    def raise_bound(self, bound: Cost | None) -> None:
        if bound is not None and (self.bound is None or bound > self.bound):
            self.bound = _plain(bound)
            self.history.note_bound(self.done, self.bound)

    def next_epoch(self, most: int) -> Epoch:
        """Up to `most` generations, ending no later than the next migration."""
        every, migrants = self.resolved.migrate_every, self.resolved.migrants
        migrating = migrants > 0 and self.settings.islands > 1 and self.settings.topology != "none"
        count = min(most, every - self.done % every) if migrating else most
        end = self.done + count
        leaving = migrants if migrating and end and end % every == 0 else 0
        return Epoch(self.name, self.done, count, self._in_transit.arrivals, leaving, self.cost)

    def record(self, epoch: Epoch, reports: Sequence[Report], migration: Migration) -> None:
        """Take in an epoch's outcome. Its migrants arrive as the next one begins."""
        self.done = epoch.done + epoch.generations
        leader = min(reports, key=lambda report: (report.best_cost, report.best_generation, report.island))
        if leader.best is not None:
            self.offer(leader.best, leader.best_cost, leader.best_generation)
        if all(report.finished is not None for report in reports):
            self.finished = max(report.finished or 0 for report in reports)
        self.history.note_migration(self._in_transit.origins, reports)
        self._in_transit = migration
        self.history.note_islands(self.done, reports, self.problem.operators)

    def set_snapshot(self, islands: dict[int, Arrays]) -> None:
        """Remember the islands as they are now. If they are lost later, a checkpoint falls back on these."""
        self.snapshot = Snapshot(self.done, islands, self.history.to_json())

    def store(self) -> StoredPart:
        done, islands, history = Snapshot(self.done, {}, self.history.to_json()) if self.proven else self.snapshot
        record = {
            "resolved": self.resolved._asdict(),
            "done": done,
            "cost": self.cost,
            "best_generation": self.best_generation,
            "bound": self.bound,
            "bound_steps_done": self.bound_steps_done,
            "finished": self.finished,
            "history": history | {"costs": list(self.history.costs), "bounds": list(self.history.bounds)},
        }
        return StoredPart(record, self.outcome().member, islands)

    def outcome(self) -> Outcome:
        assert self.best is not None, "a part has a member once it has begun"
        return Outcome(self.problem, self.best, self.cost, self.bound)


def resolve(settings: Settings, defaults: Defaults) -> Defaults:
    """The user's settings over the problem's defaults."""
    population = settings.population or int(defaults.population)
    migrants = min(int(defaults.migrants), population) if settings.migrants is None else settings.migrants
    if migrants > population:
        raise InputError(f"{migrants} migrants cannot come from a population of {population}")
    return Defaults(population, settings.migrate_every or int(defaults.migrate_every), migrants, int(defaults.stall))


def _plain(cost: Cost) -> Cost:
    return cost.item() if isinstance(cost, np.generic) else cost
