"""A private Ray on this machine: loopback only, with its own token, home and temporary folder."""

import atexit
import os
import secrets
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

from islands_cluster import supervisor
from islands_cluster.errors import Cancelled, ClusterError
from islands_core.cache import cache_root

START_SECONDS = 120.0
# A socket's path holds 103 bytes on macOS and 107 on Linux, and Ray adds up to 68 to our folder's.
LONGEST_FOLDER = 35
PREFIX = "islands-"
QUIET = {
    "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",  # binds every port to loopback, on Linux too
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_enable_metrics_collection": "0",
    "RAY_task_events_report_interval_ms": "0",
    "RAY_memory_monitor_refresh_ms": "0",  # or other programs' memory would get our actors killed
    "OPENBLAS_NUM_THREADS": "1",
}

_running: set["LocalRay"] = set()


class LocalRay:
    """Starts at once, and does not wait."""

    def __init__(self, cpus: int) -> None:
        if os.name != "posix":
            raise ClusterError("a local Ray needs Linux or macOS: use --workers 0")
        self.token = secrets.token_hex(32)
        self._stopping = threading.Lock()
        try:
            self._folder = _short_folder()
            # With this file in its home, Ray takes the cloud for known and asks no metadata service.
            (self._folder / "ray_bootstrap_config.yaml").write_text("{}")
            with (self._folder / "supervisor.log").open("wb") as log:
                self._supervisor = subprocess.Popen(
                    [sys.executable, "-P", supervisor.__file__, str(os.getpid()), str(self._folder), str(cpus)],
                    env=self._environment(),
                    stdin=subprocess.DEVNULL,
                    stdout=log,
                    stderr=log,
                    start_new_session=True,
                )
        except OSError as error:
            raise ClusterError(f"cannot start a local Ray: {error}") from error
        _running.add(self)

    def address(self, cancelled: threading.Event) -> str:
        """Wait until Ray is up."""
        deadline, file = time.monotonic() + START_SECONDS, self._folder / supervisor.ADDRESS_FILE
        while not file.exists():
            if cancelled.wait(0.02) or self not in _running:
                raise Cancelled("Ray was no longer wanted")
            if self._supervisor.poll() is not None:
                lines = (self._folder / "supervisor.log").read_text(errors="replace").strip().splitlines()
                raise ClusterError(f"a local Ray failed to start: {lines[-1] if lines else 'it was killed'}")
            if time.monotonic() > deadline:
                raise ClusterError(f"a local Ray did not start within {START_SECONDS:g} s")
        return file.read_text()

    def stop(self) -> None:
        with self._stopping:
            if self in _running:
                _running.discard(self)
                supervisor.clean_up(self._supervisor.pid, self._folder)
                self._supervisor.wait()

    def _environment(self) -> dict[str, str]:
        """The caller's Ray settings are meant for some other cluster. Only the mode must be the same as ours."""
        kept = {name: value for name, value in os.environ.items() if name == "RAY_AUTH_MODE" or name[:4] != "RAY_"}
        private = {
            "HOME": str(self._folder),
            "RAY_TMPDIR": str(self._folder),
            "RAY_AUTH_TOKEN": self.token,
            "NUMBA_CACHE_DIR": str(cache_root().absolute()),
            "PYTHONPATH": os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path),
        }
        return kept | QUIET | private


@atexit.register
def stop_all() -> None:
    """For a process that is about to exit while a session is still open on another thread."""
    for local in list(_running):
        local.stop()


if os.name == "posix":
    os.register_at_fork(after_in_child=_running.clear)  # a forked child's exit must not end its parent's Ray


def _short_folder() -> Path:
    roomy = len(os.fsencode(tempfile.gettempdir())) + len(f"/{PREFIX}12345678") <= LONGEST_FOLDER
    return Path(tempfile.mkdtemp(prefix=PREFIX, dir=None if roomy else "/tmp"))
