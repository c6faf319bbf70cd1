"""Round the balance of a set of nodes to a cut that every plan meets: mixed-integer rounding, in integers.

Each arc has a flow x, and a switch y that is 1 if it is used, so x <= capacity * y. What leaves the set, less what
enters, is at least its supply. Each arc's term is rewritten as a multiple of a 0 or 1 plus something that is not
negative. From `sum(a * y) + rest >= b` and any divisor d, with r = b mod d above zero, follows

    sum((r * (a // d) + min(r, a mod d)) * y) + rest >= r * (b // d + 1)

The floats of the relaxation only choose among such cuts.
"""

from typing import NamedTuple

import numpy as np

from islands_core.arrays import Array
from islands_core.jit import inline, int64, kernel_in_place

# How an arc's term is rewritten. The first four have a switch, and of those the first two multiply it by the capacity.
LEAVING = 0  # x <= c y
ENTERING_ON = 1  # -x = -c + c (1 - y) + (c y - x)
LEAVING_ON = 2  # x <= c - c (1 - y)
ENTERING = 3  # -x = -c y + (c y - x)
LEAVING_FLOW = 4  # x stays
ENTERING_ROOM = 5  # -x = -c + (c - x)
DROPPED = 6  # x <= c, or -x <= 0
# The ways to choose. An arc counts as on above the first, a leaving one without a switch as full above the second, and
# an entering one as full above the third.
THRESHOLDS = ((0.5, 0.5, 0.5), (0.999, -1.0, 0.5), (0.9, 0.5, 0.999))
MOST_DIVISORS = 8
NEARLY = 1e-3


class Border(NamedTuple):
    """The arcs between a set and the other nodes, with their values in the relaxation. The arrays are buffers."""

    arcs: Array
    leaving: Array
    switched: Array
    capacities: Array
    filled: Array  # x / capacity
    used: Array  # y
    forms: Array


class Rounding(NamedTuple):
    depth: float  # by how much the relaxation breaks the cut, against the cut's length
    way: int
    divisor: int


@kernel_in_place
def best_rounding(border: Border, count: int, supply: int) -> Rounding:
    best = Rounding(0.0, int64(0), int64(0))
    for way in range(len(THRESHOLDS)):
        needed, largest, tried = rewrite(border, count, supply, way), 0, 0
        for at in range(count):
            if border.forms[at] <= ENTERING:
                largest = max(largest, border.capacities[at])
        for at in range(count + 1):
            if at == count:
                divisor = max(largest, abs(needed) + 1)
            elif border.forms[at] <= ENTERING and 0.01 < border.used[at] < 0.99 and tried < MOST_DIVISORS:
                divisor, tried = border.capacities[at], tried + 1
            else:
                continue
            depth = _depth(border, count, needed, divisor)
            if depth > best.depth:
                best = Rounding(depth, way, divisor)
    return best


@kernel_in_place
def rewrite(border: Border, count: int, supply: int, way: int) -> int:
    """Choose each arc's form, and return b."""
    on, leaving_full, entering_full = THRESHOLDS[way]
    needed = supply
    for at in range(count):
        filled, used, capacity = border.filled[at], border.used[at], border.capacities[at]
        if border.leaving[at] and border.switched[at]:
            form, shift = (LEAVING_ON, -capacity) if used > on else (LEAVING, 0)
        elif border.leaving[at]:
            form, shift = (DROPPED, -capacity) if filled > leaving_full else (LEAVING_FLOW, 0)
        elif filled <= entering_full * used or used < NEARLY:
            form, shift = DROPPED, 0
        elif border.switched[at]:
            form, shift = (ENTERING_ON, capacity) if used > 0.5 else (ENTERING, 0)
        else:
            form, shift = ENTERING_ROOM, capacity
        border.forms[at], needed = form, needed + shift
    return needed


@inline
def _rounded(form: int, capacity: int, divisor: int, rest: int) -> int:
    factor = capacity if form <= ENTERING_ON else -capacity
    wholes = 0 if 0 <= factor < divisor else -1 if -divisor <= factor < 0 else factor // divisor  # division is slow
    return rest * wholes + min(rest, factor - wholes * divisor)


@inline
def _depth(border: Border, count: int, needed: int, divisor: int) -> float:
    rest = needed % divisor
    if not rest:
        return 0.0
    lacking, length = float(rest * (needed // divisor + 1)), float(rest) ** 2
    for at in range(count):
        form, capacity, filled, used = border.forms[at], border.capacities[at], border.filled[at], border.used[at]
        if form == DROPPED or (form == LEAVING and used == 0):
            continue
        if form != LEAVING and form != LEAVING_ON:
            lacking -= capacity * (filled if form == LEAVING_FLOW else used - filled)
            length += float(min(capacity, rest)) ** 2
        if form <= ENTERING:
            factor = float(_rounded(form, capacity, divisor, rest))
            value = 1 - used if ENTERING_ON <= form <= LEAVING_ON else used
            lacking -= min(factor * value, capacity * filled) if form == LEAVING else factor * value
            length += factor**2 * (value > NEARLY)
    return lacking / np.sqrt(length)


@inline
def term(border: Border, at: int, divisor: int, rest: int) -> tuple[int, int, int]:
    """An arc's factors of y and of x in the cut, and what it adds to the right side."""
    form, capacity = border.forms[at], border.capacities[at]
    if form > ENTERING:
        return (0, 1, 0) if form == LEAVING_FLOW else (0, -1, -capacity) if form == ENTERING_ROOM else (0, 0, 0)
    factor = _rounded(form, capacity, divisor, rest)
    if form == LEAVING:  # x may also stay, whichever cuts deeper
        stays = factor == capacity or capacity * (border.filled[at] + 1e-6) < factor * border.used[at]
        return (0, 1, 0) if stays else (factor, 0, 0)
    if form == LEAVING_ON:
        return -factor, 0, -factor
    return (capacity - factor, -1, -factor) if form == ENTERING_ON else (capacity + factor, -1, 0)
