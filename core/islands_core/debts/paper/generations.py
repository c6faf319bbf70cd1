"""The generation loop of the genetic algorithm and RandomSearch's one step. A cost is the entities less the fitness."""

from typing import NamedTuple

import numpy as np

from islands_core.arrays import Array, Rng
from islands_core.debts.paper.chromosome import Decoded, copy, decode, fitness, room_to_decode
from islands_core.debts.paper.mutation import mutate
from islands_core.debts.paper.recombination import RECOMB1, Cursors, recomb1, recomb2, room_to_recombine
from islands_core.jit import kernel_in_place
from islands_core.problem import Population
from islands_core.rng import below, shuffle, uniform

# The places in an island's credit. A record counts for recombination only if mutation alone had not set it.
BY_MUTATION, BY_RECOMBINATION = range(2)


class Operators(NamedTuple):
    recombination: int
    mutation: int
    mutation_rate: float


class Room(NamedTuple):
    """Scratch space. Nothing in it outlives a generation."""

    order: Array
    elites: Array
    elite_costs: Array
    first: Decoded
    second: Decoded
    cursors: Cursors


def room_for(members: Array, elites: int) -> Room:
    size, entities = members.shape
    return Room(
        np.zeros(size, np.int64),
        np.zeros((elites, entities), members.dtype),
        np.zeros(elites, np.int64),
        room_to_decode(entities),
        room_to_decode(entities),
        room_to_recombine(entities),
    )


@kernel_in_place
def breed(
    balances: Array, population: Population, credit: Array, operators: Operators, room: Room, done: int, count: int
) -> None:
    """Every member mates once in a generation, with a random other. Only the elites select for fitness."""
    size = len(population.costs)
    for generation in range(done + 1, done + count + 1):
        for member in range(size):
            room.order[member] = member
        shuffle(population.rng, room.order)
        _set_elites_aside(population, room)
        shuffle(population.rng, room.order)
        for pair in range(0, size, 2):
            # An odd one out mates with itself, which leaves it only mutated.
            first, second = room.order[pair], room.order[min(pair + 1, size - 1)]
            mutated = _mate(balances, population, operators, room, first, second)
            better = first if population.costs[first] <= population.costs[second] else second
            if _note_best(population, better, generation):
                credit[BY_MUTATION if mutated <= population.costs[better] else BY_RECOMBINATION] += 1
        _bring_elites_back(population, room)


@kernel_in_place
def _mate(balances: Array, population: Population, operators: Operators, room: Room, first: int, second: int) -> int:
    """Mutate two members, then replace them by their descendants. Return the lower cost between the two steps."""
    one, other, rng = population.members[first], population.members[second], population.rng
    entities = len(balances)
    if uniform(rng) < operators.mutation_rate:
        mutate(operators.mutation, balances, one, room.first, rng)
    if second != first and uniform(rng) < operators.mutation_rate:
        mutate(operators.mutation, balances, other, room.first, rng)
    groups, other_groups = decode(balances, one, room.first), decode(balances, other, room.second)
    if operators.recombination == RECOMB1:
        cut = 1 + below(rng, entities)
        fit = recomb1(balances, one, room.second.genes, cut, room.cursors)
        other_fit = recomb1(balances, other, room.first.genes, cut, room.cursors)
    else:
        fit = recomb2(balances, one, room.first, groups, room.second, other_groups, room.cursors)
        other_fit = recomb2(balances, other, room.second, other_groups, room.first, groups, room.cursors)
    population.costs[first], population.costs[second] = entities - fit, entities - other_fit
    return entities - max(groups, other_groups)


@kernel_in_place
def _set_elites_aside(population: Population, room: Room) -> None:
    """Copy the best members. Ties go by the shuffled order, so that the elites drift over plateaus."""
    for rank in range(len(room.elites)):
        member = _move_forward(room.order, population.costs, rank, 1)
        copy(population.members[member], room.elites[rank])
        room.elite_costs[rank] = population.costs[member]


@kernel_in_place
def _bring_elites_back(population: Population, room: Room) -> None:
    """The elites replace the worst descendants."""
    for rank in range(len(room.elites)):
        member = _move_forward(room.order, population.costs, rank, -1)
        copy(room.elites[rank], population.members[member])
        population.costs[member] = room.elite_costs[rank]


@kernel_in_place
def _move_forward(order: Array, costs: Array, rank: int, sign: int) -> int:
    """One step of a selection sort by signed cost. Return the member that takes this rank."""
    chosen = rank
    for position in range(rank + 1, len(order)):
        if sign * costs[order[position]] < sign * costs[order[chosen]]:
            chosen = position
    order[rank], order[chosen] = order[chosen], order[rank]
    return order[rank]


@kernel_in_place
def _note_best(population: Population, member: int, generation: int) -> bool:
    if population.costs[member] >= population.best_cost[0]:
        return False
    copy(population.members[member], population.best)
    population.best_cost[0], population.best_generation[0] = population.costs[member], generation
    return True


@kernel_in_place
def draw(balances: Array, members: Array, costs: Array, rng: Rng) -> None:
    """Make every member an independent random permutation."""
    for member in range(len(members)):
        shuffle(rng, members[member])
        costs[member] = len(balances) - fitness(balances, members[member])
