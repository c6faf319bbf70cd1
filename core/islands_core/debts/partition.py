"""Partitions as int32 labels, one for each entity, in [0, number of entities)."""

import numpy as np

from islands_core.arrays import Array
from islands_core.jit import inline, int64, kernel
from islands_core.rng import mix


@inline
def root_of(parent: Array, node: int) -> int:
    """Union-find, with path halving."""
    while parent[node] != node:
        parent[node] = parent[parent[node]]
        node = parent[node]
    return node


@kernel
def canonical(labels: Array) -> Array:
    """The same partition, with each group labelled by its first member."""
    first, renamed = np.empty_like(labels), np.empty_like(labels)
    for entity in range(len(labels) - 1, -1, -1):
        first[labels[entity]] = entity
    for entity in range(len(labels)):
        renamed[entity] = first[labels[entity]]
    return renamed


def payments(labels: Array) -> int:
    """A group settles in one payment fewer than it has members."""
    return len(labels) - int(np.count_nonzero(np.bincount(labels)))


def is_zero_sum(balances: Array, labels: Array) -> bool:
    """Whether the labels are in range and every group sums to zero."""
    if labels.shape != balances.shape or ((labels < 0) | (labels >= len(labels))).any():
        return False
    sums = np.zeros(len(labels), np.int64)
    np.add.at(sums, labels, balances)
    return not sums.any()


@kernel
def _add_signatures(balances: Array, labels: Array, signatures: Array) -> None:
    for entity in range(len(labels)):
        signatures[labels[entity]] += mix(np.uint64(balances[entity]) ^ np.uint64(0x5555555555555555))


def signatures(balances: Array, labels: Array) -> Array:
    """A hash of each group's balances, sorted. Neither labels nor swaps of equal balances change it."""
    hashes = np.zeros(len(labels), np.uint64)
    _add_signatures(balances, labels, hashes)
    return np.sort(hashes[hashes != 0])


def fingerprint(balances: Array, labels: Array) -> bytes:
    return signatures(balances, labels).tobytes()


def distance(balances: Array, first: Array, second: Array) -> float:
    """The share of the two partitions' groups that have no equal in the other."""
    ours, theirs = signatures(balances, first), signatures(balances, second)
    if not len(ours):
        return 0.0
    rank_among_equals = np.arange(len(ours)) - np.searchsorted(ours, ours)
    equals = np.searchsorted(theirs, ours, "right") - np.searchsorted(theirs, ours)
    return 1 - 2 * int(np.count_nonzero(rank_among_equals < equals)) / (len(ours) + len(theirs))


def joined(labels: Array, first: Array, second: Array) -> Array:
    """The partition after the groups of each first and second entity are merged."""
    parent = canonical(labels)
    _merge(parent, first.astype(np.int32), second.astype(np.int32))  # copies, so one compiled form serves all
    return canonical(parent)


@kernel
def _merge(parent: Array, first: Array, second: Array) -> None:
    for link in range(len(first)):
        parent[root_of(parent, int64(first[link]))] = root_of(parent, int64(second[link]))
    for entity in range(len(parent)):
        parent[entity] = root_of(parent, int64(entity))


def overlay(preferred: Array, other: Array) -> Array:
    """Lay two partitions over each other, and take each connected component from the one with more groups in it."""
    preferred, other = canonical(preferred), canonical(other)
    alone = np.arange(len(other))
    component = joined(preferred, alone, other)
    lead = np.bincount(component, (other == alone).astype(np.int8) - (preferred == alone))
    return np.where(lead[component] > 0, other, preferred)
