"""A genome and the user's functions, as a problem for the islands."""

import logging
import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from islands_core.arrays import Array, Rng
from islands_core.genomes.cells import STRONGER, Plan, Room, State, breed
from islands_core.genomes.digest import digest
from islands_core.genomes.distances import distance
from islands_core.genomes.form import CYCLE, GROUPS, WORDS, Form, Scratch, draw, is_member, signature
from islands_core.genomes.functions import Functions
from islands_core.genomes.odds import Odds
from islands_core.genomes.operators import CROSSOVERS, NAMES
from islands_core.problem import Defaults, Fault, Island, Presolved, Problem
from islands_core.rng import stream

log = logging.getLogger("islands")

# What a keyword promises, and another row for the same solution.
PROMISES: dict[int, tuple[str, Callable[[Form, Array], Array]]] = {
    CYCLE: ("the genome is cyclic, but rotating a member changes its cost", lambda _, row: np.roll(row, 1)),
    GROUPS: ("labels are interchangeable, but renaming them changes a cost", lambda form, row: (row + 1) % form.values),
    WORDS: ("a member is a set of words, but their order changes its cost", lambda form, row: np.roll(row, form.word)),
}
ODDS = ("operator", "strength")


class Pace(NamedTuple):
    population: int
    migrate_every: int
    turns: int  # of each cell without a gain, after which an island begins afresh. For each gene, if nothing searches
    floor: float  # of the odds


# A local search does in one child what takes mutation thousands, and leaves few children to learn the odds from.
MUTATING, SEARCHING = Pace(9, 5_000, 20, 0.1), Pace(12, 100, 15, 0.4)
LIVES = 4  # without a gain, that end a run with no other limit
WAIT = 0.25  # of an island's patience, before it lets migrants in


class Genome(Problem):
    """`initial` has rows that every island begins with. The operators have the crossovers first."""

    def __init__(
        self, form: Form, functions: Functions, operators: Sequence[str], initial: Array, bound: float | None
    ) -> None:
        self._form, self._functions, self._initial, self._bound = form, functions, initial, bound
        self._size = size = initial.shape[1]
        self.operators = tuple(operators)
        self.releases_gil = functions.suit_threads
        pace = SEARCHING if functions.searches else MUTATING
        self._turns, self._floor = pace.turns * (1 if functions.searches else size), pace.floor
        self.defaults = Defaults(pace.population, pace.migrate_every, 1, LIVES * pace.population * self._turns)

    def start(self, index: int, size: int, rng: Rng) -> Island:
        """The cells are founded in the first generations. Until then they hold a member that is always the same."""
        given = self._initial[:size]
        rows = given if len(given) else self._example()[None]
        repeated = np.arange(size) % len(rows)
        costs = np.array([self.cost(row) for row in given] or [self._example_cost])
        state = State(
            founded=np.array([len(given)], np.int64),
            least=np.array([costs.min()]),
            idle=np.zeros(size, np.int64),
            credit=np.zeros(len(self.operators), np.int64),
            **{name: np.zeros(1, np.int64) for name in ("turn", "born", "gained", "generation")},
        )
        strengths = 1 + int(math.log(max(1, self._size / 3), STRONGER))
        extra = state._asdict() | {"evaluations": np.zeros(1, np.int64)}
        for name, count in zip(ODDS, (len(self.operators), strengths), strict=True):
            odds = Odds(np.full(count, 1 / count), np.zeros(count), np.zeros(count))
            extra |= {f"{name}_{field}": array for field, array in odds._asdict().items()}
        return Island.of(rows[repeated], costs[repeated], rng, **extra)

    def evolve(self, island: Island, done: int, count: int) -> None:
        population, extra, cells = island.population, island.extra, len(island.population.costs)
        operators, strengths = (Odds(*(extra[f"{name}_{field}"] for field in Odds._fields)) for name in ODDS)
        plan, state = self._plan(cells), _state(island)
        room = Room(np.zeros(self._size, np.int64), np.zeros(cells, np.uint64), self._scratch())
        with self._functions.calling(self._size, extra["evaluations"]) as calls:
            breed(self._form, plan, calls, population, state, operators, strengths, room, done, count)

    def cost(self, member: Array) -> float:
        return self._functions.cost(member)

    def _digest(self) -> str:
        """Of what steers the search, but for the functions' code."""
        functions = self._functions
        return digest([self._form, self.operators, self._initial, functions.searches, *functions.data]).hex()

    def _try_functions(self) -> None:
        """Before a run begins. Raises a Fault."""
        self._functions.compile()
        first = self._example_cost = self.cost(self._example())  # anew: the data may have changed since the last run
        again = self.cost(self._example())
        if not math.isclose(first, again):
            raise Fault(f"the cost function gave {first} and then {again} for the same member: it must not vary")
        if self._form.kind in PROMISES:
            promise, disguise = PROMISES[self._form.kind]
            other = self.cost(disguise(self._form, self._example()))
            if not math.isclose(first, other, rel_tol=1e-6):
                log.warning("The search will be weaker than it could be: %s, from %s to %s.", promise, first, other)

    @cached_property
    def _example_cost(self) -> float:
        return self.cost(self._example())

    def _example(self) -> Array:
        """A random member that is the same in every run."""
        member = np.zeros(self._size, np.int64)
        draw(self._form, member, stream(0))
        return member

    def presolve(self) -> Presolved:
        return Presolved(None, self._bound)

    def accept(self, island: Island, migrants: Array) -> list[int]:
        """Only once it has stopped gaining by itself, or one good member would soon fill all islands. But mutation
        alone climbs so slowly that islands share their first climb."""
        state, cells = _state(island), len(island.population.costs)
        stuck = state.generation[0] - state.gained[0] >= WAIT * cells * self._turns
        if state.founded[0] < cells or not (stuck or (state.born[0] == 0 and not self._functions.searches)):
            return []
        return super().accept(island, migrants)

    def check_member(self, member: Array) -> None:
        if not is_member(self._form, np.array(member, np.int64), self._scratch().marks):
            raise ValueError("a row is no member of this genome")

    def check(self, island: Island) -> None:
        super().check(island)
        state, population = _state(island), island.population
        if not 0 <= state.turn[0] < len(population.costs) or not 0 <= state.founded[0] <= len(population.costs):
            raise ValueError("a cell is out of range")
        worst = np.argmax(population.costs)  # only these two, since a cost may be slow
        for member, stored in (
            (population.best, population.best_cost[0]),
            (population.members[worst], population.costs[worst]),
        ):
            if not math.isclose(cost := self.cost(member), stored):
                raise ValueError(f"a member costs {cost}, not {stored}")

    def fingerprint(self, member: Array) -> bytes:
        return int(signature(self._form, np.array(member, np.int64), self._scratch().marks)).to_bytes(8)

    def distance(self, first: Array, second: Array) -> float:
        return distance(self._form, first, second)

    def _plan(self, cells: int) -> Plan:
        codes = np.array([NAMES.index(name) for name in self.operators], np.int64)
        crossovers = sum(name in CROSSOVERS for name in self.operators)
        return Plan(codes, crossovers, math.isqrt(cells), self._floor, cells * self._turns)

    def _scratch(self) -> Scratch:
        return Scratch.of(self._size, self._form.values)


def _state(island: Island) -> State:
    return State(*(island.extra[name] for name in State._fields))
