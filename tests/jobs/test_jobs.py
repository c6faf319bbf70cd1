"""One 1,000-entity run on S3, taken through a stop and three failures on a real cluster of a head and two workers.

The tests share the cluster and the run, and go in order. They use the paper's algorithm because a new cluster compiles
it soonest; the soak benchmark uses the default one.
"""

import json
import os
import subprocess
import sys
from contextlib import suppress

import psutil
import pytest

import islands
from benchmarks.testbed import PATIENCE, Cluster, wait_until
from islands.checkpoints.directory import read_checkpoint
from islands.checkpoints.storage import Store
from islands_core.debts import generators
from tests.engine.toy import stored_islands

pytestmark = pytest.mark.ray

RUN = "s3://runs/long"
# Tiny epochs put migrants into every replay, and slow the cluster down, so the local run has less to repeat.
SETTINGS = {"algorithm": "paper", "seed": 5, "population": 10, "migrate_every": 2}
FLAGS = [f"--{name.replace('_', '-')}={value}" for name, value in SETTINGS.items()]
ENDLESS = ["--generations=1000000000", "--checkpoint-every=0.5"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("client")
    rows = (f"E{at},{value}\n" for at, value in enumerate(generators.ledger(1000, 300_000, 1).balances))
    (folder / "ledger.csv").write_text("name,balance\n" + "".join(rows))
    return folder


@pytest.fixture(scope="module")
def cluster(s3):
    with Cluster(workers=2) as cluster:
        yield cluster


@pytest.fixture(autouse=True)
def in_client_folder(folder, monkeypatch):
    monkeypatch.chdir(folder)


def command(cluster, *arguments, code=0, address=None, token=None):
    environment = os.environ | {
        "HOME": str(cluster.folder),
        "RAY_AUTH_TOKEN": cluster.token if token is None else token,
    }
    environment["NUMBA_CACHE_DIR"] = cluster.environment["NUMBA_CACHE_DIR"]
    words = [sys.executable, "-m", "islands", *arguments, "--address", address or cluster.url]
    done = subprocess.run(words, env=environment, capture_output=True, text=True, timeout=PATIENCE, check=False)
    assert done.returncode == code, done.stderr
    assert "Traceback" not in done.stderr
    assert cluster.token not in done.stdout + done.stderr
    return done


def await_line(cluster, job, text, times=1):
    (log,) = cluster.folder.glob("ray/session_latest/logs")
    log /= f"job-driver-{job}.log"

    def seen():
        printed = log.read_text() if log.exists() else ""
        assert "Error" not in printed.replace("DiedError", "").replace("UnavailableError", ""), printed
        return printed.count(text) >= times

    wait_until(seen)


def generations_done():
    with suppress(islands.InputError):
        return max(part.record["done"] for part in read_checkpoint(RUN).parts.values())
    return 0


def await_checkpoints():
    """Two more, since one may have been on its way."""
    for _ in range(2):
        before = generations_done()
        wait_until(lambda before=before: generations_done() > before)


def assert_as_undisturbed(result):
    """The local run is extended from test to test. The islands are compared too, since a plan seldom changes."""
    local = islands.solve("ledger.csv", workers=0, generations=generations_done(), run_dir="local", **SETTINGS)
    assert result["payments"] == local.to_json()["payments"]
    assert stored_islands(RUN) == stored_islands("local") != {}


def test_a_job_survives_an_actor_and_a_node_and_is_stopped(cluster):
    submitted = command(cluster, "submit", "ledger.csv", "--run-dir", RUN, "--preinstalled", *FLAGS, *ENDLESS)
    job = submitted.stdout.strip()
    assert submitted.stderr.splitlines()[1:] == [
        f"Submitted. To follow it: islands logs {job} --address {cluster.url} --follow"
    ]
    await_line(cluster, job, "Searching on Ray")
    wait_until(lambda: [len(cluster.actors(node)) for node in cluster.workers] == [1, 1])
    cluster.actors()[0].kill()
    await_line(cluster, job, "A worker was lost")
    await_line(cluster, job, "now on 2 workers")
    cluster.kill(cluster.workers[0])
    await_line(cluster, job, "A worker was lost", 2)
    await_checkpoints()
    status = json.loads(command(cluster, "status", job, "--json").stdout)
    assert (status["status"], status["run_dir"]) == ("running", RUN)
    with pytest.raises(islands.InputError, match="in use by a live run"):
        islands.resume(RUN, generations=1)
    stopped = command(cluster, "stop", job)
    assert stopped.stdout == "stopped\n"
    assert f"islands submit resume {RUN}" in stopped.stderr
    log = command(cluster, "logs", job, "--follow").stdout
    assert f"Interrupted after {generations_done():,} generations" in log
    assert_as_undisturbed(islands.load_result(RUN).to_json())


@pytest.mark.parametrize("token", ["", "wrong"])
def test_a_client_without_the_token_is_refused(token, cluster):
    assert "needs the right token" in command(cluster, "status", "any", code=1, token=token).stderr
    direct = command(
        cluster, "solve", "ledger.csv", *FLAGS, "--generations=9", code=1, token=token, address=cluster.address
    )
    assert "needs the right token" in direct.stderr


def test_an_address_runs_the_search_on_that_cluster(cluster):
    done = command(cluster, "solve", "ledger.csv", *FLAGS, "--generations=60", "--json", address=cluster.address)
    assert "Searching on Ray" in done.stderr
    local = islands.solve("ledger.csv", workers=0, generations=60, **SETTINGS)
    assert json.loads(done.stdout)["payments"] == local.to_json()["payments"]


def test_the_same_job_resumes_uses_a_new_node_and_outlives_its_cluster(cluster):
    before = generations_done()
    job = command(cluster, "submit", "ledger.csv", "--run-dir", RUN, "--preinstalled", *FLAGS, *ENDLESS).stdout.strip()
    await_line(cluster, job, f"Resuming from generation {before:,}")
    await_line(cluster, job, "Searching on Ray")
    cluster.add_workers()
    await_line(cluster, job, "now on 2 workers")
    await_checkpoints()
    drivers = [child for child in psutil.Process(cluster.head.pid).children(True) if "submitted" in child.cmdline()]
    assert len(drivers) == 1
    for node in (cluster.head, *cluster.workers):
        cluster.kill(node)

    files = [path.read_bytes() for path in cluster.folder.rglob("*") if path.is_file()]
    files += [Store(RUN).read(name) for name in Store(RUN).names()]
    assert not any(cluster.token.encode() in data for data in files)

    total = generations_done() + 100
    with Cluster(workers=1) as new:
        done = command(new, "submit", "resume", RUN, f"--generations={total}", "--preinstalled", "--wait", "--json")
    assert "Searching on Ray" in done.stderr
    assert json.loads(done.stdout)["generations"] == total
    assert_as_undisturbed(json.loads(done.stdout))
