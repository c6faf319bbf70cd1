"""A network of debts as a problem for the islands."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from islands_core.arrays import Array, Arrays, Rng
from islands_core.divided import DividedProblem, Job
from islands_core.networks.graph import Graph
from islands_core.networks.least_cost import cheapest_flow
from islands_core.options import Choice
from islands_core.problem import Defaults, Island, Presolved
from islands_core.rng import stream
from islands_core.setoff import generators, keeping
from islands_core.setoff.bounds import cover_bounds
from islands_core.setoff.guide import Guide
from islands_core.setoff.network import Network, restrict
from islands_core.setoff.relaxation import Relaxation
from islands_core.setoff.rounds import OPERATORS, Round
from islands_core.setoff.schedule import BROOD, Position, Step

OPTIONS: dict[str, Choice] = {"crossover": Choice(True, (True, False))}  # for the benchmarks
STALL, ARCS_PER_STALLED_GENERATION = 4_000, 8  # a larger network has longer episodes
FEWEST_ISLANDS, LARGE = 4, 12_000  # with fewer arcs than this, regions overlap, and find the same gains
MOST_JOBS = 256
BYTES_PER_ARC = 400  # for the brood and the relaxation


class SetOffProblem(DividedProblem):
    """A member is what is paid of each debt. The debts are net: one at most for any two entities."""

    operators = OPERATORS

    def __init__(self, debts: Graph, least_cash: bool, crossover: bool = True, previous: Array | None = None) -> None:
        """`previous` is what an earlier plan paid of each debt. It need not settle them."""
        self._crossover = crossover
        self.debts, self._supplies, self._previous = debts, debts.supplies(debts.capacities), previous
        flows, _, reduced = cheapest_flow(debts, self._supplies, np.ones(len(debts.tails), np.int64))
        self.least_cash = int(flows.sum())
        self._most_cash = self.least_cash if least_cash else int(debts.capacities.sum())
        everything = np.ones(len(flows), np.bool_)
        whole = restrict(Network(debts, flows, everything), reduced == 0 if least_cash else everything)
        if previous is not None and len(whole.arcs):
            whole = whole._replace(
                network=whole.network.at(keeping.nearest_plan(whole.network, whole.project(previous)))
            )
        self._whole, self._first = whole, whole.lift(whole.network.flows, flows)
        self._forced = self.cost(self._first) - whole.network.payments(whole.network.flows)
        stall = STALL + len(whole.arcs) // ARCS_PER_STALLED_GENERATION
        islands = FEWEST_ISLANDS if len(whole.arcs) < LARGE else BROOD
        self.defaults = Defaults(population=islands, migrate_every=100, migrants=1, stall=stall, islands=islands)

    @cached_property
    def _bounds(self) -> Array:
        return cover_bounds(self._whole)

    def cost(self, member: Array) -> int:
        return int(np.count_nonzero(member))

    def plan(self, member: Array) -> Array:
        """What to pay: no more payments than the member has, and as many of the previous plan's as were found."""
        if self._previous is None or not len(self._whole.arcs):
            return member
        return self._whole.lift(keeping.most_alike(self._whole, self._whole.project(member), self._previous), member)

    def presolve(self) -> Presolved:
        return Presolved(self._first, self._forced + int(self._bounds.sum()))

    def proven(self, state: Arrays) -> int:
        return self._forced + int(state["bounds"].sum())

    def start(self, index: int, size: int, rng: Rng) -> Island:
        extra = {
            "position": Position(min(size, MOST_JOBS)).array(),
            "credit": np.zeros(len(OPERATORS), np.int64),
            "leader": self._whole.network.flows,
            "elder": self._whole.network.flows,
            "bounds": self._bounds,
            **Guide.blank(len(self._whole.arcs))._asdict(),
        }
        return Island.of(self._first[None], np.array([self.cost(self._first)]), rng, **extra)

    def growth(self) -> int:
        return BYTES_PER_ARC * len(self._whole.arcs)

    def warm_up(self) -> None:
        small = SetOffProblem(Graph.of(12, *generators.invoices(12, 60, 1000, 0).netted()), least_cash=False)
        small.evolve(small.start(0, 1, stream(0)), 0, 1)

    def next_round(self, state: Arrays) -> int:
        return Position.of(state["position"]).generation

    def jobs(self, state: Arrays) -> Sequence[Job]:
        return Round(self._whole, state, self._crossover).jobs()

    def combine(self, state: Arrays, results: Sequence[Arrays]) -> Arrays:
        changes = Round(self._whole, state, self._crossover).combine(results)
        member = self._whole.lift(changes["leader"], self._first)
        if (cost := np.array([self.cost(member)])) < state["best_cost"]:
            generation = np.array([self.next_round(state) + 1])
            changes |= {
                "members": member[None],
                "costs": cost,
                "best": member,
                "best_cost": cost,
                "best_generation": generation,
            }
        return changes

    def diversity(self, island: Island) -> float:
        """The share of the brood's payments that its best plan does not make."""
        used = (island.extra.get("brood", island.extra["leader"][None]) > 0) & self._whole.network.charged
        return float((used[1:] & ~used[0]).sum() / max(1, used[1:].sum()))

    def check_member(self, member: Array) -> None:
        if not self.debts.carries(member, self._supplies) or member.sum() > self._most_cash:
            raise ValueError("a member does not settle the debts by the scheme's rule")

    def check(self, island: Island) -> None:
        super().check(island)
        network, state, position = self._whole.network, island.extra, Position.of(island.extra["position"])
        if min(position) < 0 or position.step not in list(Step) or min(position.jobs, position.width) < 1:
            raise ValueError("the search's position is out of range")
        brood, supplies = state.get("brood", state["leader"][None]), network.graph.supplies(network.flows)
        crossing = position.step in (Step.CROSS, Step.MERGE)
        if brood.dtype != np.int64 or brood.shape[1:] != network.flows.shape or (crossing and len(brood) != BROOD):
            raise ValueError("the brood has the wrong shape or type")
        if not all(network.graph.carries(flows, supplies) for flows in (state["leader"], state["elder"], *brood)):
            raise ValueError("a plan of the search does not settle the debts")
        Relaxation.from_arrays(network, state)
