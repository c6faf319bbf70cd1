"""An endless job at a site, and the faults that it must come through. Each raises if it does not."""

import json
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
        self.run_dir = f"s3://{BUCKET}/{secrets.token_hex(4)}"
        self._command = "submit", ledger.name, *flags, f"--run-dir={self.run_dir}", "--preinstalled"
        shutil.copy(ledger, site.client.home)

    def submit(self, *limits: str) -> None:
        """Returns once it searches on Ray."""
        self.id = self._site.islands(*self._command, *(limits or ENDLESS), self._site.address).stdout.strip()
        self.await_line("Searching on Ray")

    def log(self) -> str:
        return self._site.job_log(self.id)

    def await_line(self, pattern: str, after: int = 0) -> re.Match[str]:
        """`after` is a length of the log."""
        wait_until(lambda: re.search(f"{pattern}|^Error|^Traceback", self.log()[after:], re.MULTILINE))
        if not (found := re.search(pattern, self.log()[after:])):
            raise RuntimeError(f"the job did not print {pattern!r}: {self.log()[-3000:]}")
        return found

    def state(self, checkpoints: int = 2) -> State:
        """After this many more, since the first may have been on its way."""
        folder = secrets.token_hex(4)
        self._site.client.run("python", "-c", FETCH, self.run_dir, folder, checkpoints)
        return State.of(self._site.client.home / folder)

    def stop(self) -> None:
        self._site.islands("stop", self.id, self._site.address)

    def cut_off_a_worker(self, seconds: float) -> State:
        """If Ray has given the node up meanwhile, it has shut itself down, and is started again."""
        worker, before = self._site.workers[0], len(self.log())
        with self._network.disturbed(from_all(worker.name)):
            time.sleep(seconds)
        state = self.state()
        if "A worker was lost" in self.log()[before:]:
            self._site.nodes[worker][0].wait(60)
            self._site.join(worker)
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
        wait_until(
            lambda: json.loads(site.islands("status", self.id, site.address, "--json").stdout)["status"] == "failed"
        )
        state = self.state()
        psutil.Process(driver.pid).children()[0].terminate()
        driver.wait()
        if set(methods := site.requests(site.head)[before:]) != {"GET"}:
            raise RuntimeError(f"the driver that lost its directory has since sent {methods}")
        if "Error" in log.read_text() or "Warning" in log.read_text():
            raise RuntimeError(f"the new driver was disturbed: {log.read_text()[-3000:]}")
        return state
