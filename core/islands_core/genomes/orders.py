"""Crossovers and mutations of permutations."""

from islands_core.arrays import Array, Rng
from islands_core.genomes.form import CYCLE, Form, Scratch, any_scale, coin, fill, span
from islands_core.jit import inline, kernel_in_place
from islands_core.rng import below

LONGEST_MOVE = 3  # items, as in Or's move


@kernel_in_place
def order_crossover(form: Form, one: Array, other: Array, child: Array, scratch: Scratch, rng: Rng) -> None:
    """Keep a span of one parent in place. The other items fill the rest in the mate's order: from its beginning, or in
    a cycle from where the span ends."""
    size, kept = len(one), scratch.marks
    begin, end = span(rng, size)
    fill(kept, size, 0)
    for place in range(begin, end):
        child[place], kept[one[place]] = one[place], 1
    cyclic = form.kind == CYCLE
    source, target = (_place_of(other, one[end - 1]), end) if cyclic else (0, 0)
    for step in range(source, source + size):
        item = other[_wrapped(step, size)]
        if not kept[item]:
            target = end if target == begin else target
            child[_wrapped(target, size)] = item
            target += 1


@kernel_in_place
def precedence_crossover(one: Array, other: Array, child: Array, scratch: Scratch, rng: Rng) -> None:
    """Take the first free item of either parent. Two items that both have in the same order stay in it."""
    size, taken = len(one), scratch.marks
    fill(taken, size, 0)
    in_one = in_other = 0
    run, from_one = any_scale(rng, size), coin(rng)
    for place in range(size):
        while taken[one[in_one]]:
            in_one += 1
        while taken[other[in_other]]:
            in_other += 1
        from_one ^= below(rng, run + 1) == 0
        child[place] = one[in_one] if from_one else other[in_other]
        taken[child[place]] = 1


@kernel_in_place
def reverse(form: Form, member: Array, rng: Rng) -> None:
    """Reverse a span, so that two items become neighbours."""
    first, second = _two_places(form, member, rng)
    begin, end = min(first, second), max(first, second)
    if coin(rng):
        _reverse(member, begin + 1, end + 1)
    else:
        _reverse(member, begin, end)


@kernel_in_place
def move(form: Form, member: Array, rng: Rng) -> None:
    """Move a few items, beginning with a chosen one, to lie beside another."""
    source, target = _two_places(form, member, rng)
    length, after = 1 + below(rng, LONGEST_MOVE), coin(rng)
    if coin(rng):
        begin, end = source, min(source + length, len(member))
    else:
        begin, end = max(0, source + 1 - length), source + 1
    gap = target + after
    if begin < gap < end:
        return
    if form.kind == CYCLE and after != (begin == source):
        _reverse(member, begin, end)
    _exchange(member, min(gap, begin), begin if gap <= begin else end, max(gap, end))


@kernel_in_place
def exchange(member: Array, rng: Rng) -> None:
    """Two spans that lie side by side change places. In a cycle that is a double bridge."""
    size = len(member)
    if size > 1:
        first = any_scale(rng, size - 1)
        second = any_scale(rng, size - first)
        begin = below(rng, size - first - second + 1)
        _exchange(member, begin, begin + first, begin + first + second)


@inline
def _wrapped(place: int, size: int) -> int:
    return place - size if place >= size else place


@inline
def _place_of(member: Array, item: int) -> int:
    place = 0
    while member[place] != item:
        place += 1
    return place


@kernel_in_place
def _two_places(form: Form, member: Array, rng: Rng) -> tuple[int, int]:
    """Of items that are near each other, if that is known."""
    first, known = below(rng, len(member)), form.near.shape[1]
    if known:
        return first, _place_of(member, form.near[member[first], any_scale(rng, known) - 1])
    return first, below(rng, len(member))


@kernel_in_place
def _reverse(member: Array, begin: int, end: int) -> None:
    for step in range((end - begin) // 2):
        member[begin + step], member[end - 1 - step] = member[end - 1 - step], member[begin + step]


@kernel_in_place
def _exchange(member: Array, begin: int, middle: int, end: int) -> None:
    _reverse(member, begin, middle)
    _reverse(member, middle, end)
    _reverse(member, begin, end)
