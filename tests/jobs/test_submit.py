"""What `submit` sends and refuses, seen from a job server that only records."""

import io
import json
import subprocess
import sys
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, HTTPServer
from importlib.metadata import version
from pathlib import Path
from types import SimpleNamespace

import pytest
from click.testing import CliRunner

import islands
from benchmarks.testbed import free_port
from islands.cli.app import cli
from islands.jobs import payload

LEDGER = "name,balance\nA,5\nB,-3\nC,-2\n"


class Recorder(BaseHTTPRequestHandler):
    def do_GET(self):
        self.answer(200 if self.path == "/api/version" else 404, {"ray_version": self.server.version})

    def do_PUT(self):
        self.server.uploads.append(zipfile.ZipFile(io.BytesIO(self.body())))
        self.answer(200, {})

    def do_POST(self):
        self.server.job = json.loads(self.body())
        self.answer(200, {"job_id": "a", "submission_id": "a"})

    def body(self):
        return self.rfile.read(int(self.headers["Content-Length"]))

    def answer(self, code, body):
        self.send_response(code)
        self.end_headers()
        self.wfile.write(json.dumps(body).encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("RAY_ADDRESS", f"http://127.0.0.1:{free_port()}")  # which must not win over --address
    monkeypatch.setenv("RAY_AUTH_TOKEN", "any")
    Path("ledger.csv").write_text(LEDGER)
    Path("private.txt").write_text("private")
    Path(".gitignore").write_text("*")
    with HTTPServer(("127.0.0.1", 0), Recorder) as server:
        server.version, server.uploads, server.job = version("ray"), [], None
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.shutdown()


def command(server, *arguments):
    return CliRunner().invoke(cli, [*arguments, "--address", server.url])


def received(server):
    server.uploads[0].extractall("received")
    return payload.unpack(Path("received"))


def test_only_the_input_and_the_code_are_sent(server):
    job = islands.submit("ledger.csv", address=server.url, run_dir="s3://runs/a", seed=7, workers=3)
    sent, *code = (upload.namelist() for upload in server.uploads)
    assert sorted(Path(name).suffix for name in sent) == [".arrow", ".json"]
    assert {Path(name).parts[0] for names in code for name in names} == set(payload.PACKAGES)
    assert all(name.endswith((".py", "/")) for names in code for name in names)
    task, settings = received(server)
    assert (task.kind, settings.seed, settings.workers, settings.run_dir) == ("debts", 7, 3, "s3://runs/a")
    packages = server.job["runtime_env"]["pip"]["packages"]
    assert any(package.startswith(f"numba=={version('numba')};") for package in packages)
    assert not [package for package in packages if package.startswith(("ray", "pytest"))]
    assert (server.job["submission_id"], job.run_dir) == (job.id, "s3://runs/a")


@pytest.mark.parametrize("python", [sys.version_info[:2], (3, 99)])
def test_only_a_cluster_with_the_clients_python_must_have_its_versions(python, monkeypatch):
    """This machine stands for the cluster, and its pip has no index."""
    with monkeypatch.context() as client:
        client.setattr(payload, "sys", SimpleNamespace(version_info=python))
        client.setattr(payload, "version", lambda _: "999")
        Path("requirements.txt").write_text("\n".join(payload.requirements()))
    pip = [sys.executable, "-m", "pip", "install", "--dry-run", "--no-index", "--no-deps", "-r", "requirements.txt"]
    done = subprocess.run(pip, capture_output=True, text=True, check=False)
    assert ("satisfied: numba" in done.stdout and not done.returncode) == (python == (3, 99))


def test_a_job_says_if_the_cluster_has_other_versions(server, monkeypatch, caplog):
    with monkeypatch.context() as client:
        client.setattr(payload, "version", lambda name: "999" if name == "numpy" else version(name))
        islands.submit("ledger.csv", address=server.url, run_dir="/runs/a")
    received(server)
    assert f"since the cluster has numpy {version('numpy')}, not 999." in caplog.text


def test_a_scheme_travels_with_its_invoices(server):
    islands.submit([("A", "B", 5), ("B", "A", 3)], scheme="set-off", address=server.url, run_dir="/runs/a")
    task, _ = received(server)
    assert (task.scheme, task.netting.invoices[0].debts.amounts.tolist()) == ("set-off", [5, 3])


def test_a_sibling_problem_is_submitted_with_its_own_flags(server):
    Path("numbers.txt").write_text("5\n3\n2\n")
    done = command(server, "submit", "piles", "numbers.txt", "--piles", "2", "--run-dir", "/runs/a", "--preinstalled")
    assert done.stdout == server.job["submission_id"] + "\n"
    assert "pip" not in server.job["runtime_env"]
    task, _ = received(server)
    server.uploads.clear()
    islands.submit("numbers.txt", kind="piles", piles=2, address=server.url, run_dir="/runs/a")
    assert task.kind == "piles"
    assert received(server)[0].tables() == task.tables()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("ledger.csv", "needs a run directory"),
        ("ledger.csv --run-dir here", "absolute path"),
        ("absent.csv --run-dir /runs/a", "absent.csv"),
        ("ledger.csv --run-dir /runs/a --algorithm other", "other"),
        ("ledger.csv --run-dir /runs/a -o plan.csv", "--wait"),
        ("ledger.csv --run-dir /runs/a --set-offs rows.csv", "--set-offs needs --wait"),
        ("ledger.csv --run-dir /runs/a --scheme set-off", "not who owes whom"),
        ("resume /runs/a --generations -1", "generations"),
    ],
)
def test_bad_input_is_refused_before_anything_is_sent(arguments, message, server):
    done = command(server, "submit", *arguments.split())
    assert (done.exit_code, server.uploads) == (2, [])
    assert message in done.stderr


def test_a_resumed_run_keeps_its_settings(server):
    with pytest.raises(islands.InputError, match="keeps its seed"):
        islands.submit(address=server.url, run_dir="/runs/a", seed=2)


def test_a_cluster_with_an_older_ray_is_refused(server):
    server.version = "2.40.0"
    with pytest.raises(islands.IslandsError, match=r"runs Ray 2\.40\.0"):
        islands.submit(address=server.url, run_dir="/runs/a")
    assert server.uploads == []


def test_an_unknown_job_and_a_silent_address_are_named(server):
    assert "has no job absent" in command(server, "status", "absent").stderr
    with pytest.raises(islands.IslandsError, match="no Ray job server answers"):
        islands.Job("a", f"127.0.0.1:{free_port()}").result()
