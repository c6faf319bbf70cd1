"""A long run on a real cluster, with checkpoints on S3, whose actors, nodes and driver are killed at random."""

import json
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path
from unittest import mock

import psutil

import islands
from benchmarks.common import heading, named, table
from benchmarks.testbed import Cluster, s3_server
from islands.checkpoints.directory import read_checkpoint
from islands_core.debts import generators

RUN = "s3://runs/soak"
SEED = 1
LAST_KILL = 0.8  # of the run, which leaves time for kills that come late
STAGES = 5
GROWTH = 1.15  # from the middle stage to the last, beyond which memory is not flat


def main(generations: int = 50_000, kills: int = 20) -> None:
    ledger = named(generators.ledger(1000, 300_000, SEED).balances)
    with tempfile.TemporaryDirectory() as name, s3_server() as variables, mock.patch.dict(os.environ, variables):
        folder = Path(name)
        rows = "".join(f"{entity},{balance}\n" for entity, balance in ledger.items())
        (folder / "ledger.csv").write_text(f"name,balance\n{rows}")
        calm = islands.solve(folder / "ledger.csv", generations=generations, run_dir=folder / "calm").to_json()
        with Cluster(workers=2) as cluster:
            result, killed, memory = _soak(cluster, folder, generations, _schedule(generations, kills))
        same = result["payments"] == calm["payments"] and _islands(RUN) == _islands(str(folder / "calm"))
    heading("Soak", "The default search of 1,000 entities on a head and two workers, against an undisturbed local run.")
    counts = [killed[kind] for kind in ("actor", "node", "driver")]
    table(
        ["Generations", "Actors killed", "Nodes killed", "Drivers killed", "Payments", "Identical plan and islands"],
        [(result["generations"], *counts, result["payment_count"], "yes" if same else "NO")],
    )
    medians = {stage: [statistics.median(sizes) for sizes in zip(*seen, strict=True)] for stage, seen in memory.items()}
    table(
        ["Up to generation", "Driver, MB", "Largest actor, MB", "Head node, MB"],
        [(generations * (stage + 1) // STAGES, *map(round, sizes)) for stage, sizes in sorted(medians.items())],
    )
    if not same or sum(counts) < kills or result["generations"] != generations:
        raise RuntimeError("the plan differs, or the run ended before all its generations and kills")
    if any(late > GROWTH * middle for middle, late in zip(medians[STAGES // 2], medians[STAGES - 1], strict=True)):
        raise RuntimeError("memory is not flat")


def _schedule(generations: int, kills: int) -> list[tuple[int, str]]:
    """Drivers die early, so that one lives long enough to show a leak."""
    draw = random.Random(SEED)
    drivers, nodes = max(1, kills // 10), max(1, kills // 5)
    kinds = ["driver"] * drivers + ["node"] * nodes + ["actor"] * (kills - drivers - nodes)
    ends = {"driver": 0.3, "node": LAST_KILL, "actor": LAST_KILL}
    return sorted((draw.randrange(1, int(ends[kind] * generations)), kind) for kind in kinds)


def _soak(cluster: Cluster, folder: Path, generations: int, schedule: list[tuple[int, str]]) -> tuple:
    command = [sys.executable, "-m", "islands", "solve", "ledger.csv", "--json", f"--generations={generations}"]
    command += [f"--address={cluster.address}", f"--run-dir={RUN}", "--checkpoint-every=1"]
    draw, killed, memory = random.Random(SEED), Counter(), {}

    def start() -> subprocess.Popen[bytes]:
        with (folder / "result.json").open("wb") as out, (folder / "notes").open("ab") as notes:
            return subprocess.Popen(command, cwd=folder, env=cluster.environment, stdout=out, stderr=notes)

    driver = start()
    try:
        while driver.poll() is None:
            time.sleep(draw.uniform(0.2, 0.8))  # so that kills fall anywhere in an epoch or a checkpoint
            done, actors = _done(), cluster.actors()
            if not actors:
                continue
            with suppress(psutil.NoSuchProcess):
                sizes = _megabytes([psutil.Process(driver.pid)]), max(_megabytes([actor]) for actor in actors)
                head = _megabytes(psutil.Process(cluster.head.pid).children(recursive=True))
                if done < generations:
                    memory.setdefault(done * STAGES // generations, []).append((*sizes, head))
                if schedule and schedule[0][0] <= done < generations:
                    kind = schedule[0][1]
                    if kind == "actor":
                        draw.choice(actors).kill()
                    elif kind == "node":
                        cluster.kill(draw.choice(cluster.workers))
                        cluster.add_workers()
                    else:
                        driver.kill()
                        driver.wait()
                        driver = start()
                    killed[schedule.pop(0)[1]] += 1
    finally:
        driver.kill()
    if driver.wait():
        raise RuntimeError(f"the run failed: {(folder / 'notes').read_text()}")
    return json.loads((folder / "result.json").read_text()), killed, memory


def _done() -> int:
    with suppress(islands.InputError):
        return max(part.record["done"] for part in read_checkpoint(RUN).parts.values())
    return 0


def _islands(run_dir: str) -> list[dict[str, bytes]]:
    parts = read_checkpoint(run_dir).parts.values()
    return [
        {name: array.tobytes() for name, array in part.islands[index].items()}
        for part in parts
        for index in sorted(part.islands)
    ]


def _megabytes(processes: list[psutil.Process]) -> float:
    return sum(process.memory_info().rss for process in processes) / 1e6
