"""Begin a part afresh: presolve it, and start its islands unless that proves it."""

import os

from islands.config import Settings
from islands.engine.part import Part
from islands.errors import InputError
from islands_core.arrays import Arrays
from islands_core.divided import DividedProblem
from islands_core.problem import Problem
from islands_core.rng import stream

COPIES = 3  # of every island: the live one, its snapshot, and the checkpoint being written


def initial_part(name: str, problem: Problem, settings: Settings) -> Part:
    part = Part(name, problem, settings)
    member, bound = problem.presolve()
    part.raise_bound(bound)
    if member is not None:
        part.offer(member, problem.cost(member), 0)
    if not part.proven:
        first = initial_island(part, 0)
        growth = problem.growth() if isinstance(problem, DividedProblem) else 0
        _check_memory(part, growth + sum(array.nbytes for array in first.values()))
        islands = {index: initial_island(part, index) if index else first for index in range(part.states)}
        part.set_snapshot(islands)
        for island in islands.values():
            part.offer(island["best"], island["best_cost"][0], 0)
    return part


def initial_island(part: Part, index: int) -> Arrays:
    size, islands = part.resolved.population, part.resolved.islands
    if isinstance(part.problem, DividedProblem):  # the population is the jobs of all islands together
        size = -(-max(size, islands) // part.states)
    try:
        island = part.problem.start(index, size, stream(part.settings.seed, index))
    except MemoryError as error:
        raise InputError(f"a population of {size:,} does not fit in memory") from error
    return island.arrays()


def _check_memory(part: Part, island_bytes: int) -> None:
    needed = COPIES * island_bytes * part.states
    if hasattr(os, "sysconf") and needed > os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"):
        raise InputError(
            f"{part.resolved.islands:,} islands of {part.resolved.population:,} members need {needed / 1e9:,.0f} GB, "
            "more memory than this machine has"
        )
