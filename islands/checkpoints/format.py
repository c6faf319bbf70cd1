"""One checkpoint: a whole run as one Arrow IPC file. docs/checkpoints.md describes the format."""

import hashlib
import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa

from islands.checkpoints.upgrades import upgraded
from islands.config import Settings
from islands.errors import InputError
from islands_core.arrays import Array, Arrays

FORMAT_VERSION = 2
NAME = re.compile(r"checkpoint-(\d+)-([0-9a-f]{16})\.arrow")
TABLE = "arrow"  # the type of a row that holds a table of the input
NO_ISLAND = -1
NOT_STORED = ("workers", "address", "run_dir")  # these belong to a machine, and a run directory can move
SCHEMA = pa.schema(
    [
        ("part", pa.string()),
        ("island", pa.int32()),
        ("name", pa.string()),
        ("type", pa.string()),
        ("shape", pa.list_(pa.int64())),
        ("data", pa.large_binary()),
    ]
)


class Damaged(Exception):
    """A file is not the checkpoint that was written."""


@dataclass(frozen=True)
class StoredPart:
    record: dict[str, Any]  # as `Part.store` writes it
    best: Array
    islands: dict[int, Arrays]


@dataclass(frozen=True)
class Checkpoint:
    kind: str
    tables: dict[str, pa.Table]
    settings: Settings
    parts: dict[str, StoredPart]
    stopped_by: str
    pinned: Mapping[str, Any] = field(default_factory=dict)  # options that keep an older run on its own algorithm

    @property
    def options(self) -> dict[str, Any]:
        return {**self.pinned, **self.settings.options}


def file_name(serial: int, data: bytes) -> str:
    """The checksum is in the name, so that it covers every byte and the file stays plain Arrow."""
    return f"checkpoint-{serial:06}-{_checksum(data)}.arrow"


def serial_of(name: str) -> int | None:
    match = NAME.fullmatch(name)
    return int(match[1]) if match else None


def encode(checkpoint: Checkpoint) -> bytes:
    run = {
        "kind": checkpoint.kind,
        "settings": {name: value for name, value in checkpoint.settings.to_dict().items() if name not in NOT_STORED},
        "stopped_by": checkpoint.stopped_by,
        "pinned": dict(checkpoint.pinned),
        "parts": {name: part.record for name, part in checkpoint.parts.items()},
    }
    schema = SCHEMA.with_metadata({"format_version": str(FORMAT_VERSION), "run": json.dumps(run)})
    sink = pa.BufferOutputStream()
    with pa.ipc.new_file(sink, schema) as writer:
        for rows in _batches(checkpoint):
            writer.write_batch(pa.record_batch([list(column) for column in zip(*rows, strict=True)], schema=schema))
    return sink.getvalue().to_pybytes()


def decode(name: str, data: bytes) -> Checkpoint:
    """Raises Damaged, or InputError for a newer format."""
    if not name.endswith(f"-{_checksum(data)}.arrow"):
        raise Damaged("its checksum does not match")
    try:
        reader = pa.ipc.open_file(pa.py_buffer(data))
        version = int(reader.schema.metadata[b"format_version"])
        if version > FORMAT_VERSION:
            raise InputError(
                f"{name} has format version {version}, and this release reads up to version {FORMAT_VERSION}: "
                "upgrade debt-islands"
            )
        return _read(upgraded(json.loads(reader.schema.metadata[b"run"]), version), reader.read_all())
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, LookupError, TypeError, AttributeError) as error:
        raise Damaged(f"it is not laid out as a checkpoint: {error}") from error


def _checksum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


def _batches(checkpoint: Checkpoint) -> Iterator[list[tuple[Any, ...]]]:
    """One for each table and each island, so that encoding copies little at a time."""
    for name, table in checkpoint.tables.items():
        sink = pa.BufferOutputStream()
        with pa.ipc.new_file(sink, table.schema) as writer:
            writer.write_table(table)
        yield [("", NO_ISLAND, name, TABLE, table.shape, sink.getvalue().to_pybytes())]
    for part, stored in checkpoint.parts.items():
        for island, arrays in {NO_ISLAND: {"best": stored.best}, **stored.islands}.items():
            yield [
                (part, island, name, array.dtype.str, array.shape, array.tobytes()) for name, array in arrays.items()
            ]


def _read(run: dict[str, Any], rows: pa.Table) -> Checkpoint:
    rows.validate(full=True)
    tables: dict[str, pa.Table] = {}
    arrays: dict[str, dict[int, Arrays]] = {part: {} for part in run["parts"]}
    for row, cell in zip(rows.drop_columns("data").to_pylist(), rows["data"], strict=True):
        data = cell.as_py()
        if row["type"] == TABLE:
            tables[row["name"]] = pa.ipc.open_file(pa.py_buffer(data)).read_all()
            tables[row["name"]].validate(full=True)
        else:
            array = np.frombuffer(data, np.dtype(row["type"])).reshape(row["shape"])
            arrays[row["part"]].setdefault(row["island"], {})[row["name"]] = array
    parts = {
        part: StoredPart(record, arrays[part].pop(NO_ISLAND)["best"].copy(), arrays[part])
        for part, record in run["parts"].items()
    }
    return Checkpoint(
        str(run["kind"]), tables, Settings(**run["settings"]), parts, str(run["stopped_by"]), dict(run["pinned"])
    )
