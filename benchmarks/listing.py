"""The halves that the slices enter or look up in a second, beside what the memory allows a table that is not sliced."""

import time

import numba
import numpy as np

from benchmarks.common import heading, load, table
from islands_core.debts.reduction import reduce
from islands_core.debts.setpacking.slices import Slicing
from islands_core.debts.zero_sets import Kinds
from islands_core.rng import GOLDEN_GAMMA, mix

CASES = (
    ("ledger-100000-300000000", 3),
    ("ledger-3000-30000000", 4),
    ("ledger-30000-300000000", 4),
    ("ledger-1000-3000000000", 5),
    ("ledger-1000-3000000000", 6),
)
WORK = 1_000_000_000
READS = 50_000_000


@numba.njit
def _read_at_random(words: np.ndarray, shift: int, reads: int) -> int:
    """No read waits for another, so this is the most that the memory gives."""
    total = np.uint64(0)
    for read in range(reads):
        total += words[mix(np.uint64(read) * GOLDEN_GAMMA) >> np.uint64(shift)]
    return total


def _reads_a_second(bits: int) -> float:
    words = np.ones(1 << bits, np.uint64)
    _read_at_random(words, 64 - bits, 1)
    began = time.perf_counter()
    _read_at_random(words, 64 - bits, READS)
    return READS / (time.perf_counter() - began)


def main() -> None:
    cache, memory = _reads_a_second(14), _reads_a_second(27)
    heading(
        "Listing", f"Random reads a second: {memory / 1e6:.0f} million of 1 GiB, {cache / 1e6:.0f} million of 128 KiB."
    )

    def row(name: str, size: int) -> list[object]:
        slicing = Slicing(Kinds.of(reduce(load(name)).balances), size)
        slicing.list(0, 1, 10**6)
        began = time.perf_counter()
        listed = slicing.list(0, WORK // slicing.slice_work, 10**7)
        rate = listed.slices * (slicing.lookups + slicing.entries) / (time.perf_counter() - began)
        return [name, size, len(listed.rows), round(rate / 1e6), rate / memory, f"{rate / cache:.0%}"]

    header = [
        "Instance",
        "Size",
        "Sets found",
        "Million halves a second",
        "Times the memory's rate",
        "Of the cache's rate",
    ]
    table(header, (row(*case) for case in CASES))
