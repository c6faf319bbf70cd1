"""What a job carries to the cluster: the checked input, the settings and this package's code, and nothing else."""

import json
import logging
import re
import shutil
import sys
from collections.abc import Iterable, Mapping
from dataclasses import replace
from importlib import import_module
from importlib.metadata import PackageNotFoundError, requires, version
from pathlib import Path
from typing import Any

from islands.checkpoints.format import Checkpoint, decode, encode, file_name
from islands.config import Settings
from islands.engine.stored import prepare_resume
from islands.engine.task import Answer, Task, task_class

log = logging.getLogger("islands")

SEARCHING = ("highspy", "numba", "numpy", "pylmcf")  # the dependencies that a plan may depend on
PACKAGES = ("islands", "islands_cluster", "islands_core")
MANIFEST = "job.json"
OLD_PYTHON = "This job needs Python 3.11 or later on the cluster."
COMMAND = (
    f"""python -c 'import sys; sys.version_info >= (3, 11) or sys.exit("{OLD_PYTHON}")' """
    "&& exec python -m islands submitted"
)


def pack_run(folder: Path, task: Task[Answer], settings: Settings) -> None:
    """The input travels as a checkpoint that has no islands yet."""
    data = encode(Checkpoint(task.kind, task.tables(), settings, {}, ""))
    name = file_name(0, data)
    (folder / name).write_bytes(data)
    _write_manifest(folder, run_dir=settings.run_dir, input=name, changes={"workers": settings.workers})


def pack_resumption(folder: Path, run_dir: str, changes: Mapping[str, Any]) -> None:
    _write_manifest(folder, run_dir=run_dir, input=None, changes=dict(changes))


def is_resumption(folder: Path) -> bool:
    return _read_manifest(folder)["input"] is None


def unpack(folder: Path) -> tuple[Task[Answer], Settings]:
    manifest = _read_manifest(folder)
    _warn_of_other_versions(manifest["versions"])
    if manifest["input"] is None:
        return prepare_resume(manifest["run_dir"], **manifest["changes"])
    sent = decode(manifest["input"], (folder / manifest["input"]).read_bytes())
    settings = replace(sent.settings, run_dir=manifest["run_dir"], **manifest["changes"])
    return task_class(sent.kind).from_tables(sent.tables), settings


def copy_code(folder: Path) -> list[Path]:
    """Only source files, so that nothing which was left beside them travels."""
    for name in PACKAGES:
        root = Path(import_module(name).__path__[0])
        for source in root.rglob("*.py"):
            target = folder / name / source.relative_to(root)
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, target)
    return [folder / name for name in PACKAGES]


def requirements() -> list[str]:
    """On this machine's Python, the versions installed here, so that a job repeats a local run.

    They may not exist for another Python, which gets any that the package accepts. Ray is the cluster's own.
    """
    python, accepted = "{}.{}".format(*sys.version_info), _dependencies()
    return [
        *(f'{name}=={pinned}; python_version == "{python}"' for name, pinned in _versions(accepted).items()),
        *(f'{line}; python_version != "{python}"' for line in accepted.values()),
    ]


def _dependencies() -> dict[str, str]:
    lines = {re.split(r"[^\w.-]", line)[0]: line for line in requires("debt-islands") or () if ";" not in line}
    return {name: line for name, line in lines.items() if name != "ray"}


def _versions(names: Iterable[str]) -> dict[str, str]:
    return {name: _version(name) for name in names}


def _version(name: str) -> str:
    try:
        return version(name).partition("+")[0]
    except PackageNotFoundError:
        return "missing"


def _warn_of_other_versions(theirs: Mapping[str, str]) -> None:
    if other := [f"{name} {own}, not {theirs[name]}" for name, own in _versions(theirs).items() if own != theirs[name]]:
        log.warning("The plan may differ from that of a local run, since the cluster has %s.", "; ".join(other))


def _write_manifest(folder: Path, **manifest: Any) -> None:
    (folder / MANIFEST).write_text(json.dumps(manifest | {"versions": _versions(SEARCHING)}))


def _read_manifest(folder: Path) -> dict[str, Any]:
    return json.loads((folder / MANIFEST).read_text())
