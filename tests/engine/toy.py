"""A small problem in plain Python, and a task of several such parts."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pyarrow as pa

from islands.checkpoints.directory import read_checkpoint
from islands.config import Settings
from islands.engine.api import run_task
from islands.engine.task import Task
from islands_core.divided import DividedProblem
from islands_core.problem import Defaults, Island, Presolved, Problem


class Guess(Problem):
    """Find a hidden row of digits. Ties between islands are common, which tests how the best is chosen."""

    defaults = Defaults(population=5, migrate_every=7, migrants=2, stall=30)
    operators = ("change",)

    def __init__(self, width=60, bound=None, steps=()):
        self.hidden, self.bound, self.steps = np.arange(width) % 10, bound, steps

    def cost(self, member):
        return int((member != self.hidden).sum())

    def presolve(self):
        return Presolved(None, self.bound)

    def bound_steps(self):
        return self.steps

    def start(self, index, size, rng):
        members = np.random.default_rng(rng).integers(10, size=(size, len(self.hidden)))
        return Island.of(members, np.array([self.cost(row) for row in members]), rng, credit=np.zeros(1, np.int64))

    def evolve(self, island, done, count):
        members, costs, rng = island.population[:3]
        for generation in range(done + 1, done + count + 1):
            random = np.random.default_rng(rng)
            rng[0] = random.integers(2**63)
            at = random.integers(len(members))
            child = members[at].copy()
            child[random.integers(len(child))] = random.integers(10)
            if self.cost(child) <= costs[at]:
                island.extra["credit"][0] += self.cost(child) < costs[at]
                members[at], costs[at] = child, self.cost(child)
            island.note_best(generation)

    def check_member(self, member):
        if not ((member >= 0) & (member < 10)).all():
            raise ValueError("not digits")


@dataclass
class Guesses(Task):
    parts: dict
    kind = "toy"
    unit = "misses"

    def tables(self):
        return {"widths": pa.table({name: [len(problem.hidden)] for name, problem in self.parts.items()})}

    @classmethod
    def from_tables(cls, tables):
        raise NotImplementedError

    def problems(self, algorithm, options):
        return self.parts

    def format_cost(self, cost):
        return str(cost)

    def answer(self, outcomes, run):
        parts = {name: (best.member.tolist(), best.cost, best.bound) for name, best in outcomes.items()}
        return parts | {"generations": run.generations, "stopped_by": run.stopped_by}


def run(*problems, on_progress=None, **settings):
    task = Guesses(dict(zip("abc", problems or [Guess()], strict=False)))
    return run_task(task, Settings.build(**{"workers": 0} | settings), on_progress)


def stored_islands(run_dir):
    return {
        (part, index, name): array.tobytes()
        for part, stored in read_checkpoint(str(run_dir)).parts.items()
        for index, arrays in stored.islands.items()
        for name, array in arrays.items()
    }


class SharedGuess(Guess, DividedProblem):
    """Each job tries one digit in one place, and a round counts for three generations."""

    def __init__(self, on_job=None):
        super().__init__()
        self.on_job = on_job

    def start(self, index, size, rng):
        members = np.zeros((1, len(self.hidden)), np.int64)
        numbers = {"credit": np.zeros(1, np.int64), "jobs": np.array([size]), "round": np.zeros(1, np.int64)}
        return Island.of(members, np.array([self.cost(members[0])]), rng, **numbers)

    def next_round(self, state):
        return 3 * int(state["round"][0])

    def jobs(self, state):
        return [partial(self._try, state, job) for job in range(state["jobs"][0])]

    def _try(self, state, job):
        if self.on_job:
            self.on_job(self.next_round(state))
        random = np.random.default_rng([int(state["rng"][0]), state["round"][0], job])
        return {"place": random.integers(len(self.hidden), size=1), "digit": random.integers(10, size=1)}

    def combine(self, state, results):
        best = state["best"].copy()
        for result in results:
            if self.hidden[result["place"]] == result["digit"]:
                best[result["place"]] = result["digit"]
        cost = np.array([self.cost(best)])
        changes = {"round": state["round"] + 1, f"tried-{state['round'][0]}": results[-1]["place"]}
        if cost < state["best_cost"]:
            generation = np.array([self.next_round(state) + 1])
            changes |= {
                "best": best,
                "members": best[None],
                "best_cost": cost,
                "costs": cost,
                "best_generation": generation,
            }
        return changes

    evolve = DividedProblem.evolve
