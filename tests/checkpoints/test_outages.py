"""Stores that are down, go down, or come back too late. The deadline is made short."""

import errno
import os
import re
import shutil
import signal
import threading
from pathlib import Path

import pytest

from benchmarks.hosts.broken_store import BrokenStore
from benchmarks.testbed import location, s3_variables, wait_until
from islands.checkpoints import directory, lease, retries, storage
from islands.checkpoints.directory import RunDirectory, read_checkpoint
from islands.checkpoints.lease import Lease
from islands.checkpoints.storage import Outage, StorageError, Store
from islands.engine import signals
from tests.commands import run as command
from tests.commands import saved
from tests.engine.toy import run

LEDGER = "name,balance\nA,5\nB,-3\nC,-2\n"


@pytest.fixture
def hasty(monkeypatch):
    monkeypatch.setattr(retries, "DEADLINE", 1.5)
    monkeypatch.setattr(directory, "LAST_SECONDS", 0.5)


@pytest.fixture
def broken(monkeypatch):
    with BrokenStore("127.0.0.1", 0, None) as server:
        for name, value in s3_variables(f"http://127.0.0.1:{server.server_port}").items():
            monkeypatch.setenv(name, value)
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.shutdown()


@pytest.fixture
def disk(monkeypatch):
    """Writes hang while this is clear."""
    working, write = threading.Event(), storage.write_durably
    working.set()
    monkeypatch.setattr(storage, "write_durably", lambda *what: working.wait() and write(*what))
    yield working
    working.set()


@pytest.mark.parametrize("scheme", ["s3", "gs"])
@pytest.mark.parametrize(("status", "words"), [(503, "solve ledger.csv --run-dir"), (None, "resume")])
def test_a_store_that_is_down_at_the_start_ends_the_command(scheme, status, words, broken, monkeypatch):
    broken.status, deadlines = status, []
    monkeypatch.setattr(retries, "FIRST_PAUSE", 99)
    monkeypatch.setattr(retries, "DEADLINE", 30 if status else 0.5)
    monkeypatch.setattr(storage, "persistently", lambda *how: deadlines.append(1) or retries.persistently(*how))
    saved(LEDGER)
    said = command(*words.split(), location(scheme, *broken.server_address), code=1).stderr
    assert re.search("Error: cannot .*: .*" + ("(503|UNAVAILABLE)" if status else "no answer within 0.5 s"), said)
    assert len(deadlines) == 1


@pytest.mark.parametrize("scheme", ["s3", "gs"])
@pytest.mark.parametrize(("status", "passing"), [(503, True), (429, True), (500, True), (403, False)])
def test_only_we_try_again_and_only_what_may_pass(scheme, status, passing, broken, monkeypatch):
    broken.status = status
    monkeypatch.setattr(retries, "FIRST_PAUSE", 2 * retries.DEADLINE)
    with pytest.raises(StorageError) as failure:
        Store(location(scheme, *broken.server_address)).names()
    assert (broken.requests, isinstance(failure.value, Outage)) == (1, passing)


def test_a_store_that_falls_silent_lets_the_run_end_with_its_result(disk, hasty, caplog):
    def hang(_):
        wait_until(lambda: list(Path("run").glob("checkpoint*")))
        disk.clear()

    assert run(generations=30, run_dir="run", on_progress=hang) == run(generations=30)
    assert "The last checkpoint was not written: cannot write to run: no answer within" in caplog.text


def test_a_slow_last_checkpoint_is_waited_for_while_the_store_takes_pulses(hasty, monkeypatch):
    encode = directory.encode
    monkeypatch.setattr(lease, "PULSE_SECONDS", 0.05)
    monkeypatch.setattr(directory, "encode", lambda whole: threading.Event().wait(3) or encode(whole))
    run(generations=0, run_dir="run")
    assert read_checkpoint("run").stopped_by == "generations"


def test_a_write_is_not_tried_again_once_the_directory_is_lost(monkeypatch):
    def fail_and_lose(_):
        monkeypatch.undo()
        claim.rename(claim.with_name("driver-" + "0" * 16))
        raise OSError(errno.EIO, "")

    store = Store("run")
    with Lease(store) as held:
        (claim,) = store.path.iterdir()
        monkeypatch.setattr(os, "fsync", fail_and_lose)
        with pytest.raises(StorageError, match="taken over"):
            held.write("a", b"")
    assert store.names() == ["driver-" + "0" * 16]


def test_a_listing_that_comes_too_late_allows_no_write(hasty):
    store, late, over = Store("run"), threading.Event(), []

    def guard(_):
        over.append(threading.current_thread())
        late.wait()

    with pytest.raises(Outage):
        store.write("a", b"", guard)
    late.set()
    over[0].join()
    assert store.names() == []


def test_a_driver_that_is_taken_over_stops_with_its_result(monkeypatch, caplog):
    def take_over(_):
        for claim in Path("run").glob("driver-" + "?" * 16):
            claim.rename("run/driver-other")

    monkeypatch.setattr(lease, "PULSE_SECONDS", 0.05)
    assert run(generations=10**9, run_dir="run", on_progress=take_over)["stopped_by"] == "interrupted"
    assert "was taken over by another run" in caplog.text


def test_a_checkpoint_that_a_dead_driver_had_under_way_never_counts_as_the_newest():
    run(generations=5, run_dir="run")
    stored, newest = read_checkpoint("run"), max(Path("run").glob("checkpoint*"))
    saved(b"{}", "run/driver-" + "0" * 16)
    saved(b"1000.0", "run/driver-" + "0" * 16 + ".pulse")
    heir = RunDirectory("run")
    heir.open()
    heir.save(stored)
    heir.flush()
    heir.close()
    assert directory.serial_of(max(Path("run").glob("checkpoint*")).name) == directory.serial_of(newest.name) + 2


@pytest.fixture
def uploads(monkeypatch):
    """Checkpoints hang while this is clear, but pulses are taken."""
    working, write = threading.Event(), storage.write_durably
    monkeypatch.setattr(lease, "PULSE_SECONDS", 0.05)
    monkeypatch.setattr(retries, "DEADLINE", 600)
    monkeypatch.setattr(
        storage, "write_durably", lambda path, data: ("driver" in path.name or working.wait()) and write(path, data)
    )
    yield working
    working.set()


def test_a_store_that_takes_only_pulses_cannot_hold_up_a_time_limit(uploads, monkeypatch, caplog):
    monkeypatch.setattr(directory, "MOST_OVERDUE", 0.1)
    assert run(time_limit=0.5, run_dir="run")["stopped_by"] in ("time_limit", "optimal")
    assert "The last checkpoint was not written" in caplog.text


def test_a_second_ctrl_c_gives_the_result_without_waiting_for_the_store(uploads, monkeypatch, caplog):
    def press_twice(text, *_):
        if text.startswith("Waiting for"):
            signal.raise_signal(signal.SIGINT)
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(directory, "NOTE_SECONDS", 0)
    monkeypatch.setattr(directory.log, "info", press_twice)
    monkeypatch.setattr(signals, "ECHO_SECONDS", -1)
    assert run(generations=30, run_dir="run") == run(generations=30)
    assert "the wait was interrupted" in caplog.text


def test_a_claim_is_withdrawn_once_the_store_is_back(hasty, monkeypatch):
    def fail(_):
        raise OSError(errno.EIO, "")

    monkeypatch.setattr(lease, "PULSE_SECONDS", 0.05)
    with monkeypatch.context() as outage, pytest.raises(Outage), Lease(Store("run")):
        outage.setattr(Store, "_list", fail)
    wait_until(lambda: not list(Path("run").iterdir()), 30)


@pytest.mark.parametrize("left", [(), ("notes.txt",)])
def test_a_directory_that_was_deleted_is_made_again(left, caplog):
    run(generations=5, run_dir="run")
    held = RunDirectory("run")
    stored = held.open()
    shutil.rmtree("run")
    for name in left:
        Store("run").write(name, b"")
    held.save(stored)
    held.flush()
    held.close()
    assert held.failure is None and "run was deleted, and is made again" in caplog.text
    assert run(generations=9, run_dir="run") == run(generations=9)


def test_losing_a_folder_that_nobody_named_is_an_error(monkeypatch, caplog):
    def take_over(_):
        for claim in Path().glob("islands-runs/*/driver-" + "?" * 16):
            claim.rename(claim.with_name("driver-" + "0" * 16))

    monkeypatch.setattr(lease, "PULSE_SECONDS", 0.05)
    run(generations=10**9, checkpoint_every=0.01, on_progress=take_over)
    assert re.search("The last checkpoint was not written: .* was taken over", caplog.text)


def test_dead_claims_are_watched_together(monkeypatch, caplog):
    monkeypatch.setattr(lease, "PULSE_SECONDS", 0.01)
    store = Store("run")
    for digit in "01":
        store.write("driver-" + digit * 16, b"{}")
    with caplog.at_level("INFO", "islands"), Lease(store):
        assert caplog.text.count("Watching") == 1
    assert store.names() == []
