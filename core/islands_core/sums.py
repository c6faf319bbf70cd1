"""Find a subset with a given sum, by meeting in the middle.

The values are cut into two halves. Each half lists its subsets, smallest first, until its share of the workspace
is full, and a hash table joins the lists. With room for c subsets a side, one call tests up to c * c sums, and it
is exhaustive when each half has at most log2(c) values.
"""

from typing import NamedTuple

import numpy as np

from islands_core.arrays import Array, Rng
from islands_core.jit import inline, int64, kernel
from islands_core.rng import GOLDEN_GAMMA, below, bits, uniform

NOT_FOUND = -1
NO_CEILING = 2**63 - 1


class Workspace(NamedTuple):
    """Two lists of subsets, each a tree: a subset is its parent and one more value. It keeps nothing between calls."""

    sums: Array
    parent: Array
    last: Array  # the position of the value that was added
    size: Array
    table: Array


def workspace(room: int) -> Workspace:
    """Space for up to `room` subsets a side, at 72 bytes for each."""
    parent, last, size = (np.empty(2 * room, np.int32) for _ in range(3))
    return Workspace(np.empty(2 * room, np.int64), parent, last, size, np.empty(8 * room, np.int32))


@inline
def slot_of(value: int, shift: int) -> int:
    """A multiplicative hash to 64 - shift bits."""
    return int64((np.uint64(value) * GOLDEN_GAMMA) >> np.uint64(shift))


@kernel
def list_subsets(values: Array, begin: int, end: int, ceiling: int, space: Workspace, root: int, room: int) -> int:
    """List subsets of values[begin:end] from `root` on, and return where the list ends. Equal values count once."""
    sums, parent, last, size, _ = space
    sums[root], parent[root], last[root], size[root] = 0, -1, begin - 1, 0
    node, count = root, root + 1
    while node < count:
        first = last[node] + 1
        for position in range(first, end):
            if position > first and values[position] == values[position - 1]:
                continue
            total = sums[node] + values[position]
            if total > ceiling:
                break
            if count == root + room:
                return count
            sums[count], parent[count], last[count], size[count] = total, node, position, size[node] + 1
            count += 1
        node += 1
    return count


@kernel
def meet(values: Array, middle: int, target: int, ceiling: int, space: Workspace, room: int, chosen: Array) -> int:
    """Write to `chosen` the positions of the smallest listed subset that sums to `target`; return its size.

    The halves are values[:middle] and values[middle:]. If all values are positive and each half ascends, pass the
    target as `ceiling`, and no room is spent on subsets above it. Otherwise pass NO_CEILING.
    """
    sums, _, _, size, table = space
    left_end = list_subsets(values, int64(0), middle, ceiling, space, int64(0), room)
    right_end = list_subsets(values, middle, len(values), ceiling, space, left_end, room)
    shift, slots = 62, 4
    while slots < 4 * left_end:
        shift, slots = shift - 1, slots * 2
    for slot in range(slots):
        table[slot] = -1
    for node in range(left_end):
        slot = slot_of(sums[node], shift)
        while table[slot] >= 0 and sums[table[slot]] != sums[node]:
            slot = (slot + 1) & (slots - 1)
        if table[slot] < 0:
            table[slot] = node
    fewest, left, right = len(values) + 1, -1, -1
    for node in range(left_end, right_end):
        if size[node] >= fewest:
            break
        wanted = target - sums[node]
        slot = slot_of(wanted, shift)
        while table[slot] >= 0 and sums[table[slot]] != wanted:
            slot = (slot + 1) & (slots - 1)
        if table[slot] >= 0 and size[table[slot]] + size[node] < fewest:
            fewest, left, right = size[table[slot]] + size[node], table[slot], node
    return NOT_FOUND if left < 0 else trace(space, int64(left), int64(right), chosen)


@inline
def trace(space: Workspace, left: int, right: int, chosen: Array) -> int:
    """Write the positions in two listed subsets to `chosen`, and return their number."""
    count = 0
    for node in (left, right):
        while space.parent[node] >= 0:
            chosen[count], node = space.last[node], space.parent[node]
            count += 1
    return count


@kernel
def meet_at_random(
    values: Array, target: int, ceiling: int, space: Workspace, room: int, rng: Rng, chosen: Array
) -> int:
    """As `meet`, with the values dealt to the halves at random, in their order."""
    count = len(values)
    dealt, origin = np.empty(count, np.int64), np.empty(count, np.int64)
    middle = count // 2
    left, right = 0, middle
    for position in range(count):
        if below(rng, count - position) < middle - left:
            dealt[left], origin[left] = values[position], position
            left += 1
        else:
            dealt[right], origin[right] = values[position], position
            right += 1
    found = meet(dealt, middle, target, ceiling, space, room, chosen)
    for member in range(found):
        chosen[member] = origin[chosen[member]]
    return found


@inline
def _usual_size(count: int, room: int) -> float:
    """About how many of `count` values are in a subset that `meet` tests."""
    half, depth, subsets, listed = count // 2, 0, 1.0, 1.0
    while depth < half and listed < room:
        subsets *= (half - depth) / (depth + 1)
        listed += subsets
        depth += 1
    return min(2.0 * depth - 1.0, count / 2)


@kernel
def fill(values: Array, target: int, space: Workspace, room: int, rng: Rng, chosen: Array) -> int:
    """One random try at a subset of positive, ascending values that sums to `target`, of any size.

    Large values are taken until the rest of the target is a sum that small subsets reach; `meet` finds that rest.
    Writes positions to `chosen`, which is as long as `values`, and returns their number or NOT_FOUND.
    """
    taken = np.zeros(len(values), np.bool_)
    end, count, total, fixed = len(values), len(values), 0, 0
    for value in values:
        total += value
    if total < target:
        return NOT_FOUND
    reach = 0.5 + 0.7 * uniform(rng)  # vary the point of handing over, since no one point suits all values
    while True:
        while end and (taken[end - 1] or values[end - 1] > target):
            end -= 1
            if not taken[end]:
                count, total = count - 1, total - values[end]
        if count <= 2 or target <= reach * _usual_size(count, room) * total / count:
            break
        pick = end - 1 - below(rng, 1 + (end >> int64(bits(rng) & np.uint64(3))) // 2)
        while taken[pick]:
            pick += 1
        taken[pick], chosen[fixed] = True, pick
        fixed, count, total, target = fixed + 1, count - 1, total - values[pick], target - values[pick]
    rest, origin = np.empty(count, np.int64), np.empty(count, np.int64)
    count = 0
    for position in range(end):
        if not taken[position]:
            rest[count], origin[count] = values[position], position
            count += 1
    found = meet_at_random(rest, target, target, space, room, rng, chosen[fixed:])
    for member in range(fixed, fixed + found):
        chosen[member] = origin[chosen[member]]
    return found if found == NOT_FOUND else fixed + found
