"""Hosts that each have their own network, processes, name and folders, and the faults of the bridge between them."""

import json
import os
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Self

import psutil

from benchmarks.common import ROOT
from benchmarks.testbed import PATIENCE

SUBNET = "192.0.2"  # reserved for examples, so that it is nobody's
NAMES = ("store", "client", "head", "worker-1", "worker-2", "new-head")
MTU = 9_000  # as in a data centre
PATH = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"], "/usr/sbin", "/sbin"])
PIPES = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "env": {"PATH": PATH}}
NAMESPACES = ("--net", "--mount", "--uts", "--pid")
NEW_USER, SAME_USER = (["--map-root-user"], ["--user", "--preserve-credentials"]) if os.getuid() else ([], [])
HOST = ("unshare", *NAMESPACES, "--fork", "--kill-child", "--mount-proc", "sh", "-ec")


def obstacle() -> str:
    """Why this machine cannot make hosts. Nothing if it can."""
    probe = "mount -t tmpfs tmpfs /dev/shm; ip tuntap add probe mode tap; nsenter --version"
    try:
        done = subprocess.run(
            [HOST[0], *NEW_USER, *HOST[1:], probe], env={"PATH": PATH}, capture_output=True, text=True
        )
    except OSError as error:
        return str(error)
    return (done.stderr.strip() or "a probe failed") if done.returncode else ""


def ip_of(name: str) -> str:
    return f"{SUBNET}.{1 + NAMES.index(name)}"


class Network:
    def __enter__(self) -> Self:
        self.folder = Path(tempfile.mkdtemp(prefix="hosts-", dir="/tmp"))  # short, for the sockets in it
        (self.folder / "hosts").write_text("127.0.0.1 localhost\n" + "".join(f"{ip_of(n)} {n}\n" for n in NAMES))
        script = Path(__file__).with_name("bridge.py")
        self.bridge = subprocess.Popen(["unshare", *NEW_USER, "--net", sys.executable, "-P", script], **PIPES)
        self.hosts: list[Host] = []
        self._paused: list[psutil.Process] = []
        return self

    def __exit__(self, *_: object) -> None:
        self.resume()
        for host in self.hosts:
            host.kill()
        self.bridge.communicate()
        shutil.rmtree(self.folder, ignore_errors=True)

    @contextmanager
    def disturbed(self, cuts: Iterable[Sequence[str]] = (), loss: float = 0, round_trip: float = 0) -> Iterator[None]:
        """`cuts` are pairs of names. Each packet is lost with the chance `loss`."""
        self.order("disturb", cuts=[list(map(ip_of, pair)) for pair in cuts], loss=loss, delay=round_trip / 2)
        try:
            yield
        finally:
            self.order("disturb", cuts=[], loss=0, delay=0)

    def pause(self) -> None:
        self._paused = [process for host in self.hosts for process in host.processes()]
        _signal(self._paused, signal.SIGSTOP)

    def resume(self) -> None:
        _signal(reversed(self._paused), signal.SIGCONT)  # children first, or `nsenter` would stop again with its own

    def order(self, do: str, **arguments: object) -> None:
        _tell(self.bridge, json.dumps({"do": do, **arguments}))


def from_all(name: str) -> list[tuple[str, str]]:
    return [(name, other) for other in NAMES]


class Host:
    """It sees its own folder where the network's is, and nothing of this package's source."""

    def __init__(self, network: Network, name: str, variables: Mapping[str, str]) -> None:
        self.name, self.ip, self.folder = name, ip_of(name), network.folder / name
        self.home, self.cache, self.tmp = (self.folder / each for each in ("home", "cache", "tmp"))
        for folder in (self.home, self.cache, self.tmp):
            folder.mkdir(parents=True, exist_ok=True)
        inside = network.folder
        own = {"HOME": inside / "home", "XDG_CACHE_HOME": inside / "cache", "TMPDIR": inside / "tmp", "PATH": PATH}
        self._variables = [
            f"{key}={value}" for key, value in (own | {"RAY_TMPDIR": own["TMPDIR"], **variables}).items()
        ]
        self._started: list[subprocess.Popen[bytes]] = []
        set_up = [
            ["hostname", name],
            ["mount", "--bind", inside / "hosts", "/etc/hosts"],
            ["mount", "--bind", self.folder, inside],
            *(
                ["mount", "-t", "tmpfs", "tmpfs", ROOT / folder]
                for folder in ("islands", "core", "cluster", "/dev/shm")
            ),
        ]
        script = "".join(f"{shlex.join(map(str, words))}; " for words in set_up) + "read -r _; echo; cat; exit"
        self._holder = subprocess.Popen([*_entering(network.bridge.pid, "--net"), *HOST, script], **PIPES)
        network.hosts.append(self)
        _tell(self._holder, "")
        (self._init,) = psutil.Process(self._holder.pid).children()
        network.order("plug", pid=self._init.pid)
        self.run("sh", "-ec", f"ip link set lo up; ip addr add {self.ip}/24 dev eth0; ip link set eth0 mtu {MTU} up")

    def run(self, *command: object, code: int | None = 0) -> subprocess.CompletedProcess[str]:
        done = subprocess.run(
            self._inside(command), env={"PATH": PATH}, capture_output=True, text=True, timeout=3 * PATIENCE
        )
        if code not in (None, done.returncode):
            raise RuntimeError(f"{command} exited with {done.returncode} on {self.name}: {done.stderr[-3000:]}")
        return done

    def start(self, *command: object) -> tuple[subprocess.Popen[bytes], Path]:
        """Also returns the file that it prints to."""
        with tempfile.NamedTemporaryFile(dir=self.folder, suffix=".log", delete=False) as log:
            streams = {"stdin": subprocess.DEVNULL, "stdout": log, "stderr": log}
            self._started.append(subprocess.Popen(self._inside(command), env={"PATH": PATH}, **streams))
        return self._started[-1], Path(log.name)

    def processes(self) -> list[psutil.Process]:
        """Those that were started, and their descendants."""
        roots = [psutil.Process(process.pid) for process in self._started if process.poll() is None]
        return [*roots, *(child for root in (*roots, self._init) for child in root.children(recursive=True))]

    def kill(self) -> None:
        """All its processes end with the first. Its folders stay."""
        self._holder.stdin.close()
        while any(process.poll() is None for process in (self._holder, *self._started)):
            # After a pause `nsenter` may have stopped again, and would not reap its child.
            for process in self._started:
                process.send_signal(signal.SIGCONT)
            time.sleep(0.05)
        self._holder.stdout.close()

    def _inside(self, command: Iterable[object]) -> list[str]:
        at_home = "sh", "-c", 'cd && exec "$@"', "sh"
        return [*_entering(self._init.pid, *NAMESPACES), "env", *self._variables, *at_home, *map(str, command)]


def _entering(pid: int, *namespaces: str) -> list[str]:
    return ["nsenter", f"--target={pid}", *SAME_USER, *namespaces]


def _tell(process: subprocess.Popen[str], line: str) -> None:
    print(line, file=process.stdin, flush=True)
    if not process.stdout.readline():
        raise RuntimeError(f"{process.args} has ended")


def _signal(processes: Iterable[psutil.Process], number: int) -> None:
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.send_signal(number)
