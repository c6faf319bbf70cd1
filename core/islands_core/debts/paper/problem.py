"""The paper's genetic algorithm and its baseline, RandomSearch, as problems for the islands.

Neither reduces the ledger nor starts from a greedy plan, so that their results compare with the paper's.
"""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from islands_core.arrays import Array, Rng
from islands_core.debts import partition
from islands_core.debts.bounds import counting_bound
from islands_core.debts.paper.chromosome import Ledger, fitness, gene_type
from islands_core.debts.paper.generations import Operators, breed, draw, room_for
from islands_core.debts.paper.mutation import MUTATIONS
from islands_core.debts.paper.recombination import RECOMBINATIONS
from islands_core.debts.problem import DebtProblem
from islands_core.problem import Defaults, Island, Presolved


@dataclass(frozen=True)
class PaperOptions:
    """The defaults are those of the paper's second and third experiments."""

    recombination: str = "recomb2"
    mutation: str = "mut1"
    mutation_rate: float = 0.75
    elites: int = 5

    def __post_init__(self) -> None:
        for option, choices in (("recombination", RECOMBINATIONS), ("mutation", MUTATIONS)):
            if getattr(self, option) not in choices:
                raise ValueError(f"{option} must be one of {', '.join(choices)}, not {getattr(self, option)!r}")
        rate = self.mutation_rate
        if isinstance(rate, bool) or not isinstance(rate, int | float) or not 0 <= rate <= 1:
            raise ValueError(f"mutation_rate must be a number from 0 to 1, not {rate!r}")
        if isinstance(self.elites, bool) or not isinstance(self.elites, int) or self.elites < 0:
            raise ValueError(f"elites must be a whole number, 0 or more, not {self.elites!r}")


class RandomSearch(DebtProblem):
    """Members are chromosomes, and each generation draws them all anew."""

    defaults = Defaults(population=80, migrate_every=1000, migrants=2, stall=20_000)

    def __init__(self, balances: Array) -> None:
        self.balances = np.array(balances, np.int64)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Ray delivers read-only arrays, for which numba would compile everything again."""
        vars(self).update(state, balances=state["balances"].copy())

    def presolve(self) -> Presolved:
        """Only a bound, unless nothing is owed and so there is nothing to search."""
        return Presolved(None if self.balances.any() else self._in_order(), counting_bound(self.balances))

    def start(self, index: int, size: int, rng: Rng) -> Island:
        members, costs = np.tile(self._in_order(), (size, 1)), np.zeros(size, np.int64)
        draw(self.balances, members, costs, rng)
        return Island.of(members, costs, rng, credit=np.zeros(len(self.operators), np.int64))

    def evolve(self, island: Island, done: int, count: int) -> None:
        population = island.population
        for generation in range(done + 1, done + count + 1):
            draw(self.balances, population.members, population.costs, population.rng)
            island.note_best(generation)

    def cost(self, member: Array) -> int:
        return len(member) - fitness(self.balances, np.require(member, requirements=("C", "W")))

    def groups(self, member: Array) -> Array:
        closes = np.cumsum(self.balances[member]) == 0
        labels = np.zeros(len(member), np.int32)
        labels[member] = np.cumsum(closes) - closes
        return labels

    def fingerprint(self, member: Array) -> bytes:
        return partition.fingerprint(self.balances, self.groups(member))

    def distance(self, first: Array, second: Array) -> float:
        return partition.distance(self.balances, self.groups(first), self.groups(second))

    def check_member(self, member: Array) -> None:
        if not np.array_equal(np.sort(member), self._in_order()):
            raise ValueError("a chromosome is not a permutation of the entities")

    def _in_order(self) -> Array:
        return np.arange(len(self.balances), dtype=gene_type(len(self.balances)))


class GeneticAlgorithm(RandomSearch):
    """Starts as RandomSearch does, and breeds from there."""

    def __init__(self, balances: Array, options: PaperOptions) -> None:
        super().__init__(balances)
        self.options = options
        self.operators = (options.mutation, options.recombination)

    def evolve(self, island: Island, done: int, count: int) -> None:
        options, population = self.options, island.population
        if not len(self.balances):
            return
        operators = Operators(
            RECOMBINATIONS.index(options.recombination), MUTATIONS.index(options.mutation), float(options.mutation_rate)
        )
        ledger = Ledger.of(self.balances)
        # However small the population, one descendant survives.
        room = room_for(ledger, population.members, min(options.elites, len(population.members) - 1))
        breed(ledger, population, island.extra["credit"], operators, room, done, count)


def paper_problem(balances: Array, algorithm: str, options: Mapping[str, Any]) -> DebtProblem:
    """The problem for the algorithm "paper" or "random"."""
    known = [field.name for field in fields(PaperOptions)] if algorithm == "paper" else []
    for option in options:
        if option not in known:
            advice = f"choose from {', '.join(known)}" if known else "it has none"
            raise ValueError(f"unknown option {option!r} for the algorithm {algorithm!r}: {advice}")
    return GeneticAlgorithm(balances, PaperOptions(**options)) if algorithm == "paper" else RandomSearch(balances)
