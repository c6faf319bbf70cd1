"""A small problem for each genome, with functions that run both compiled and as plain Python."""

import numba
import numpy as np

import islands

KINDS = ("order", "cycle", "bits", "words", "labels", "groups")


def by_places(member, weights):
    total = 0
    for i in range(len(member)):
        total += weights[i, member[i]] * weights[member[i - 1], member[i]]
    return total


def by_edges(member, weights):
    total = 0
    for i in range(len(member)):
        total += weights[member[i - 1], member[i]]
    return total


def by_groups(member, weights):
    total = 0
    for i in range(len(member)):
        for j in range(i):
            total += (weights[i, j] - 50) * (member[i] == member[j])
    return total


def by_words(member, weights):
    total = 0
    for i in range(0, len(member), 2):
        for j in range(0, len(member), 2):
            total += weights[2 * member[i] + member[i + 1], 2 * member[j] + member[j + 1]]
    return total


def shake(member, weights):
    """A local search that draws random numbers."""
    at = np.random.randint(len(member))
    if weights[at, member[at]] > weights[at, member[at - 1]]:
        member[at], member[at - 1] = member[at - 1], member[at]


COMPILED = {function: numba.njit(function) for function in (by_places, by_edges, by_groups, by_words, shake)}


def genome(kind, size=40, compiled=False, searches=False, wrap=lambda cost: cost, **keywords):
    cost = {"cycle": by_edges, "groups": by_groups, "words": by_words}.get(kind, by_places)
    make, own = {
        "order": (islands.Permutation, {}),
        "cycle": (islands.Permutation, {"cyclic": True}),
        "bits": (islands.BitString, {}),
        "words": (islands.BitString, {"word_bits": 2}),
        "labels": (islands.Labelling, {"labels": 3}),
        "groups": (islands.Labelling, {"labels": 3, "interchangeable": True}),
    }[kind]
    cost, search = (COMPILED[each] if compiled else each for each in (cost, shake))
    weights = np.random.RandomState(1).randint(100, size=(size, size))
    return make(size, wrap(cost), **{"data": weights, "local_search": search if searches else None} | own | keywords)
