"""Send arrays as their differences from a state that both ends hold.

Ray puts a small value into its reply. A large one has to be fetched, which takes several more round trips.
"""

import pickle
import zlib
from typing import NamedTuple

import numpy as np

from islands_core.arrays import Array, Arrays

LEAST_BYTES = 4_096
SQUEEZED_BYTES = range(20_000, 1_000_000)  # which compression may bring below Ray's limit of 100 KiB
SAMPLE = 500  # elements, by which a base is chosen


class Patch(NamedTuple):
    base: str  # an array of the state, with this shape or that of a row
    shape: tuple[int, ...]
    differs: Array  # a bit for each element
    values: Array


def to_patches(arrays: Arrays, state: Arrays) -> bytes:
    data = pickle.dumps(
        {name: _patch(array, state) or array for name, array in arrays.items()}, pickle.HIGHEST_PROTOCOL
    )
    return zlib.compress(data, 1) if len(data) in SQUEEZED_BYTES else data


def from_patches(data: bytes, state: Arrays) -> Arrays:
    patched = pickle.loads(data if data.startswith(pickle.PROTO) else zlib.decompress(data))
    return {name: _apply(each, state) if isinstance(each, Patch) else each for name, each in patched.items()}


def _patch(array: Array, state: Arrays) -> Patch | None:
    if array.nbytes < LEAST_BYTES:
        return None
    shapes = array.shape, array.shape[1:]
    bases = [name for name, base in state.items() if base.ndim and base.shape in shapes and base.dtype == array.dtype]
    if not bases:
        return None
    sample = ..., slice(None, None, 1 + array.size // SAMPLE)
    base = min(bases, key=lambda name: _differs(array[sample], state[name][sample]).sum())
    differs = _differs(array, state[base])
    return Patch(base, array.shape, np.packbits(differs), array[differs]) if differs.mean() < 0.75 else None


def _differs(array: Array, base: Array) -> Array:
    """By their bits, since 0.0 equals -0.0."""
    return array.view(f"u{array.itemsize}") != base.view(f"u{array.itemsize}")


def _apply(patch: Patch, state: Arrays) -> Array:
    array = np.array(np.broadcast_to(state[patch.base], patch.shape), order="C")
    array.reshape(-1)[np.unpackbits(patch.differs, count=array.size).view(np.bool_)] = patch.values
    return array
