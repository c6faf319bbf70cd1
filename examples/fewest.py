"""Find the fewest labels for which a cost can be brought to nothing. Colouring and bin packing share this."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy import ndarray

import islands


def fewest(genome: Callable[[int], islands.Problem], best: ndarray, least: int, **settings: Any) -> ndarray:
    """`best` is a solution, and none has fewer than `least` labels. The runs share the time limit."""
    limit, folder = settings.pop("time_limit", None), settings.pop("run_dir", None)
    seen: list[islands.Progress] = []
    while (labels := len(np.unique(best)) - 1) >= least and (limit is None or limit > 0):
        run_dir = folder and f"{folder}/{labels}"
        result = islands.evolve(genome(labels), time_limit=limit, run_dir=run_dir, on_progress=seen.append, **settings)
        if result.cost:
            break
        best, limit = result.best, limit and limit - seen[-1].elapsed
    return np.unique(best, return_inverse=True)[1]
