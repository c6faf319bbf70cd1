"""An endless job at a site, and the faults that it must come through. Each raises if it does not."""

import re
import secrets
import shutil
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import psutil

import islands
from benchmarks.hosts.network import from_all
from benchmarks.hosts.site import ISLANDS, Site
from benchmarks.testbed import BUCKET, await_line, wait_until
from islands.checkpoints.directory import read_checkpoint

ENDLESS = "--generations=1000000000", "--checkpoint-every=1"
# Waits for a number of checkpoints of ever later generations, and copies the last to a folder.
FETCH = """
import sys, time
from islands.checkpoints.directory import read_checkpoint
from islands.checkpoints.format import encode, file_name
from islands.checkpoints.storage import Store
seen = set()
while len(seen) <= int(sys.argv[3]):
    time.sleep(bool(seen))
    newest = read_checkpoint(sys.argv[1])
    seen.add(max(part.record["done"] for part in newest.parts.values()))
data = encode(newest)
Store(sys.argv[2]).write(file_name(1, data), data)
"""
# The kernel still sends what a closed connection had queued. A part of an upload that is never completed is no file.
HARMLESS = re.compile(r"GET |PUT .*[?&]partNumber=")
IMPATIENT = "from islands.checkpoints import lease; lease.SILENT_PULSES = {}; from islands.cli import main; main()"


class State(NamedTuple):
    generation: int
    payments: list[dict[str, str]]
    arrays: dict[tuple[str, int, str], bytes]  # of the islands, since a plan seldom changes

    @classmethod
    def of(cls, run_dir: Path) -> "State":
        parts = read_checkpoint(str(run_dir)).parts
        arrays = {
            (name, index, key): array.tobytes()
            for name, part in parts.items()
            for index, island in part.islands.items()
            for key, array in island.items()
        }
        if not arrays:
            raise RuntimeError("the run is over")
        done = max(part.record["done"] for part in parts.values())
        return cls(done, islands.load_result(run_dir).to_json()["payments"], arrays)


def as_undisturbed(states: Sequence[State], ledger: Path, **settings: object) -> list[bool]:
    """Whether a run in this process comes to each in turn."""
    with tempfile.TemporaryDirectory() as folder:
        same = []
        for state in states:
            islands.solve(ledger, generations=state.generation, run_dir=folder, **settings)
            same.append(State.of(Path(folder)) == state)
        return same


class Job:
    def __init__(self, site: Site, ledger: Path, *flags: str) -> None:
        self._site, self._network = site, site.network
        self._command = "submit", ledger.name, *flags, "--preinstalled"
        shutil.copy(ledger, site.client.home)
        self.run_dir = f"s3://{BUCKET}/{secrets.token_hex(4)}"

    def send(self, *limits: str) -> None:
        flags = *limits, f"--run-dir={self.run_dir}", self._site.address
        self.id = self._site.islands(*self._command, *flags).stdout.strip()

    def submit(self) -> None:
        """With no end. Returns once it searches on Ray."""
        self.send(*ENDLESS)
        self.await_line("Searching on Ray")

    def await_end(self) -> None:
        self._site.islands("logs", self.id, "--follow", self._site.address)

    def log(self) -> str:
        return self._site.job_log(self.id)

    def has_printed(self, pattern: str) -> re.Match[str] | None:
        return re.search(pattern, self.log(), re.MULTILINE)

    def await_line(self, pattern: str) -> re.Match[str]:
        wait_until(lambda: self.has_printed(f"{pattern}|^Error|^Traceback"))
        if not (found := self.has_printed(pattern)):
            raise RuntimeError(f"the job did not print {pattern!r}: {self.log()[-3000:]}")
        return found

    def state(self, checkpoints: int = 1) -> State:
        """After this many more, each of a later generation."""
        folder = secrets.token_hex(4)
        self._site.client.run("python", "-c", FETCH, self.run_dir, folder, checkpoints)
        return State.of(self._site.client.home / folder)

    def stop(self) -> None:
        self._site.islands("stop", self.id, self._site.address)

    def cut_off_a_worker(self, seconds: float) -> State:
        """If Ray has given the node up meanwhile, it shuts itself down, and is started again. It must get work."""
        site, worker = self._site, self._site.workers[0]
        with self._network.disturbed(from_all(worker.name)):
            time.sleep(seconds)
        state = self.state(2)  # the first may have been on its way
        if site.nodes[worker][0].poll() is not None:
            site.join(worker)
        wait_until(lambda: site.actors(worker))
        return state

    def lose_packets(self, share: float, seconds: float) -> State:
        with self._network.disturbed(loss=share):
            time.sleep(seconds)
            return self.state()

    def cut_off_the_store(self, seconds: float) -> State:
        with self._network.disturbed(from_all("store")):
            time.sleep(seconds)
        return self.state()

    def replace_the_head(self) -> State:
        self._site.replace_head()
        self.submit()
        self.await_line("Resuming from generation")
        return self.state()

    def lose_the_directory(self, silent_pulses: int | None = None) -> State:
        """To a driver on the client, while the head is cut off from the store. Both have ended after this."""
        site = self._site
        program = [ISLANDS] if silent_pulses is None else ["python", "-c", IMPATIENT.format(silent_pulses)]
        with self._network.disturbed([(site.head.name, "store")]):
            driver, log = site.client.start(*program, "resume", self.run_dir, "--workers=0")
            await_line(driver, log, "Resuming from generation")
            before = len(site.requests(site.head))
        self.await_line("Error: .* was taken over by another run")
        self.await_end()
        state = self.state()
        psutil.Process(driver.pid).children()[0].terminate()
        driver.wait()
        sent = site.requests(site.head)[before:]
        if not sent or not all(map(HARMLESS.match, sent)):
            raise RuntimeError(f"the driver that lost its directory has since sent {sent}")
        if "Error" in log.read_text() or "Warning" in log.read_text():
            raise RuntimeError(f"the new driver was disturbed: {log.read_text()[-3000:]}")
        return state
