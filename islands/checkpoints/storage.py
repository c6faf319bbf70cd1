"""A folder of small whole files, on a disk or in an object store."""

import errno
import os
import re
import secrets
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TypeVar

from pyarrow import ArrowException, fs

from islands.checkpoints.locations import local_path, may_pass, object_store
from islands.checkpoints.retries import Attempt, GaveUp, persistently
from islands.errors import IslandsError

T = TypeVar("T")
Guard = Callable[[list[str]], None]  # sees the folder's files before each attempt at a change, and raises to forbid it

PARTIAL = re.compile(r"\.(.+)\.[0-9a-f]{8}\.partial")  # a local file that is not whole yet


class StorageError(IslandsError):
    """A file could not be read, written, listed or deleted."""


class Outage(StorageError):
    """The store was silent, or failed in a way that may pass, until the deadline."""


class Store:
    """Nothing is touched until it is needed, and the folder is made by the first write."""

    def __init__(self, location: str | os.PathLike[str]) -> None:
        self.uri = os.fspath(location)
        self.path = local_path(self.uri)
        self._opened = (fs.LocalFileSystem(), self.path.as_posix()) if self.path else None

    def read(self, name: str) -> bytes:
        def read(attempt: Attempt) -> bytes:
            filesystem, root = self._open()
            with filesystem.open_input_file(f"{root}/{name}") as file:
                attempt.go_on(file.size())
                return file.read()

        return self._persist(f"read {name} in", read)

    def write(self, name: str, data: bytes, guard: Guard | None = None) -> None:
        """Atomic on a disk. An object store may publish part of a failed write, so readers must verify."""

        def write(attempt: Attempt) -> None:
            filesystem, root = self._open(guard)
            attempt.go_on(len(data))
            if self.path:
                return write_durably(self.path / name, data)
            with filesystem.open_output_stream(f"{root}/{name}", compression=None) as file:
                file.write(data)
            return None

        self._persist("write to", write)

    def names(self) -> list[str]:
        """The files in the folder; none if it does not exist."""
        return self._persist("list", lambda _: self._list())

    def delete(self, name: str, guard: Guard | None = None) -> None:
        """A file that is already gone is no error."""

        def delete(attempt: Attempt) -> None:
            filesystem, root = self._open(guard)
            attempt.go_on()
            with suppress(FileNotFoundError):
                filesystem.delete_file(f"{root}/{name}")

        self._persist(f"delete {name} in", delete)

    def _list(self) -> list[str]:
        filesystem, root = self._open()
        found = filesystem.get_file_info(fs.FileSelector(root, allow_not_found=True))
        return sorted(info.base_name for info in found if info.is_file)

    def _open(self, guard: Guard | None = None) -> tuple[fs.FileSystem, str]:
        if self._opened is None:
            self._opened = object_store(self.uri)
        if guard:
            guard(self._list())
        return self._opened

    def _persist(self, doing: str, action: Callable[[Attempt], T]) -> T:
        try:
            return persistently(action, partial(may_pass, on_disk=self.path is not None))
        except GaveUp as error:
            raise Outage(f"cannot {doing} {self.uri}: {error}") from error
        except (OSError, ArrowException, ValueError) as error:
            number = self.path and getattr(error, "errno", None)  # an object store's own words say more
            raise StorageError(f"cannot {doing} {self.uri}: {os.strerror(number) if number else error}") from error


def write_durably(path: Path, data: bytes) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except FileExistsError:
        raise OSError(errno.ENOTDIR, "") from None
    partial = path.with_name(f".{path.name}.{secrets.token_hex(4)}.partial")
    try:
        with partial.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        with suppress(OSError):
            partial.unlink()
    with suppress(OSError):  # not every file system can sync a folder
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
