"""What the benchmarks share: the instances, Markdown output, and a check of plans that owes nothing to the solver."""

import csv
import os
import platform
import subprocess
import sys
from collections.abc import Iterable, Sequence
from importlib.metadata import version
from pathlib import Path

import numpy as np
import psutil

from islands_core.arrays import Array

ROOT = Path(__file__).parent.parent
INSTANCES = ROOT / "instances"

Payment = tuple[int, int, int]  # payer, receiver, amount


def instance_path(name: str) -> Path:
    return INSTANCES / f"{name}.csv"


def load(name: str) -> Array:
    """The balances of a generated file in instances/."""
    with instance_path(name).open(newline="", encoding="utf-8") as file:
        return np.array([int(row["balance"]) for row in csv.DictReader(file)], np.int64)


def optimum(name: str) -> int | None:
    """The proven fewest payments of a file in instances/, if they are known."""
    with instance_path("optima").open(newline="", encoding="utf-8") as file:
        stated = {row["name"]: row["optimum"] for row in csv.DictReader(file)}[name]
    return int(stated) if stated else None


def named(balances: Array) -> dict[str, int]:
    """Balances as `islands.solve` takes them."""
    return {f"e{entity}": balance for entity, balance in enumerate(balances.tolist())}


def count_payments(balances: Array, plan: Sequence[Payment]) -> int:
    """The length of a plan, once it is seen to settle every balance."""
    owed = balances.tolist()
    for payer, receiver, amount in plan:
        if amount <= 0:
            raise ValueError(f"the plan has a payment of {amount}")
        owed[payer] += amount
        owed[receiver] -= amount
    if any(owed):
        raise ValueError(f"the plan leaves {sum(map(bool, owed))} balances open")
    return len(plan)


def run_islands(*arguments: object) -> str:
    """Run the `islands` command in a new process, and return its standard output."""
    command = [sys.executable, "-c", "from islands.cli import main; main()", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode:
        raise RuntimeError(f"islands exited with {done.returncode}: {done.stderr}")
    return done.stdout


def heading(title: str, note: str = "") -> None:
    print(f"\n## {title}\n" + (f"\n{note}\n" if note else ""), flush=True)


def table(header: Sequence[object], rows: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table, each row as soon as it is known. None is a dash."""
    print(_row(header), "|" + "---|" * len(header), sep="\n", flush=True)
    for row in rows:
        print(_row(row), flush=True)
    print()


def _row(cells: Sequence[object]) -> str:
    return "| " + " | ".join(map(_cell, cells)) + " |"


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.1f}"
    if isinstance(value, int) and not isinstance(value, bool):
        return f"{value:,}"
    return "-" if value is None else str(value)


def hardware() -> str:
    """One line on the machine and on the versions that decide speed."""
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    processor = next((line.split(":")[1].strip() for line in lines if line.startswith("model name")), None)
    packages = ", ".join(f"{package} {version(package)}" for package in ("numba", "ray"))
    return (
        f"{processor or platform.machine()}, {os.cpu_count()} cores, {psutil.virtual_memory().total / 2**30:.0f} GiB; "
        f"{platform.system()}, Python {platform.python_version()}, {packages}"
    )
