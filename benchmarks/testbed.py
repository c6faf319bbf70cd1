"""A real Ray cluster and servers for S3 and GCS, on loopback only. The tests and the soak use them."""

import os
import secrets
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Self

import psutil

from islands_cluster.supervisor import kill_session
from islands_core.cache import cache_root

PATIENCE = 300
HEAD_IP = "127.0.0.2"  # Ray would replace 127.0.0.1 with the machine's outward address
BUCKET = "runs"
NODE_STARTED = "Ray runtime started"
QUIET = {
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_USAGE_STATS_REPORT_URL": "http://127.0.0.1:9/",  # a closed port
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
    "RAY_memory_monitor_refresh_ms": "0",
}
# The `ray` command, which even when told its address would look up the route to a public name server.
RAY_COMMAND = """
from ray._private import services
services.node_ip_address_from_perspective = lambda *_: "{ip}"
from ray.scripts.scripts import main
main()
"""


def wait_until(condition: Callable[[], object], seconds: float = PATIENCE) -> None:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {seconds} s in vain")
        time.sleep(0.1)


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def actors(root: psutil.Process) -> list[psutil.Process]:
    """The processes below this one that hold islands."""
    found = []
    for process in root.children(recursive=True):
        with suppress(psutil.Error):
            if "".join(process.cmdline()[:1]).startswith("ray::IslandHost"):
                found.append(process)
    return found


def s3_command(ip: str, port: int) -> list[str]:
    return [sys.executable, "-m", "moto.server", "-H", ip, "-p", str(port)]


def s3_variables(url: str) -> dict[str, str]:
    return {
        "AWS_ENDPOINT_URL": url,
        "AWS_ENDPOINT_URL_S3": url,
        "AWS_ACCESS_KEY_ID": "testing",
        "AWS_SECRET_ACCESS_KEY": "testing",
        "AWS_DEFAULT_REGION": "us-east-1",
        "AWS_EC2_METADATA_DISABLED": "true",
    }


def gcs_command(ip: str, port: int) -> list[str]:
    flags = f"--host={ip}", f"--port={port}", "--in-memory", f"--default-bucket={BUCKET}"
    return [sys.executable, "-u", "-m", "gcp_storage_emulator", "start", *flags]


def location(scheme: str, ip: str, port: int) -> str:
    """A new run directory on a server of our own. GCS needs no credentials, and S3 takes the environment's."""
    rest = f"{BUCKET}/{secrets.token_hex(4)}?scheme=http&endpoint_override={ip}:{port}"
    return f"gs://anonymous@{rest}" if scheme == "gs" else f"s3://{rest}&region=us-east-1"


@contextmanager
def serving(command: Callable[[str, int], list[str]]) -> Iterator[int]:
    """On loopback. Gives the port."""
    port = free_port()
    with subprocess.Popen(command("127.0.0.1", port), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as server:
        try:
            wait_until(lambda: _listens("127.0.0.1", port))
            yield port
        finally:
            server.kill()


@contextmanager
def s3_server() -> Iterator[dict[str, str]]:
    """Gives the environment variables that lead to it. It has one bucket."""
    with serving(s3_command) as port:
        url = f"http://127.0.0.1:{port}"
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        opener.open(urllib.request.Request(f"{url}/{BUCKET}", method="PUT"), timeout=PATIENCE).close()
        yield s3_variables(url)


def node_command(python: str, ip: str, *flags: str) -> list[str]:
    return [
        *(python, "-u", "-c", RAY_COMMAND.format(ip=ip), "start", "--block", *flags),
        *(f"--node-ip-address={ip}", f"--object-store-memory={100 * 2**20}"),
        *("--min-worker-port=0", "--max-worker-port=0", "--num-gpus=0", "--include-log-monitor=false"),
    ]


def quieten(home: Path) -> None:
    """With this file in its home, Ray asks no metadata service."""
    (home / "ray_bootstrap_config.yaml").write_text("{}")


def await_line(process: subprocess.Popen[bytes], log: Path, line: str) -> None:
    wait_until(lambda: line in log.read_text() or process.poll() is not None)
    if line not in log.read_text():
        raise RuntimeError(f"a process ended without printing {line!r}: {log.read_text()}")


class Cluster:
    """A head with no CPU for actors, and workers with one each. `python` chooses the nodes' environment.

    The nodes share a temporary folder, so jobs must be `preinstalled`.
    """

    def __init__(self, workers: int, variables: Mapping[str, str] | None = None, python: str = sys.executable) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="ray-", dir="/tmp"))  # short, for the sockets in it
        self.token = secrets.token_hex(32)
        self.workers: list[subprocess.Popen[bytes]] = []
        self._nodes: list[subprocess.Popen[bytes]] = []
        self._first_workers, self._python = workers, python
        self._port, self._http_port = free_port(), free_port()
        self.address, self.url = f"{HEAD_IP}:{self._port}", f"http://{HEAD_IP}:{self._http_port}"
        quieten(self.folder)
        self.environment = {name: value for name, value in os.environ.items() if not name.startswith("RAY_")} | {
            "HOME": str(self.folder),
            "PATH": f"{Path(python).parent}{os.pathsep}{os.environ['PATH']}",
            "NUMBA_CACHE_DIR": str(cache_root()),
            "RAY_AUTH_TOKEN": self.token,
            "RAY_TMPDIR": str(self.folder),
            **QUIET,
            **(variables or {}),
        }

    def __enter__(self) -> Self:
        try:
            self.head = self._start(
                *("--head", f"--port={self._port}", "--num-cpus=0", "--disable-usage-stats"),
                *(f"--dashboard-host={HEAD_IP}", f"--dashboard-port={self._http_port}"),
                f"--ray-client-server-port={free_port()}",
            )
            self._await(self.head)
            self.add_workers(self._first_workers)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        for node in self._nodes:
            self.kill(node)
        shutil.rmtree(self.folder, ignore_errors=True)

    def add_workers(self, count: int = 1) -> None:
        for _ in range(count):  # in turn, or two would choose the same names for their sockets
            self.workers.append(self._start(f"--address={self.address}", "--num-cpus=1"))
            self._await(self.workers[-1])

    def kill(self, node: subprocess.Popen[bytes]) -> None:
        """As a power cut would: every process of the node, a job's driver included, with no warning."""
        if node.returncode is None:
            for process in psutil.Process(node.pid).children(recursive=True):
                with suppress(psutil.Error):
                    process.kill()
            kill_session(node.pid)
            node.wait()
        if node in self.workers:
            self.workers.remove(node)

    def actors(self, node: subprocess.Popen[bytes] | None = None) -> list[psutil.Process]:
        return [actor for each in ([node] if node else self.workers) for actor in actors(psutil.Process(each.pid))]

    def _start(self, *flags: str) -> subprocess.Popen[bytes]:
        number = len(self._nodes)
        command = node_command(
            self._python, f"127.0.0.{2 + number}", *flags, f"--dashboard-agent-listen-port={free_port()}"
        )
        with (self.folder / f"node-{number}.log").open("wb") as log:
            self._nodes.append(
                subprocess.Popen(
                    command,
                    env=self.environment,
                    cwd=self.folder,
                    stdin=subprocess.DEVNULL,
                    stdout=log,
                    stderr=log,
                    start_new_session=True,
                )
            )
        return self._nodes[-1]

    def _await(self, node: subprocess.Popen[bytes]) -> None:
        await_line(node, self.folder / f"node-{self._nodes.index(node)}.log", NODE_STARTED)


def _listens(host: str, port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((host, port)) == 0
