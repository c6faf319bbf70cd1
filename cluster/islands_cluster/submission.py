"""Ray's job service, with bounded waits and messages for users."""

import logging
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import ray
import requests
from ray.exceptions import AuthenticationError
from ray.job_submission import JobSubmissionClient

from islands_cluster.environment import token_cache, variables
from islands_cluster.errors import TOKEN_ADVICE, ClusterError, Unreachable

CONNECT_SECONDS = 10.0
ANSWER_SECONDS = 30.0
SEND_SECONDS = 120.0  # for an upload, and for a submission, which waits for a node to take it
OLDEST_RAY = (2, 61)
MAX_UPLOAD_BYTES = 100 * 2**20
STOP_SECONDS = 30  # between SIGTERM and SIGKILL. Ray's own 3 s are too few for a slow object store.
CHATTY_LOGGERS = (
    "ray.dashboard.modules.dashboard_sdk",
    "ray.dashboard.modules.job.sdk",
    "ray._private.runtime_env.packaging",
)


class JobState(NamedTuple):
    status: str  # pending, running, succeeded, failed or stopped
    message: str
    metadata: Mapping[str, str]


class _Client(JobSubmissionClient):
    def _do_request(self, method: str, endpoint: str, **options: Any) -> Any:
        """Ray sets no timeout."""
        options.setdefault("timeout", (CONNECT_SECONDS, ANSWER_SECONDS if method == "GET" else SEND_SECONDS))
        return super()._do_request(method, endpoint, **options)


class JobService:
    """The token comes from where Ray looks for it, and travels only in a request's header."""

    def __init__(self, url: str) -> None:
        self.url = url
        if not ray.is_initialized():
            token_cache().reset_cache()  # so that a corrected token counts
        # Ray would let either variable override the address that the user gave.
        with self._translating(), variables(RAY_ADDRESS=None, RAY_API_SERVER_ADDRESS=None):
            self._client = _Client(url)

    def submit(
        self,
        job: str,
        command: str,
        folder: Path,
        packages: Sequence[Path],
        requirements: Sequence[str],
        metadata: Mapping[str, str],
    ) -> None:
        """Run a command in a copy of the folder. Code goes apart from it, so that nodes keep what they compiled."""
        size = sum(file.stat().st_size for file in folder.iterdir())
        if size > MAX_UPLOAD_BYTES:
            raise ClusterError(
                f"the input takes {size / 2**20:,.0f} MiB, and a job carries {MAX_UPLOAD_BYTES // 2**20} at most: "
                "begin the run here with --generations 0 and this run directory, then submit its resumption"
            )
        environment: dict[str, Any] = {
            "working_dir": str(folder),
            "py_modules": [str(package) for package in packages],
            "env_vars": {"RAY_JOB_STOP_WAIT_TIME_S": str(STOP_SECONDS)},
        }
        if requirements:
            environment["pip"] = list(requirements)
        with self._translating():
            self._check_version()
            self._client.submit_job(
                entrypoint=command, submission_id=job, runtime_env=environment, metadata=dict(metadata)
            )

    def state(self, job: str) -> JobState:
        with self._translating(job):
            info = self._client.get_job_info(job)
        return JobState(info.status.value.lower(), info.message or "", info.metadata or {})

    def logs(self, job: str) -> str:
        with self._translating(job):
            return self._client.get_job_logs(job)

    def stop(self, job: str) -> None:
        with self._translating(job):
            self._client.stop_job(job)

    def _check_version(self) -> None:
        """The job runs on the cluster's Ray, so the client's need not be the same."""
        version = self._client._do_request("GET", "/api/version").json()["ray_version"]
        if tuple(map(int, re.findall(r"\d+", version)[:2])) < OLDEST_RAY:
            oldest = ".".join(map(str, OLDEST_RAY))
            raise ClusterError(
                f"the cluster at {self.url} runs Ray {version}, and this release needs {oldest} or later"
            )

    @contextmanager
    def _translating(self, job: str | None = None) -> Iterator[None]:
        for name in CHATTY_LOGGERS:
            logging.getLogger(name).setLevel(logging.ERROR)
        try:
            with variables(RAY_RUNTIME_ENV_IGNORE_GITIGNORE="1"):
                yield
        except AuthenticationError as error:
            raise ClusterError(f"the cluster at {self.url} needs the right token: {TOKEN_ADVICE}") from error
        except (ConnectionError, requests.ConnectionError, requests.Timeout) as error:
            raise Unreachable(
                f"no Ray job server answers at {self.url}. It is the head's dashboard, on port 8265 by default"
            ) from error
        except (RuntimeError, OSError, ValueError, LookupError, TypeError) as error:
            text = " ".join(str(error).split())
            if job and "status code 404" in text:
                raise ClusterError(f"the cluster at {self.url} has no job {job}") from error
            kind = Unreachable if "status code 5" in text else ClusterError
            raise kind(f"{self.url} did not answer as a working Ray job server does: {text[-300:]}") from error
