import errno
import os
import secrets

import pytest

from benchmarks.testbed import gcs_command, location, serving
from islands.checkpoints.storage import Outage, StorageError, Store
from islands.errors import InputError


@pytest.fixture(params=["path", "file", "s3", "gs"])
def store(request, tmp_path):
    if request.param == "s3":
        request.getfixturevalue("s3")
        yield Store(f"s3://runs/{secrets.token_hex(4)}/a run/")
    elif request.param == "gs":
        with serving(gcs_command) as port:
            yield Store(location("gs", "127.0.0.1", port))
    else:
        folder = tmp_path / "new" / "a run?"
        yield Store(folder if request.param == "path" else folder.as_uri())


def test_files_are_written_replaced_listed_and_deleted(store):
    assert store.names() == []
    store.write("b.gz", b"not compressed")
    store.write("a", b"")
    assert store.read("a") == b""
    store.write("a", b"\0second")
    assert store.names() == ["a", "b.gz"]
    assert (store.read("a"), store.read("b.gz")) == (b"\0second", b"not compressed")
    store.delete("a")
    store.delete("a")
    assert store.names() == ["b.gz"]
    with pytest.raises(StorageError, match="cannot read a in"):
        store.read("a")


@pytest.mark.parametrize(("number", "survives"), [(errno.EIO, True), (errno.ENOSPC, False)])
def test_only_a_passing_error_is_retried_and_none_spoils_the_file(number, survives, tmp_path, monkeypatch):
    store, failures = Store(tmp_path), [number]
    store.write("a", b"old")

    def fsync(_):
        if failures:
            raise OSError(failures.pop(), "")

    monkeypatch.setattr(os, "fsync", fsync)
    if survives:
        store.write("a", b"new")
    else:
        with pytest.raises(StorageError, match="No space left"):
            store.write("a", b"new")
    assert (store.names(), store.read("a")) == (["a"], b"new" if survives else b"old")


def test_a_missing_bucket_is_named_and_is_no_outage(s3):
    with pytest.raises(StorageError, match=r"cannot write to s3://absent/run: .*bucket") as refusal:
        Store("s3://absent/run").write("a", b"")
    assert not isinstance(refusal.value, Outage)


def test_a_file_is_no_folder(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(StorageError, match="Not a directory"):
        Store(tmp_path / "file").write("a", b"")


@pytest.mark.parametrize("location", ["ftp://runs/a", "s3://", "file://runs/a", "s3://key:hid/den@runs/a"])
def test_a_location_that_cannot_be_one_is_refused(location):
    with pytest.raises(InputError) as refusal:
        Store(location)
    assert "hid/den" not in str(refusal.value)
