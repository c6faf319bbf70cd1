"""Cotta's greedy combination of two sets of words."""

from islands_core.arrays import Array, Rng
from islands_core.genomes.form import NONE, Form, Scratch, coin, fill
from islands_core.jit import inline, int64, kernel_in_place

# A word's crowding is the sum of 1/d² to those chosen. It is counted in whole units, so that ties are exact.
UNIT = 2**32
TWIN = 4 * UNIT  # for a distance of nothing


@kernel_in_place
def greedy_combination(form: Form, one: Array, other: Array, child: Array, scratch: Scratch, rng: Rng) -> None:
    """Keep the words that both have. Then add the least crowded of the others, or with half the chance the next."""
    count, taken, crowding = len(one) // form.word, scratch.sources, scratch.links
    for word in range(count):
        taken[word, 0] = taken[word, 1] = crowding[word, 0] = crowding[word, 1] = 0
    made = 0
    for word in range(count):
        for twin in range(count):
            if not taken[twin, 1] and _distance(form, one, word, other, twin) == 0:
                taken[twin, 1] = 1
                _add(form, one, other, word, int64(0), child, made, scratch)
                made += 1
                break
    while made < count:
        fill(scratch.marks, count, 0)
        choice = _least_crowded(count, scratch)
        while coin(rng):
            following = _least_crowded(count, scratch)
            choice = choice if following == NONE else following
        _add(form, one, other, choice // 2, choice % 2, child, made, scratch)
        made += 1


@kernel_in_place
def _least_crowded(count: int, scratch: Scratch) -> int:
    """Twice its index, plus its side. It is marked, and passed over the next time."""
    crowding, passed, least = scratch.links, scratch.marks, NONE
    for word in range(count):
        for side in range(2):
            free = not scratch.sources[word, side] and not passed[word] >> side & 1
            if free and (least == NONE or crowding[word, side] < crowding[least // 2, least % 2]):
                least = 2 * word + side
    if least != NONE:
        passed[least // 2] |= 1 << least % 2
    return least


@kernel_in_place
def _add(form: Form, one: Array, other: Array, word: int, side: int, child: Array, at: int, scratch: Scratch) -> None:
    scratch.sources[word, side] = 1
    for bit in range(form.word):
        child[at * form.word + bit] = other[word * form.word + bit] if side else one[word * form.word + bit]
    for candidate in range(len(one) // form.word):
        for column in range(2):
            distance = _distance(form, other if column else one, candidate, child, at)
            scratch.links[candidate, column] += UNIT // distance**2 if distance else TWIN


@inline
def _distance(form: Form, first: Array, word: int, second: Array, other_word: int) -> int:
    distance = 0
    for bit in range(form.word):
        distance += first[word * form.word + bit] ^ second[other_word * form.word + bit]
    return distance
