"""Bring the description of a run in an older checkpoint up to today's format."""

from typing import Any

Run = dict[str, Any]
# By algorithm, the options that give what was then the only way.
DEBTS_OF_FORMAT_1 = {"memetic": {"search": "annealing"}, "paper": {"match": "entities"}}


def upgraded(run: Run, version: int) -> Run:
    return _from_format_1(run) if version == 1 else run


def _from_format_1(run: Run) -> Run:
    """Every part had the same number of islands, four by default."""
    settings = run["settings"]
    for part in run["parts"].values():
        part["resolved"]["islands"] = settings["islands"]
        if run["kind"] == "flow" and len(part["history"]["bounds"]) > 1:  # the MIP's bound, which could be false
            part["history"]["bounds"] = part["history"]["bounds"][:1]
            part["bound"], part["bound_steps_done"] = part["history"]["bounds"][0][1], 0
            run["stopped_by"] = "interrupted" if run["stopped_by"] == "optimal" else run["stopped_by"]
    if settings["islands"] == 4:
        settings["islands"] = None
    pinned = DEBTS_OF_FORMAT_1.get(settings["algorithm"] or "memetic", {}) if run["kind"] == "debts" else {}
    return run | {"pinned": dict(pinned)}
