import errno
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyarrow as pa
import pytest

from islands.checkpoints import format as checkpoint
from islands.checkpoints.directory import read_checkpoint
from islands.checkpoints.storage import StorageError, Store
from islands.errors import InputError
from tests.engine.toy import Guess, run


def files():
    return sorted(Path("run").glob("checkpoint-*.arrow"))


def append(stored):
    data = checkpoint.encode(stored)
    Path("run", checkpoint.file_name(999, data)).write_bytes(data)


def test_the_last_two_are_kept_and_plain_arrow_reads_them():
    run(generations=50, run_dir="run", checkpoint_every=1e-6)
    assert len(files()) == 2
    table = pa.ipc.open_file(files()[-1]).read_all()
    assert table.schema.metadata[b"format_version"] == b"2"
    members = [row for row in table.to_pylist() if row["name"] == "members"]
    assert [(row["island"], row["shape"]) for row in members] == [(index, [5, 60]) for index in range(4)]


@pytest.mark.parametrize("where", [0.0, 0.01, 0.5, 0.999])
@pytest.mark.parametrize("truncate", [True, False])
def test_a_damaged_newest_falls_back(where, truncate, caplog):
    run(generations=20, run_dir="run")
    older, newest = files()
    data = bytearray(newest.read_bytes())
    at = int(where * len(data))
    data[at] ^= 4
    newest.write_bytes(data[:at] if truncate else data)
    assert run(generations=30, run_dir="run") == run(generations=30)
    assert f"{newest.name} is damaged" in caplog.text
    assert older.name in caplog.text


def test_a_directory_with_no_whole_checkpoint_is_left_alone():
    run(generations=5, run_dir="run")
    for path in files():
        path.write_bytes(b"x")
    with pytest.raises(InputError, match="no whole checkpoint"):
        run(generations=5, run_dir="run")
    assert [path.read_bytes() for path in files()] == [b"x", b"x"]


def test_a_newer_format_is_refused_by_name(monkeypatch):
    run(generations=5, run_dir="run")
    stored = read_checkpoint("run")
    with monkeypatch.context() as patch:
        patch.setattr(checkpoint, "FORMAT_VERSION", 7)
        append(stored)
    with pytest.raises(InputError, match="format version 7"):
        run(generations=9, run_dir="run")


@pytest.mark.parametrize(
    "change", [{"seed": 2}, {"islands": 3}, {"population": 6}, {"topology": "none"}, {"migrants": 1}, {}]
)
def test_another_run_is_never_overwritten(change):
    run(generations=5, run_dir="run")
    before = files()
    with pytest.raises(InputError, match=f"differs in its {next(iter(change), 'input')}"):
        run(Guess(60 if change else 61), generations=9, run_dir="run", **change)
    assert files() == before


def test_naming_a_default_is_the_same_run():
    run(generations=5, run_dir="run")
    assert run(generations=9, run_dir="run", population=5, algorithm="toy") == run(generations=9)


@pytest.mark.parametrize(
    ("name", "spoil"),
    [
        ("members", lambda array: array[:, 1:]),
        ("members", lambda array: array + 10),
        ("costs", lambda array: array.astype(np.int32)),
        ("rng", lambda array: array[:0]),
    ],
)
def test_arrays_that_kernels_could_not_use_are_refused(name, spoil):
    run(generations=5, run_dir="run")
    stored = read_checkpoint("run")
    island = stored.parts["a"].islands[2]
    island[name] = spoil(island[name])
    append(stored)
    with pytest.raises(InputError, match="does not fit"):
        run(generations=9, run_dir="run")


@pytest.mark.parametrize("change", [{"cost": 0}, {"bound": 999}, {"done": -1}, {"history": {}}])
def test_a_false_record_is_refused(change):
    run(generations=5, run_dir="run")
    stored = read_checkpoint("run")
    append(replace(stored, parts={"a": replace(stored.parts["a"], record=stored.parts["a"].record | change)}))
    with pytest.raises(InputError, match="does not fit"):
        run(generations=9, run_dir="run")


def test_working_state_of_another_layout_is_renewed(caplog):
    run(generations=30, run_dir="run")
    stored = read_checkpoint("run")
    for island in stored.parts["a"].islands.values():
        island["retired"] = island.pop("credit")
    append(stored)
    assert run(generations=40, run_dir="run") == run(generations=40)  # this problem's state only counts
    assert "another version of the algorithm" in caplog.text


def test_a_passing_storage_error_does_not_end_the_search(monkeypatch, caplog):
    write, failures = Store.write, [errno.ENOSPC]

    def full_once(store, name, *rest):
        if name.startswith("checkpoint") and failures:
            raise StorageError(f"error {failures.pop()}")
        write(store, name, *rest)

    monkeypatch.setattr(Store, "write", full_once)
    assert run(generations=30, run_dir="run") == run(generations=30)
    assert "The search goes on" in caplog.text
    assert read_checkpoint("run").parts["a"].record["done"] == 30
