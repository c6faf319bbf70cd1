"""The process that holds a local Ray: `python supervisor.py DRIVER_PID FOLDER CPUS`.

It leads a session of its own, so a terminal's Ctrl-C reaches the driver alone, and the driver can still fetch its
islands. When the driver is gone, however it ended, the supervisor ends Ray and removes its folder.
"""

import os
import shutil
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import psutil

ADDRESS_FILE = "address"
# Only problems and snapshots pass through it. Larger ones overflow to disk.
OBJECT_STORE_BYTES = 200 * 2**20
# Each is a Python process that costs about a second to start. The first is also what asks clouds for their metadata.
UNNEEDED = ("start_api_server", "start_monitor", "start_log_monitor")
WATCH_SECONDS = 0.1
KILL_ROUNDS = 50


def clean_up(supervisor: int, folder: Path) -> None:
    """Nothing in a local Ray has anything to save."""
    kill_session(supervisor)
    shutil.rmtree(folder, ignore_errors=True)


def kill_session(leader: int) -> None:
    """All of it but the calling process."""
    for _ in range(KILL_ROUNDS):  # again, for a process that was being started
        members = _session(leader)
        if not members:
            break
        for process in members:
            with suppress(psutil.Error):
                process.kill()
        time.sleep(0.01)


def _session(leader: int) -> list[psutil.Process]:
    members = []
    for pid in psutil.pids():
        with suppress(OSError, psutil.Error):
            if pid != os.getpid() and os.getsid(pid) == leader:
                process = psutil.Process(pid)
                if process.status() != psutil.STATUS_ZOMBIE:
                    members.append(process)
    return members


def _watch_driver(driver: int, folder: Path) -> None:
    while os.getppid() == driver:
        time.sleep(WATCH_SECONDS)
    clean_up(os.getpid(), folder)
    os._exit(0)


def _supervise(driver: int, folder: Path, cpus: int) -> None:
    watch = threading.Thread(target=_watch_driver, args=(driver, folder), daemon=True)
    watch.start()
    import ray
    from ray._private.node import Node

    for name in UNNEEDED:  # ray.init has no switches for these. If Ray renames one, it merely starts again.
        setattr(Node, name, lambda *_, **__: None)
    ray.init(
        address="local",
        num_cpus=cpus,
        num_gpus=0,
        include_dashboard=False,
        log_to_driver=False,
        object_store_memory=OBJECT_STORE_BYTES,
        _temp_dir=str(folder),
    )
    draft = folder / f"{ADDRESS_FILE}.draft"
    draft.write_text(ray.get_runtime_context().gcs_address)
    draft.replace(folder / ADDRESS_FILE)
    watch.join()


if __name__ == "__main__":
    _supervise(int(sys.argv[1]), Path(sys.argv[2]), int(sys.argv[3]))
