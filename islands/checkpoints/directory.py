"""Where a run's checkpoints are kept: the last two, written by one driver at a time."""

import logging
import secrets
import time
from contextlib import ExitStack, suppress
from pathlib import Path

from islands.background import Background
from islands.checkpoints.format import Checkpoint, Damaged, decode, encode, file_name, serial_of
from islands.checkpoints.lease import Lease
from islands.checkpoints.storage import StorageError, Store
from islands.errors import InputError, IslandsError

log = logging.getLogger("islands")

RUNS_FOLDER = "islands-runs"
READ_ATTEMPTS = 3  # a live run may delete a checkpoint between our listing and our reading it


def read_checkpoint(run_dir: str) -> Checkpoint:
    """The newest whole checkpoint, also of a live run."""
    found = _newest(Store(run_dir), run_dir)
    if found is None:
        raise InputError(f"{run_dir} holds no checkpoint: it is not a run directory, or its run never began")
    return found[1]


class RunDirectory:
    """A driver's hold on a run directory. With no location, it makes its own folder for the first checkpoint."""

    def __init__(self, location: str | None) -> None:
        self.location = location
        self.failure: IslandsError | None = None  # why the latest checkpoint was not written
        self.write_seconds = 0.0
        self._store = None if location is None else Store(location)
        self._lease: Lease | None = None
        self._held = ExitStack()
        self._latest: str | None = None
        self._writing: Background[None] | None = None

    @property
    def has_checkpoint(self) -> bool:
        return self._latest is not None

    @property
    def busy(self) -> bool:
        return self._writing is not None and not self._writing.wait()

    def open(self) -> Checkpoint | None:
        """Keep other drivers out, and read what is there. Storage that cannot be written does not stop a run."""
        if self._store is None:
            return None
        try:
            self._acquire(self._store)
        except StorageError as error:
            self._fail(error)
        try:
            found = _newest(self._store, str(self.location))
        except StorageError:
            if self._lease:
                raise
            return None
        self._latest, checkpoint = found or (None, None)
        return checkpoint

    def save(self, checkpoint: Checkpoint) -> None:
        """Write in the background, after the write before it."""
        self.flush()
        self._writing = Background("checkpoint", lambda: self._save(checkpoint))

    def flush(self) -> None:
        if self._writing:
            self._writing.result()

    def close(self) -> None:
        with suppress(StorageError):
            self._held.close()

    def _acquire(self, store: Store) -> Lease:
        if self._lease is None:
            lease = Lease(store)
            self._held.enter_context(lease)
            self._lease = lease
        return self._lease

    def _save(self, checkpoint: Checkpoint) -> None:
        began = time.monotonic()
        try:
            self._write(encode(checkpoint))
        except IslandsError as error:
            self._fail(error)
        else:
            if self.failure:
                log.info("Checkpoints are being written again.")
            self.failure, self.write_seconds = None, time.monotonic() - began

    def _write(self, data: bytes) -> None:
        if self._store is None:
            self.location = str(Path(RUNS_FOLDER, f"{time.strftime('%Y%m%d-%H%M%S')}-{secrets.token_hex(3)}"))
            self._store = Store(self.location)
            log.info("Checkpoints go to %s", self.location)
        store, first = self._store, self._lease is None
        lease = self._acquire(store)
        present = _checkpoints(store)
        if first and present and present[0] != self._latest:
            self._held.close()
            self._lease = None
            raise StorageError(f"{self.location} holds checkpoints that this run did not start from")
        lease.check()
        name = file_name(1 + (serial_of(present[0]) or 0) if present else 1, data)
        store.write(name, data)
        previous, self._latest = self._latest, name
        for old in set(present) - {previous}:
            with suppress(StorageError):  # the next checkpoint tries again
                store.delete(old)

    def _fail(self, error: IslandsError) -> None:
        if self.failure is None:
            log.warning("Cannot write a checkpoint: %s. The search goes on.", str(error).rstrip("."))
        self.failure = error


def _checkpoints(store: Store) -> list[str]:
    """Newest first."""
    serials = {name: serial for name in store.names() if (serial := serial_of(name)) is not None}
    return sorted(serials, key=lambda name: serials[name], reverse=True)


def _newest(store: Store, location: str) -> tuple[str, Checkpoint] | None:
    for _ in range(READ_ATTEMPTS - 1):
        with suppress(StorageError):
            return _newest_listed(store, location)
    return _newest_listed(store, location)


def _newest_listed(store: Store, location: str) -> tuple[str, Checkpoint] | None:
    faults: list[str] = []
    for name in _checkpoints(store):
        try:
            checkpoint = decode(name, store.read(name))
        except Damaged as error:
            faults.append(f"{name} is damaged ({error})")
            continue
        for fault in faults:
            log.warning("%s. Using the checkpoint before it, %s.", fault, name)
        return name, checkpoint
    if faults:
        raise InputError(f"{location} holds no whole checkpoint: {'; '.join(faults)}")
    return None
