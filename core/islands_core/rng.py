"""Random numbers from explicit state (SplitMix64), so that a stream can be checkpointed as an array."""

import numpy as np

from islands_core.arrays import Array, Rng
from islands_core.jit import inline, int64, kernel

GOLDEN_GAMMA = np.uint64(0x9E3779B97F4A7C15)


def stream(seed: int, *key: int) -> Rng:
    """The state of the stream that `seed` gives to `key`, an island's index for example."""
    return np.random.SeedSequence(seed, spawn_key=key).generate_state(1, np.uint64).astype(np.uint64)


@inline
def mix(word: np.uint64) -> np.uint64:
    """Scramble 64 bits, one to one."""
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


@inline
def bits(rng: Rng) -> np.uint64:
    rng[0] += GOLDEN_GAMMA
    return mix(rng[0])


@inline
def below(rng: Rng, limit: int) -> int:
    """An integer in [0, limit), for a limit up to 2**32."""
    return int64(((bits(rng) >> np.uint64(32)) * np.uint64(limit)) >> np.uint64(32))


@inline
def uniform(rng: Rng) -> float:
    """A float in [0, 1)."""
    return float(int64(bits(rng) >> np.uint64(11))) * 2.0**-53


def generator(rng: Rng) -> np.random.Generator:
    """For array code outside the kernels. It is seeded from the stream, and thrown away after use."""
    return np.random.Generator(np.random.PCG64(int(bits(rng))))


def frozen_random(seed: int) -> np.random.RandomState:
    """For making instances. NumPy freezes this generator's methods, so a seed means the same in every release."""
    return np.random.RandomState(np.random.MT19937(seed))


@kernel
def shuffle(rng: Rng, items: Array) -> None:
    for last in range(len(items) - 1, 0, -1):
        other = below(rng, last + 1)
        items[last], items[other] = items[other], items[last]
