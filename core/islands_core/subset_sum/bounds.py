"""Sums that no subset exceeds."""

from collections import Counter

import numpy as np

from islands_core.arrays import Array

RUN = 12  # weights whose common divisor is tried as a modulus
MOST_MODULI = 8
MOST_EXCEPTIONS = 16


def largest_sum(weights: Array, target: int) -> int:
    """No subset of the ascending weights has a larger sum within the target."""
    weights = weights[weights <= target]
    if not len(weights):
        return 0
    most_items = int(np.searchsorted(np.cumsum(weights), target, "right"))
    ceiling = min(target, int(weights[-most_items:].sum()))
    divisors = np.gcd.reduceat(weights, np.arange(0, len(weights), RUN)).tolist()
    for modulus in [
        int(np.gcd.reduce(weights)),
        *(divisor for divisor, _ in Counter(divisors).most_common(MOST_MODULI)),
    ]:
        ceiling = _with_reachable_residue(weights, ceiling, modulus)
    return ceiling


def _with_reachable_residue(weights: Array, ceiling: int, modulus: int) -> int:
    """Where nearly all weights are multiples of the modulus, the few others reach few residues."""
    residues = weights % modulus
    if np.count_nonzero(residues) > MOST_EXCEPTIONS:
        return ceiling
    reached = np.zeros(1, np.int64)
    for residue in residues[residues != 0]:
        reached = np.union1d(reached, (reached + residue) % modulus)
    return ceiling - int(((ceiling - reached) % modulus).min())
