"""The default search: differencing, then levelling of perturbed and crossed members.

Where piles could be exactly equal, they are the zero-sum groups of a ledger in which each pile owes the mean. The
debt search is far better than levelling at hitting sums with a few large values, so each island runs one beside.
"""

import heapq
from functools import cached_property

import numpy as np

from islands_core.arrays import Array, Rng
from islands_core.debts.algorithms import debt_problem
from islands_core.debts.problem import DebtProblem
from islands_core.piles.differencing import largest_differencing
from islands_core.piles.exact import solve_exactly
from islands_core.piles.levelling import STEP_WORK, level
from islands_core.piles.problem import PILE, PilesProblem, fill_empty
from islands_core.problem import Defaults, Island, Presolved
from islands_core.rng import generator, stream
from islands_core.sums import workspace

ROOM = 1 << 12
WORK = 200_000  # of levelling in a generation: a millisecond or two
FIRST_STEPS = 12  # for each pile, before any island starts
MOST_FIRST_WORK = 1_000_000_000
MOST_SCATTERED = 4  # piles
MOST_AS_LEDGER = 5_000  # values
LEDGER = "ledger_"  # begins the names of the debt search's arrays
SCATTER, CROSSOVER, EXACT_PILES = range(3)


class PilesSearch(PilesProblem):
    defaults = Defaults(population=6, migrate_every=100, migrants=1, stall=3000)
    operators = ("scatter", "crossover", "exact piles")

    @cached_property
    def _bound(self) -> int:
        return self.bound()

    @cached_property
    def _first(self) -> Array:
        member = largest_differencing(self.values, self.piles)
        step = STEP_WORK + len(self.values) // 4 + 8 * min(ROOM, 2 ** min(30, len(self.values) // self.piles))
        return self._levelled(member, min(MOST_FIRST_WORK, FIRST_STEPS * self.piles * step), stream(0))

    @cached_property
    def _ledger(self) -> DebtProblem | None:
        if self._bound or len(self.values) > MOST_AS_LEDGER:
            return None
        return debt_problem(
            np.r_[self.values, np.full(self.piles, -self.total // self.piles)], None, {"search": "annealing"}
        )

    def presolve(self) -> Presolved:
        if self.cost(self._first) == self._bound:
            return Presolved(self._first, self._bound)
        best, proven = solve_exactly(self, self._first)
        return Presolved(best, self.cost(best) if proven else self._bound)

    def start(self, index: int, size: int, rng: Rng) -> Island:
        extra = {"credit": np.zeros(len(self.operators), np.int64)}
        if self._ledger:
            inner = self._ledger.start(index, self._ledger.defaults.population, stream(int(rng[0]), 1))
            extra |= {LEDGER + name: array for name, array in inner.to_arrays().items()}
        return Island.of(np.tile(self._first, (size, 1)), np.full(size, self.cost(self._first)), rng, **extra)

    def evolve(self, island: Island, done: int, count: int) -> None:
        population, inner = island.population, _inner(island) if self._ledger else None
        for generation in range(done + 1, done + count + 1):
            random = generator(population.rng)
            parent, mate = population.members[random.integers(len(population.members), size=2)]
            operator = int(random.integers(2))
            if self._ledger and inner:
                self._ledger.evolve(inner, generation - 1, 1)
                operator = EXACT_PILES if inner.population.best_generation[0] == generation else operator
            if operator == EXACT_PILES:
                assert self._ledger and inner
                child = self._exact_piles(self._ledger.groups(inner.population.best))
            else:
                child = self._scattered(parent, random) if operator == SCATTER else self._crossed(parent, mate, random)
            child = self._levelled(self._completed(child, random), WORK, population.rng)
            island.extra["credit"][operator] += self.cost(child) < population.best_cost[0]
            self.accept(island, child[None])
            island.note_best(generation)
        if inner:
            island.extra |= {LEDGER + name: array for name, array in inner.to_arrays().items()}

    def check(self, island: Island) -> None:
        super().check(island)
        if self._ledger:
            self._ledger.check(_inner(island))

    def _levelled(self, member: Array, work: int, rng: Rng) -> Array:
        level(self.values.copy(), member, self.piles, self._bound, work, workspace(ROOM), rng)
        fill_empty(member, self.piles)
        return member

    def _scattered(self, parent: Array, random: np.random.Generator) -> Array:
        struck = random.integers(self.piles, size=random.integers(2, MOST_SCATTERED + 1))
        return np.where(np.isin(parent, struck), PILE(-1), parent)

    def _crossed(self, parent: Array, mate: Array, random: np.random.Generator) -> Array:
        """One of the mate's more even piles moves in whole, and the piles that it takes from are scattered."""
        errors = np.abs(self.piles * self.heights(mate) - self.total)
        incoming = mate == min(random.integers(self.piles, size=2), key=lambda pile: errors[pile])
        child = np.where(np.isin(parent, parent[incoming]), PILE(-1), parent)
        child[incoming] = parent[incoming][0]
        return child

    def _exact_piles(self, groups: Array) -> Array:
        """Each group with one debtor is a pile."""
        labels, debtors = np.unique(groups[len(self.values) :], return_counts=True)
        pile_of = np.full(len(groups), -1, PILE)
        pile_of[labels[debtors == 1]] = np.arange((debtors == 1).sum())
        return pile_of[groups[: len(self.values)]]

    def _completed(self, member: Array, random: np.random.Generator) -> Array:
        """Put each value without a pile on the lowest, roughly the largest first."""
        loose = np.flatnonzero(member < 0)
        heights = np.zeros(self.piles, np.int64)
        np.add.at(heights, member[member >= 0], self.values[member >= 0])
        heap = sorted(zip(heights.tolist(), range(self.piles), strict=True))
        for item in loose[np.argsort(-self.values[loose] * random.uniform(0.3, 1, len(loose)))].tolist():
            height, member[item] = heap[0]
            heapq.heapreplace(heap, (height + int(self.values[item]), heap[0][1]))
        return member


def _inner(island: Island) -> Island:
    arrays = island.extra.items()
    return Island.from_arrays({name.removeprefix(LEDGER): array for name, array in arrays if name.startswith(LEDGER)})
