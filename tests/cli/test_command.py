"""The real command, in processes of its own."""

import json
import os
import shlex
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
from click.testing import CliRunner

import islands
from islands.checkpoints.directory import read_checkpoint
from islands.cli.app import cli
from islands_core.debts import generators
from tests.commands import run
from tests.engine.toy import stored_islands

ISLANDS = [sys.executable, "-m", "islands"]
PATIENCE = 300
SOLVE = ["solve", "ledger.csv", "--json", "--seed", "3", "--migrate-every", "10"]
SEARCHES = {
    "paper": ["--algorithm", "paper"],
    "annealing": [],
    "packing": ["--set", "search=packing"],
    "existing": ["--scheme", "existing"],
}
ENDLESS = ["--generations", "1000000000"]


@pytest.fixture(autouse=True)
def ledger(in_own_folder, request):
    if "existing" in request.node.name:
        run("generate", "invoices", "--firms", 400, "-o", "ledger.csv")
        return
    balances = generators.ledger(300, 300_000, 1).balances
    Path("ledger.csv").write_text("name,balance\n" + "".join(f"E{at},{value}\n" for at, value in enumerate(balances)))


@pytest.fixture
def start():
    started = []

    def start(*arguments, **popen):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, "start_new_session": True}
        started.append(subprocess.Popen([*ISLANDS, *map(str, arguments)], **pipes | popen))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.wait()


def finish(process, code=0):
    out, err = process.communicate(timeout=PATIENCE)
    assert process.returncode == code, err
    assert "Traceback" not in err
    return json.loads(out), err


def plan(result):
    return {key: result[key] for key in ("payments", "lower_bound", "generations", "stopped_by")}


def done(run_dir):
    with suppress(islands.IslandsError):
        return max(part.record["done"] for part in read_checkpoint(run_dir).parts.values())
    return 0


def wait_until(condition, process=None):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert process is None or process.poll() is None, process.communicate()
        assert time.monotonic() < deadline
        time.sleep(0.02)


def alive(processes):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            if process.status() != psutil.STATUS_ZOMBIE:
                return True
    return False


@pytest.mark.ray
@pytest.mark.parametrize("search", SEARCHES)
def test_the_plan_is_the_same_on_any_number_of_workers(search, start):
    results = []
    for workers in range(3):
        flags = [*SEARCHES[search], "--generations", 150, "--workers", workers, "--run-dir", f"run{workers}"]
        result, notes = finish(start(*SOLVE, *flags))
        assert ("Searching on Ray" in notes) == (workers > 0)
        results.append((plan(result), stored_islands(f"run{workers}")))
    assert results[0][0]["generations"] == 150
    assert results[0][1]
    assert results[0] == results[1] == results[2]


@pytest.mark.parametrize("search", SEARCHES)
def test_the_plan_is_the_same_after_two_kills(search, start):
    often = ["--workers", 0, "--checkpoint-every", 0.05]
    for command in ([*SOLVE, *SEARCHES[search], "--run-dir", "run", *ENDLESS], ["resume", "run"]):
        before, process = done("run"), start(*command, *often)
        wait_until(lambda before=before: done("run") > before + 20, process)
        process.kill()
        process.wait()
    total = done("run") + 35
    shutil.move("run", "moved")
    resumed, _ = finish(start("resume", "moved", "--generations", total, "--workers", 0, "--json"))
    finish(start(*SOLVE, *SEARCHES[search], "--generations", total, "--workers", 0, "--run-dir", "whole"))
    whole = islands.load_result("whole")
    assert plan(resumed) == plan(islands.load_result("moved").to_json())
    # The killed commands aimed at more generations, so they may have proven more.
    assert resumed["lower_bound"] >= whole.to_json()["lower_bound"]
    assert plan(resumed) == plan(whole.to_json()) | {"lower_bound": resumed["lower_bound"]}
    assert stored_islands("moved") == stored_islands("whole")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_gives_the_plan_and_a_command_that_resumes(number, start):
    folder = "it's a run"
    process = start(*SOLVE, *ENDLESS, "--workers", 0, "--run-dir", folder, "--checkpoint-every", 0.05)
    wait_until(lambda: done(folder), process)
    assert islands.load_result(folder).to_json()["payments"]
    with pytest.raises(islands.InputError):
        islands.resume(folder, generations=1)  # its driver is alive
    os.killpg(process.pid, number)
    result, notes = finish(process, 128 + number)
    assert result["stopped_by"] == "interrupted"
    assert result["payments"] == islands.load_result(folder).to_json()["payments"]
    assert shlex.split(notes.split("To carry on: ")[1].splitlines()[0]) == ["islands", "resume", folder]


@pytest.mark.ray
@pytest.mark.parametrize("moment", ["starting", "searching"])
def test_ctrl_c_leaves_no_process_of_ray(moment, start):
    process = start(*SOLVE, *ENDLESS, "--algorithm", "paper", "--workers", 2)
    family = psutil.Process(process.pid)
    if moment == "searching":
        assert any("Searching on Ray" in line for line in process.stderr)
    wait_until(lambda: any("gcs_server" in child.name() for child in family.children(recursive=True)), process)
    children = family.children(recursive=True)
    os.killpg(process.pid, signal.SIGINT)
    result, _ = finish(process, 130)
    (folder,) = Path("islands-runs").iterdir()
    assert result["payments"] == islands.load_result(folder).to_json()["payments"]
    wait_until(lambda: not alive(children))


def test_a_run_directory_that_cannot_be_made_still_gives_the_plan(start):
    result, notes = finish(start(*SOLVE, "--generations", 20, "--run-dir", "ledger.csv/run"), 1)
    assert result["payments"]
    assert "Error: the last checkpoint was not written" in notes


def test_a_full_run_directory_still_gives_the_plan(start):
    import resource

    islands.solve("ledger.csv", algorithm="paper", generations=20, workers=0)  # the kernels' cache needs room too
    flags = ["--algorithm", "paper", "--generations", 20, "--run-dir", "run"]
    process = start(*SOLVE, *flags, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096)))
    result, notes = finish(process, 1)
    assert result["payments"]
    assert "too large" in notes


def test_a_finished_run_is_extended():
    islands.solve("ledger.csv", algorithm="paper", generations=10, workers=0, run_dir="run")
    assert islands.resume("run").generations == 10
    assert islands.resume("run", generations=25).generations == 25
    assert islands.resume("run", time_limit=1.0, workers=0).stopped_by == "time_limit"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("solve ledger.csv --islands 0", "islands must be"),
        ("solve ledger.csv --time-limit -1", "time-limit must be"),
        ("solve ledger.csv --migrants 99", "99 migrants"),
        ("solve ledger.csv --algorithm best", "unknown algorithm"),
        ("solve ledger.csv --set colour=red", "colour"),
        ("solve ledger.csv --set colour", "KEY=VALUE"),
        ("solve ledger.csv -o ledger.csv", "ledger.csv"),
        ("resume nowhere", "no checkpoint"),
        ("result nowhere", "no checkpoint"),
    ],
)
def test_bad_usage_exits_2_with_the_cause(arguments, cause):
    outcome = CliRunner().invoke(cli, arguments.split())
    assert (outcome.exit_code, outcome.stdout) == (2, "")
    assert cause in outcome.stderr
    assert [path.name for path in Path().iterdir()] == ["ledger.csv"]


def test_a_reader_that_leaves_is_no_error(start):
    process = start("solve", "ledger.csv", "--generations", 0, "--json")
    process.stdout.close()
    assert process.wait(PATIENCE) == 0
    assert "Error" not in process.stderr.read()


@pytest.mark.parametrize(
    ("arguments", "needless"),
    [(["--help"], {"ray", "numba", "pyarrow"}), (["solve", "small.csv", "--workers", "2"], {"ray", "highspy"})],
)
def test_quick_commands_import_nothing_needless(arguments, needless):
    Path("small.csv").write_text("name,balance\nA,3\nB,4\nC,-7\nD,5\nE,-2\nF,-3\n")
    command = [sys.executable, "-X", "importtime", "-m", "islands", *arguments]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()
    imported = {line.rpartition("|")[2].strip() for line in lines}
    assert "click" in imported
    assert not imported & needless
