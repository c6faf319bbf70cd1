"""What a run directory's name means, and Arrow's file system for it."""

import errno
import os
import re
from datetime import timedelta
from pathlib import Path
from urllib.parse import unquote, urlsplit

from pyarrow import fs

from islands.errors import InputError

URI = re.compile(r"([A-Za-z][A-Za-z0-9+.-]+)://")
OBJECT_STORES = ("s3", "gs", "gcs")
CONNECT_SECONDS, SILENT_SECONDS = 4.0, 10.0  # of one request to S3. Arrow has no such settings for GCS
PASSING = {errno.EAGAIN, errno.EBUSY, errno.EIO, errno.ESTALE, errno.ETIMEDOUT}  # as network mounts report them
# Arrow gives S3's refusals no number.
REFUSAL = re.compile(
    r"AWS Error (ACCESS_DENIED|INVALID_|NO_SUCH_BUCKET|SIGNATURE_|RESOURCE_NOT_FOUND|UNKNOWN \(HTTP status (?!408"
    r"|429)[34])"
)


def local_path(location: str) -> Path | None:
    """None for an object store."""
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


def object_store(location: str) -> tuple[fs.FileSystem, str]:
    """The file system, which tries each request once, and the folder in it."""
    filesystem, root = fs.FileSystem.from_uri(location.replace(" ", "%20"))
    build, (settings,) = filesystem.__reduce__()  # a URI has no words for the settings below
    if filesystem.type_name == "s3":
        once = fs.AwsStandardS3RetryStrategy(max_attempts=1)
        settings |= {"retry_strategy": once, "connect_timeout": CONNECT_SECONDS, "request_timeout": SILENT_SECONDS}
    else:
        settings["retry_time_limit"] = timedelta(milliseconds=100)
    return build(settings), root.rstrip("/")


def may_pass(error: OSError, on_disk: bool) -> bool:
    if on_disk:
        return error.errno in PASSING
    return not (isinstance(error, FileNotFoundError | PermissionError) or REFUSAL.search(str(error)))
