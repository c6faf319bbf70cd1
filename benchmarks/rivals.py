"""The peers. `python -m benchmarks.rivals PEER INSTANCE SECONDS` prints one's plan as JSON, or null if it has none.

Each runs in a process of its own: OR-Tools and highspy bring libraries that clash.
"""

import array
import json
import random
import sys
import time
from bisect import insort
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import combinations, islice
from typing import Any

from benchmarks.common import Payment, load

Plan = list[Payment] | None
WORKERS = 2
POPULATION, MUTATION_RATE = 80, 0.75  # the paper's
MOST_SETS = 100_000  # ledgers of round amounts have millions, more than a model can hold


def settle(balances: Sequence[int], groups: Iterable[Iterable[int]]) -> list[Payment]:
    """Within each group, the largest debtor pays the largest creditor."""
    plan = []
    for group in map(list, groups):
        debts = sorted((-balances[entity], entity) for entity in group if balances[entity] < 0)
        credits = sorted((balances[entity], entity) for entity in group if balances[entity] > 0)
        while debts and credits:
            (debt, payer), (credit, receiver) = debts.pop(), credits.pop()
            plan.append((payer, receiver, min(debt, credit)))
            if debt != credit:
                insort(debts if debt > credit else credits, (abs(debt - credit), payer if debt > credit else receiver))
    return plan


def cancel_pairs(balances: Sequence[int]) -> tuple[list[tuple[int, ...]], list[int]]:
    """The pairs of opposite balances, and the other entities that are not settled."""
    waiting, pairs = defaultdict(list), []
    for entity, balance in enumerate(balances):
        if waiting[-balance]:
            pairs.append((waiting[-balance].pop(), entity))
        elif balance:
            waiting[balance].append(entity)
    return pairs, [entity for entities in waiting.values() for entity in entities]


def greedy(balances: list[int], seconds: float) -> Plan:
    pairs, rest = cancel_pairs(balances)
    return settle(balances, [*pairs, rest])


def debts_package(balances: list[int], seconds: float) -> Plan:
    from debts.solver import settle as debts_settle

    sys.setrecursionlimit(len(balances) + 1000)  # it recurses once for each payment
    return [(payer, receiver, int(amount)) for payer, amount, receiver in debts_settle(enumerate(balances))]


def _solve(model: Any, deadline: float) -> Any:
    from ortools.sat.python import cp_model

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = WORKERS
    solver.parameters.max_time_in_seconds = max(0.1, deadline - time.monotonic())
    return solver if solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE) else None


def cp_sat_payments(balances: list[int], seconds: float) -> Plan:
    """An amount and a switch for each debtor and creditor."""
    from ortools.sat.python import cp_model

    deadline, model = time.monotonic() + seconds, cp_model.CpModel()
    pairs, rest = cancel_pairs(balances)
    amounts, used, around = {}, [], defaultdict(list)
    for payer in (entity for entity in rest if balances[entity] < 0):
        for receiver in (entity for entity in rest if balances[entity] > 0):
            most = min(-balances[payer], balances[receiver])
            amounts[payer, receiver] = amount = model.new_int_var(0, most, "")
            used.append(model.new_bool_var(""))
            model.add(amount <= most * used[-1])
            around[payer].append(amount)
            around[receiver].append(amount)
    for entity in rest:
        model.add(cp_model.LinearExpr.sum(around[entity]) == abs(balances[entity]))
    model.minimize(cp_model.LinearExpr.sum(used))
    if not (solver := _solve(model, deadline)):
        return None
    paid = [(*ends, solver.value(amount)) for ends, amount in amounts.items()]
    return settle(balances, pairs) + [payment for payment in paid if payment[2]]


def _small_zero_sets(balances: Sequence[int], entities: list[int]) -> Iterator[tuple[int, ...]]:
    """All of three members, then all of four."""
    pairs_by_sum = defaultdict(list)
    for pair in combinations(sorted(entities), 2):
        pairs_by_sum[balances[pair[0]] + balances[pair[1]]].append(pair)
    for entity in entities:
        yield from ((entity, *pair) for pair in pairs_by_sum.get(-balances[entity], ()) if entity < pair[0])
    for total, pairs in pairs_by_sum.items():
        yield from (low + high for low in pairs for high in pairs_by_sum.get(-total, ()) if low[1] < high[0])


def cp_sat_packing(balances: list[int], seconds: float) -> Plan:
    """Pack small zero-sum sets. What is left over is one group."""
    from ortools.sat.python import cp_model

    deadline, model = time.monotonic() + seconds, cp_model.CpModel()
    pairs, rest = cancel_pairs(balances)
    chosen = {group: model.new_bool_var("") for group in islice(_small_zero_sets(balances, rest), MOST_SETS)}
    holding = defaultdict(list)
    for group, switch in chosen.items():
        for entity in group:
            holding[entity].append(switch)
    for switches in holding.values():
        model.add_at_most_one(switches)
    model.maximize(cp_model.LinearExpr.sum(list(chosen.values())))
    if not (solver := _solve(model, deadline)):
        return None
    groups = [group for group, switch in chosen.items() if solver.value(switch)]
    return settle(balances, [*pairs, *groups, set(rest).difference(*groups)])


def deap_search(balances: list[int], seconds: float, lists: bool = False) -> tuple[Sequence[int], float]:
    """`eaSimple` with ordered crossover and inversion. Return its best permutation and its generations a second."""
    from deap import algorithms, base, creator, tools

    def fitness(genes: Sequence[int]) -> tuple[int]:
        total = groups = 0
        for gene in genes:
            total += balances[gene]
            if not total:
                groups += 1
        return (groups,)

    random.seed(1)
    creator.create("Groups", base.Fitness, weights=(1.0,))
    creator.create("Chromosome", list if lists else array.array, typecode="i", fitness=creator.Groups)
    toolbox, best, entities = base.Toolbox(), tools.HallOfFame(1), len(balances)
    toolbox.register("evaluate", fitness)
    toolbox.register("mate", tools.cxOrdered)
    toolbox.register("mutate", tools.mutInversion)
    toolbox.register("select", tools.selTournament, tournsize=2)
    population = [creator.Chromosome(random.sample(range(entities), entities)) for _ in range(POPULATION)]
    began, generations = time.monotonic(), 0
    while not generations or time.monotonic() - began < seconds:
        algorithms.eaSimple(population, toolbox, 1.0, MUTATION_RATE, 1, halloffame=best, verbose=False)
        generations += 1
    rate = generations / (time.monotonic() - began)
    del creator.Groups, creator.Chromosome
    return list(best[0]), rate


def deap(balances: list[int], seconds: float) -> Plan:
    groups: list[list[int]] = []
    total = 0
    for gene in deap_search(balances, seconds)[0]:
        if not total:
            groups.append([])
        groups[-1].append(gene)
        total += balances[gene]
    return settle(balances, groups)


PEERS: dict[str, Callable[[list[int], float], Plan]] = {
    "greedy": greedy,
    "debts": debts_package,
    "DEAP": deap,
    "CP-SAT, payments": cp_sat_payments,
    "CP-SAT, packing": cp_sat_packing,
}

if __name__ == "__main__":
    peer, instance, budget = sys.argv[1:]
    print(json.dumps(PEERS[peer](load(instance).tolist(), float(budget))))
