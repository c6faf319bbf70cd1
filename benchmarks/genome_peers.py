"""DEAP, pymoo and pygmo on a permutation or a bit string. Each searches until its cost function raises."""

import random
from collections.abc import Callable, Iterator
from functools import partial
from importlib.util import find_spec
from typing import Any

import numpy as np

from islands_core.arrays import Array

Cost = Callable[[Array], float]
Search = Callable[[Cost, int, bool, int], None]  # the cost, the size, whether it is a permutation, and the seed
FOR_EVER = 10**9


def searches() -> Iterator[tuple[str, Search]]:
    """Two settings of each: one as in its own examples, and one that suits a short run."""
    yield "DEAP `eaSimple`, 100 members", partial(deap_search, 100, False)
    yield "DEAP `eaMuPlusLambda`, 10", partial(deap_search, 10, True)
    yield "pymoo `GA`, 100", partial(pymoo_search, 100)
    yield "pymoo `GA`, 20", partial(pymoo_search, 20)
    if find_spec("pygmo"):
        yield "pygmo `sga`, 100", partial(pygmo_search, 100)
        yield "pygmo `sga`, 10", partial(pygmo_search, 10)


def deap_search(members: int, elitist: bool, cost: Cost, size: int, permutation: bool, seed: int) -> None:
    """On `array.array`, which it copies faster than lists."""
    from array import array

    from deap import algorithms, base, creator, tools

    if not hasattr(creator, "Member"):
        creator.create("Least", base.Fitness, weights=(-1.0,))
        creator.create("Member", array, typecode="q", fitness=creator.Least)
    random.seed(seed)
    box = base.Toolbox()
    box.register("evaluate", lambda member: (cost(np.frombuffer(member, np.int64)),))
    box.register("mate", tools.cxOrdered if permutation else tools.cxTwoPoint)
    box.register("mutate", tools.mutInversion if permutation else partial(tools.mutFlipBit, indpb=1 / size))
    box.register("select", tools.selBest if elitist else partial(tools.selTournament, tournsize=3))
    draw = partial(random.sample, range(size), size) if permutation else partial(random.choices, (0, 1), k=size)
    population = [creator.Member(draw()) for _ in range(members)]
    if elitist:
        algorithms.eaMuPlusLambda(population, box, members, members, 0.1, 0.9, FOR_EVER, verbose=False)
    else:
        algorithms.eaSimple(population, box, 0.7, 0.2, FOR_EVER, verbose=False)


def pymoo_search(members: int, cost: Cost, size: int, permutation: bool, seed: int) -> None:
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.core.problem import Problem
    from pymoo.operators.crossover.ox import OrderCrossover
    from pymoo.operators.crossover.pntx import TwoPointCrossover
    from pymoo.operators.mutation.bitflip import BitflipMutation
    from pymoo.operators.mutation.inversion import InversionMutation
    from pymoo.operators.sampling.rnd import BinaryRandomSampling, PermutationRandomSampling
    from pymoo.optimize import minimize

    class Batch(Problem):
        def _evaluate(self, rows: Array, out: dict[str, Any], *_: Any, **__: Any) -> None:
            out["F"] = np.array([cost(row) for row in np.ascontiguousarray(rows, np.int64)])

    if permutation:
        parts = {
            "sampling": PermutationRandomSampling(),
            "crossover": OrderCrossover(),
            "mutation": InversionMutation(),
        }
    else:
        parts = {"sampling": BinaryRandomSampling(), "crossover": TwoPointCrossover(), "mutation": BitflipMutation()}
    problem = Batch(n_var=size, xl=0, xu=size - 1 if permutation else 1)
    minimize(problem, GA(members, **parts), ("n_gen", FOR_EVER), seed=seed)


def pygmo_search(members: int, cost: Cost, size: int, permutation: bool, seed: int) -> None:
    """It has no permutations, so it sorts random keys."""
    import pygmo

    class Problem:
        def fitness(self, genes: Array) -> list[float]:
            return [cost(genes.argsort() if permutation else genes.astype(np.int64))]

        def get_bounds(self) -> tuple[list[int], list[int]]:
            return [0] * size, [1] * size

        def get_nix(self) -> int:
            return 0 if permutation else size

    rate = (1 if permutation else 2) / size  # half of the bits that it draws anew stay as they were
    search = pygmo.sga(gen=FOR_EVER, m=rate, mutation="uniform", seed=seed)
    pygmo.algorithm(search).evolve(pygmo.population(Problem(), members, seed=seed))
