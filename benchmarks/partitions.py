"""Jobs on separate hosts: through partitions, over a slow network, and with a store that is down."""

import json
import re
import shutil
import time
from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, partial
from pathlib import Path

import islands
from benchmarks.common import heading, instance_path, table
from benchmarks.hosts import broken_store
from benchmarks.hosts.faults import Job, as_undisturbed
from benchmarks.hosts.network import Network, from_all, ip_of, obstacle
from benchmarks.hosts.site import ISLANDS, S3_PORT, Site
from benchmarks.testbed import await_line, gcs_command, location, wait_until

SCHEMES = {"ledger-30000-300000000": "free", "invoices-10000": "set-off"}
TIMED_GENERATIONS = {"ledger-30000-300000000": 1_000, "invoices-10000": 5_000}
TURN_SECONDS = 2
FAULT_SECONDS, LOSS, ROUND_TRIP = 60, 0.05, 0.020
MOST_SECONDS = 30  # that a store which is down may cost
PORTS = {"s3": S3_PORT, "gs": 9001, "503": 9002}


@cache
def _compile(name: str) -> None:
    islands.solve(instance_path(name), scheme=SCHEMES[name], generations=300)


@contextmanager
def _site(name: str) -> Iterator[tuple[Site, Job]]:
    if reason := obstacle():
        raise RuntimeError(f"this machine allows no namespaces: {reason}")
    _compile(name)
    with Network() as network:
        site = Site(network)
        yield site, Job(site, instance_path(name), f"--scheme={SCHEMES[name]}")


def faults(names: tuple[str, ...] = tuple(SCHEMES)) -> None:
    heading("Faults", "One job meets these in turn. After each, its plan and islands are compared with a local run's.")

    def rows(name: str) -> Iterator[list[object]]:
        with _site(name) as (_, job):
            job.submit()
            states = {
                f"A worker cut off for {FAULT_SECONDS} s": job.cut_off_a_worker(FAULT_SECONDS),
                f"{LOSS:.0%} of packets lost for {FAULT_SECONDS} s": job.lose_packets(LOSS, FAULT_SECONDS),
                f"The store cut off for {FAULT_SECONDS} s": job.cut_off_the_store(FAULT_SECONDS),
                "The head killed, and the job sent to a new one": job.replace_the_head(),
                "The directory lost to another driver": job.lose_the_directory(),
            }
        same = as_undisturbed(list(states.values()), instance_path(name), scheme=SCHEMES[name])
        for (fault, state), alike in zip(states.items(), same, strict=True):
            yield [name, fault, state.generation, len(state.payments), "yes" if alike else "NO"]
        if not all(same):
            raise RuntimeError("a fault changed the run")

    table(["Instance", "Fault", "Generation", "Payments", "Identical"], (row for name in names for row in rows(name)))


def latency(names: tuple[str, ...] = tuple(SCHEMES)) -> None:
    heading(
        "A slow network",
        "Seconds from a job's submission until its result is saved and printed. The two jobs take turns of "
        f"{TURN_SECONDS} s, each paused while the other runs, so that changes in the machine's speed reach both.",
    )

    def row(name: str) -> list[object]:
        with ExitStack() as stack:
            sites = {round_trip: stack.enter_context(_site(name)) for round_trip in (0.0, ROUND_TRIP)}
            for round_trip, (site, job) in sites.items():
                stack.enter_context(site.network.disturbed(round_trip=round_trip))
                job.send(f"--generations={TIMED_GENERATIONS[name]}")
                site.network.pause()
            jobs = {site.network: job for site, job in sites.values()}
            quick, slow = _in_turns(jobs)
            first = " and ".join(job.await_line(r"on Ray from generation ([\d,]+)")[1] for job in jobs.values())
        return [name, first, TIMED_GENERATIONS[name], quick, slow, f"{slow / quick:.2f}"]

    table(
        ["Instance", "On Ray from", "Generations", "No delay", f"{1000 * ROUND_TRIP:g} ms round trip", "Ratio"],
        map(row, names),
    )


def _in_turns(jobs: Mapping[Network, Job]) -> list[float]:
    """The seconds that each has run when it ends."""
    seconds, waiting = dict.fromkeys(jobs, 0.0), deque(jobs)
    while waiting:
        (network := waiting.popleft()).resume()
        began = time.perf_counter()
        with suppress(TimeoutError):
            wait_until(partial(jobs[network].has_printed, "^(Stopped at|Error)"), TURN_SECONDS)
        network.pause()
        seconds[network] += time.perf_counter() - began
        if jobs[network].has_printed("^(Error|Warning)"):
            raise RuntimeError(f"a job was disturbed: {jobs[network].log()[-3000:]}")
        if not jobs[network].has_printed("^Stopped at"):
            waiting.append(network)
    return list(seconds.values())


def outages() -> None:
    heading("A store that is down", "Seconds until the command has ended, from its start, its time limit or its stop.")
    columns = [dict(_outages(name)) for name in SCHEMES]
    table(["Case", *SCHEMES], ([case, *(column[case] for column in columns)] for case in columns[0]))
    if any(seconds > MOST_SECONDS for column in columns for seconds in column.values()):
        raise RuntimeError(f"an outage cost more than {MOST_SECONDS} s")


def _outages(name: str, limit: int = 15) -> Iterator[tuple[str, float]]:
    with _site(name) as (site, job):
        script, ip = shutil.copy(broken_store.__file__, site.store.home), ip_of("store")
        await_line(*site.store.start("python", Path(script).name, ip, PORTS["503"]), "Running on")
        await_line(*site.store.start(*gcs_command(ip, PORTS["gs"])), "started")
        solve = "solve", f"{name}.csv", f"--scheme={SCHEMES[name]}", f"--time-limit={limit}", "--workers=0", "--json"
        for scheme in ("s3", "gs"):
            refusing, run_dir = location(scheme, ip, PORTS["503"]), location(scheme, ip, PORTS[scheme])
            yield (
                f"`{scheme}://` answers 503 from the start",
                _refused(site, "503|UNAVAILABLE", *solve, "--run-dir", refusing),
            )
            with site.network.disturbed(from_all("store")):
                yield (
                    f"`{scheme}://` is silent from the start",
                    _refused(site, "no answer|Timeout", *solve, "--run-dir", run_dir),
                )
            yield (
                f"`{scheme}://` falls silent before the time limit",
                _cut_short(site, *solve, "--run-dir", run_dir) - limit,
            )
        job.submit()
        with site.network.disturbed(from_all("store")):
            began = time.perf_counter()
            job.stop()
            yield "`s3://` falls silent as a job is stopped", time.perf_counter() - began
        job.await_line(r"[\d,]+ payments[\s\S]*Error: the last checkpoint was not written")


def _refused(site: Site, cause: str, *command: str) -> float:
    began = time.perf_counter()
    if not re.search(f"Error: cannot .*({cause})", said := site.islands(*command, code=1).stderr):
        raise RuntimeError(f"the cause is not named: {said}")
    return time.perf_counter() - began


def _cut_short(site: Site, *command: str) -> float:
    """The seconds of a command whose store is cut off once it is searching."""
    began = time.perf_counter()
    driver, log = site.client.start(ISLANDS, *command)
    wait_until(lambda: re.search("^generation [1-9]", log.read_text(), re.MULTILINE))
    with site.network.disturbed(from_all("store")):
        code, seconds = driver.wait(), time.perf_counter() - began
    (printed,) = re.findall("^{.*", log.read_text(), re.MULTILINE)
    if code != 1 or not json.loads(printed)["payments"]:
        raise RuntimeError(f"the command exited with {code}, or printed no plan")
    return seconds


def main() -> None:
    faults()
    latency()
    outages()
