"""A folder of small whole files, on a disk or in an object store."""

import errno
import os
import re
import secrets
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import TypeVar
from urllib.parse import unquote, urlsplit

from pyarrow import ArrowException, fs

from islands.errors import InputError, IslandsError

T = TypeVar("T")

URI = re.compile(r"([A-Za-z][A-Za-z0-9+.-]+)://")
OBJECT_STORES = ("s3", "gs", "gcs")
PARTIAL = re.compile(r"\.(.+)\.[0-9a-f]{8}\.partial")  # a local file that is not whole yet
RETRY_PAUSES = (0.2, 1.0)  # seconds; a longer outage is left to the next checkpoint
PASSING = {errno.EAGAIN, errno.EBUSY, errno.EIO, errno.ESTALE, errno.ETIMEDOUT}  # as network mounts report them
GCS_RETRY_SECONDS = 15  # Arrow's own default is a quarter of an hour


class StorageError(IslandsError):
    """A file could not be read, written, listed or deleted."""


class Store:
    """Nothing is touched until it is needed, and the folder is made by the first write."""

    def __init__(self, location: str | os.PathLike[str]) -> None:
        self.uri = os.fspath(location)
        self.path = _local_path(self.uri)  # None for an object store

    def read(self, name: str) -> bytes:
        def read() -> bytes:
            filesystem, root = self._opened
            with filesystem.open_input_stream(f"{root}/{name}", compression=None) as file:
                return file.read()

        return self._attempt(f"read {name} in", read)

    def write(self, name: str, data: bytes) -> None:
        """Atomic on a disk. An object store may publish part of a failed write, so readers must verify."""

        def write() -> None:
            if self.path:
                return write_durably(self.path / name, data)
            filesystem, root = self._opened
            with filesystem.open_output_stream(f"{root}/{name}", compression=None) as file:
                file.write(data)
            return None

        self._attempt("write to", write)

    def names(self) -> list[str]:
        """The files in the folder; none if it does not exist."""

        def names() -> list[str]:
            filesystem, root = self._opened
            found = filesystem.get_file_info(fs.FileSelector(root, allow_not_found=True))
            return sorted(info.base_name for info in found if info.is_file)

        return self._attempt("list", names)

    def delete(self, name: str) -> None:
        """A file that is already gone is no error."""

        def delete() -> None:
            filesystem, root = self._opened
            with suppress(FileNotFoundError):
                filesystem.delete_file(f"{root}/{name}")

        self._attempt(f"delete {name} in", delete)

    @cached_property
    def _opened(self) -> tuple[fs.FileSystem, str]:
        if self.path:
            return fs.LocalFileSystem(), self.path.as_posix()
        uri = self.uri.replace(" ", "%20")
        if not uri.startswith("s3") and "retry_limit_seconds" not in uri:
            uri += f"{'&' if '?' in uri else '?'}retry_limit_seconds={GCS_RETRY_SECONDS}"
        filesystem, root = fs.FileSystem.from_uri(uri)
        return filesystem, root.rstrip("/")

    def _attempt(self, doing: str, action: Callable[[], T]) -> T:
        pauses = iter(RETRY_PAUSES)
        while True:
            try:
                return action()
            except (OSError, ArrowException, ValueError) as error:
                pause = next(pauses, None) if self._may_pass(error) else None
                if pause is None:
                    number = getattr(error, "errno", None)
                    cause = os.strerror(number) if number else str(error)
                    raise StorageError(f"cannot {doing} {self.uri}: {cause}") from error
                time.sleep(pause)

    def _may_pass(self, error: Exception) -> bool:
        if not isinstance(error, OSError) or isinstance(error, FileNotFoundError):
            return False
        return self.path is None or error.errno in PASSING


def _local_path(location: str) -> Path | None:
    match = URI.match(location)
    if match is None:
        return Path(os.path.expanduser(location)).absolute()  # noqa: PTH111 (Path's raises on an unknown user)
    scheme, rest = match[1], location[match.end() :]
    if scheme == "file":
        if not rest.startswith(("/", "localhost/")):
            raise InputError(f"{location} names another host: write file:///PATH, with three slashes")
        return Path(unquote(urlsplit(location).path))
    if scheme not in OBJECT_STORES:
        raise InputError(f"a run directory is a path, s3://BUCKET/FOLDER or gs://BUCKET/FOLDER, not {scheme}://")
    if re.match(r"[^/]*:.*@", rest):  # a secret key may hold slashes
        raise InputError("a run directory's name is printed and logged: give its credentials in the environment")
    if not re.match(r"[^/?]", rest):
        raise InputError(f"{location} names no bucket")
    return None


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
