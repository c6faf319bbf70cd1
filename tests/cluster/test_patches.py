import pickle

import numpy as np
import pytest

from islands_cluster.patches import from_patches, to_patches


@pytest.mark.parametrize("kind", [np.bool_, np.uint16, np.int64, np.float64])
@pytest.mark.parametrize("shape", [(), (0,), (5_003,), (3, 5_003), (5_003, 2)])
@pytest.mark.parametrize("share", [0, 0.01, 1])
def test_arrays_arrive_bit_for_bit(kind, shape, share):
    draw = np.random.default_rng(1)
    state = {name: draw.integers(2, size=shape[-1:]).astype(kind) for name in "ab"}
    other = (1 - state["b"].astype(int)) if kind is not np.float64 else -state["b"]
    array = np.where(draw.random(shape) < share, other, state["b"]).astype(kind)
    before, patched = pickle.dumps(state), to_patches({"new": array}, state)
    arrived = from_patches(patched, state)["new"]
    assert (arrived.tobytes(), arrived.shape, arrived.dtype) == (array.tobytes(), array.shape, array.dtype)
    assert pickle.dumps(state) == before
    if shape[-1:] == (5_003,) and share < 1:
        assert len(patched) < array.nbytes / 3
