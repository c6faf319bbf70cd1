"""Run HiGHS. A mixed-integer program gets a fixed number of nodes, so that its answer never depends on the clock."""

import atexit
import threading
from typing import Any, NamedTuple

import numpy as np

from islands_core.arrays import Array
from islands_core.problem import Cancelled

EXIT_SECONDS = 30.0

_running: set[threading.Event] = set()  # each is set when its call has ended
_leaving = threading.Event()


class Model(NamedTuple):
    """Minimise over columns that lie between zero and their `most`."""

    costs: Array
    most: Array
    whole: Array  # the columns that must be integers
    entries: tuple[Array, Array, Array]  # of the matrix: rows, columns and values
    lower: Array  # for each row
    upper: Array


class Solved(NamedTuple):
    """In floats, and within HiGHS's tolerances."""

    values: Array | None
    bound: float
    iterations: int


def solver(cancelled: Cancelled, **options: Any) -> Any:
    """A silent `highspy.Highs` on one thread, to be given to `run`."""
    import highspy

    highs = highspy.Highs()
    for name, value in ({"output_flag": False, "threads": 1} | options).items():
        highs.setOptionValue(name, value)
    asked = highs.cbIpmInterrupt if options.get("solver") == "ipm" else highs.cbMipInterrupt
    asked.subscribe(lambda event: event.interrupt(_leaving.is_set() or cancelled()))
    return highs


def run(highs: Any) -> None:
    _running.add(ended := threading.Event())
    try:
        highs.run()
    finally:
        _running.remove(ended)
        ended.set()


def solve(model: Model, nodes: int, cancelled: Cancelled, start: Array | None = None, **options: Any) -> Solved:
    highs, count = solver(cancelled, **({"mip_rel_gap": 0.0, "mip_max_nodes": nodes} | options)), len(model.costs)
    highs.addVars(count, np.zeros(count), model.most)
    highs.changeColsCost(count, np.arange(count), model.costs)
    highs.changeColsIntegrality(len(model.whole), model.whole, np.ones(len(model.whole), np.uint8))
    order = np.argsort(model.entries[0], kind="stable")
    rows, columns, values = (entry[order] for entry in model.entries)
    starts = np.searchsorted(rows, np.arange(len(model.lower)))
    highs.addRows(len(starts), model.lower, model.upper, len(values), starts, columns, values)
    if start is not None:
        highs.setSolution(count, np.arange(count), start)
    run(highs)
    solution, info = highs.getSolution(), highs.getInfo()
    found = np.array(solution.col_value) if solution.value_valid else None
    return Solved(found, info.mip_dual_bound, max(0, info.simplex_iteration_count))


@atexit.register
def _wait_for_calls() -> None:
    """A thread that is still inside HiGHS would abort the process as Python is torn down."""
    _leaving.set()
    for ended in list(_running):
        ended.wait(EXIT_SECONDS)
