"""A head, two workers, an S3 server and a client. Nodes have the dependencies, and the client has the wheel too."""

import os
import re
import secrets
import shutil
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import psutil

from benchmarks.common import ROOT
from benchmarks.hosts.network import Host, Network, from_all, ip_of
from benchmarks.testbed import (
    BUCKET,
    NODE_STARTED,
    QUIET,
    actors,
    await_line,
    node_command,
    quieten,
    s3_command,
    s3_variables,
)
from islands_core.cache import PACKAGE, cache_folder

S3_PORT = 9000
S3_URL = f"http://{ip_of('store')}:{S3_PORT}"
MAKE_BUCKET = f"from urllib.request import *; urlopen(Request('{S3_URL}/{BUCKET}', method='PUT'))"
ISLANDS = "site/bin/islands"


class Site:
    """Each host's cache begins as a copy of the kernels that are compiled here."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self._variables = QUIET | s3_variables(S3_URL) | {"RAY_AUTH_TOKEN": secrets.token_hex(32)}
        self._variables |= {name: value for name, value in os.environ.items() if name == "NUMBA_BOUNDSCHECK"}
        self.store = Host(network, "store", {})
        server, self._requests = self.store.start(*s3_command(self.store.ip, S3_PORT))
        self.client = self._host("client", PYTHONPATH=str(network.folder / "home" / "site"))
        self._start_cluster("head")
        self._install_wheel()
        await_line(server, self._requests, "Running on")
        self.client.run("python", "-c", MAKE_BUCKET)

    @property
    def address(self) -> str:
        return f"--address=http://{self.head.ip}:8265"

    def islands(self, *arguments: object, code: int | None = 0) -> subprocess.CompletedProcess[str]:
        return self.client.run(ISLANDS, *arguments, code=code)

    def job_log(self, job: str) -> str:
        return "".join(log.read_text() for log in self.head.tmp.glob(f"ray/session_2*/logs/job-driver-{job}.log"))

    def requests(self, host: Host) -> list[str]:
        """The method and the path of all that the store has had from this host."""
        return re.findall(rf'^{re.escape(host.ip)} .*?"\S*?([A-Z]+ /\S*)', self._requests.read_text(), re.MULTILINE)

    def actors(self, worker: Host) -> list[psutil.Process]:
        return actors(psutil.Process(self.nodes[worker][0].pid))

    def replace_head(self) -> None:
        """It loses power. The workers are restarted, to join a head on another host."""
        with self.network.disturbed(from_all(self.head.name)):
            for host in (self.head, *self.workers):
                host.kill()
        self._start_cluster("new-head")

    def join(self, worker: Host) -> None:
        self._await_nodes([self._start_worker(worker)])

    def _start_cluster(self, name: str) -> None:
        self.head, self.workers = self._host(name), [self._host("worker-1"), self._host("worker-2")]
        flags = "--head", "--num-cpus=0", "--disable-usage-stats", f"--dashboard-host={self.head.ip}"
        self.nodes: dict[Host, tuple[subprocess.Popen[bytes], Path]] = {}
        self.nodes[self.head] = self.head.start(*node_command(sys.executable, self.head.ip, *flags))
        self._await_nodes([self.head])
        self._await_nodes(list(map(self._start_worker, self.workers)))

    def _start_worker(self, worker: Host) -> Host:
        flags = f"--address={self.head.ip}:6379", "--num-cpus=1"
        self.nodes[worker] = worker.start(*node_command(sys.executable, worker.ip, *flags))
        return worker

    def _await_nodes(self, hosts: list[Host]) -> None:
        for host in hosts:
            await_line(*self.nodes[host], NODE_STARTED)

    def _host(self, name: str, **variables: str) -> Host:
        host = Host(self.network, name, self._variables | variables)
        quieten(host.home)
        for folder in map(cache_folder, PACKAGE.rglob("*.py")):
            with suppress(FileNotFoundError, FileExistsError):
                shutil.copytree(folder, host.cache / "debt-islands" / folder.name)
        return host

    def _install_wheel(self) -> None:
        build = [sys.executable, "-m", "hatchling", "build", "--target=wheel", f"--directory={self.client.home}"]
        subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
        (wheel,) = self.client.home.glob("*.whl")
        self.client.run(
            "python", "-m", "pip", "install", "--no-index", "--no-deps", "--no-compile", "--target=site", wheel.name
        )
