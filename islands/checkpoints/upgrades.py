"""Bring the description of a run in an older checkpoint up to today's format."""

from typing import Any

Run = dict[str, Any]


def upgraded(run: Run, version: int) -> Run:
    return _from_format_1(run) if version == 1 else run


def _from_format_1(run: Run) -> Run:
    """Every part had the same number of islands, four by default, and every ledger was searched by annealing."""
    settings = run["settings"]
    for part in run["parts"].values():
        part["resolved"]["islands"] = settings["islands"]
    if settings["islands"] == 4:
        settings["islands"] = None
    annealed = run["kind"] == "debts" and settings["algorithm"] in (None, "memetic")
    return run | {"pinned": {"search": "annealing"} if annealed else {}}
