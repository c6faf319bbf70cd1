"""Settle a web of debts in the fewest payments. `__all__` is the public interface."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from islands.custom import evolve
    from islands.errors import InputError, IslandsError
    from islands.jobs import Job, submit
    from islands.result import Payment, Result
    from islands.run import Progress, load_result, resume
    from islands.settlement.api import solve
    from islands.siblings.flow import flow
    from islands.siblings.piles import piles
    from islands.siblings.subset_sum import subset_sum
    from islands_core.problem import Island, Problem

__all__ = [
    "InputError",
    "Island",
    "IslandsError",
    "Job",
    "Payment",
    "Problem",
    "Progress",
    "Result",
    "evolve",
    "flow",
    "load_result",
    "piles",
    "resume",
    "solve",
    "submit",
    "subset_sum",
]

# Names load on first use, so that `islands --help` imports neither numba nor Ray.
_HOMES = {
    "islands.custom": ("evolve",),
    "islands.errors": ("InputError", "IslandsError"),
    "islands.jobs": ("Job", "submit"),
    "islands.result": ("Payment", "Result"),
    "islands.run": ("Progress", "load_result", "resume"),
    "islands.settlement.api": ("solve",),
    "islands.siblings.flow": ("flow",),
    "islands.siblings.piles": ("piles",),
    "islands.siblings.subset_sum": ("subset_sum",),
    "islands_core.problem": ("Island", "Problem"),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(module), name)
    raise AttributeError(f"module 'islands' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
