"""Choices that are drawn in proportion to their credit: Davis's rule, with the floor that Boomsma adds."""

from typing import NamedTuple

from islands_core.arrays import Array, Rng
from islands_core.jit import inline, kernel_in_place
from islands_core.rng import uniform

SHIFT = 0.15  # of the odds, at each update
WINS_TO_UPDATE = 4  # counted in wins, not in children: late in a search, one child in thousands wins


class Odds(NamedTuple):
    """Each has a float for each choice."""

    shares: Array  # they sum to 1
    wins: Array  # since the last update
    spent: Array  # evaluations, likewise


@inline
def choose(odds: Odds, first: int, floor: float, rng: Rng) -> int:
    """Among the choices from `first` on. `floor` is the chance that is spread evenly, so that none dies out."""
    count, total = len(odds.shares), 0.0
    even = floor / count
    for choice in range(first, count):
        total += even + (1 - floor) * odds.shares[choice]
    left = uniform(rng) * total
    for choice in range(first, count - 1):
        left -= even + (1 - floor) * odds.shares[choice]
        if left < 0:
            return choice
    return count - 1


@kernel_in_place
def reward(odds: Odds, choice: int, spent: int, won: bool) -> None:
    odds.spent[choice] += spent
    if not won:
        return
    odds.wins[choice] += 1
    wins = rates = 0.0
    for each in range(len(odds.shares)):
        wins += odds.wins[each]
        rates += odds.wins[each] / max(1.0, odds.spent[each])
    if wins >= WINS_TO_UPDATE:
        for each in range(len(odds.shares)):
            rate = odds.wins[each] / max(1.0, odds.spent[each])
            odds.shares[each] += SHIFT * (rate / rates - odds.shares[each])
            odds.wins[each] = odds.spent[each] = 0
