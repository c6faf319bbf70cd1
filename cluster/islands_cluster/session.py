"""Be connected to Ray: the caller's own session, an existing cluster, or a private local one."""

import logging
import os
import socket
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from urllib.parse import urlsplit

from islands_cluster.environment import in_ray_job, token_cache, variables
from islands_cluster.errors import TOKEN_ADVICE, Cancelled, ClusterError
from islands_cluster.local import LocalRay

log = logging.getLogger("islands_cluster")

CONNECT_SECONDS = 10.0
CONSTANTS = "ray._private.ray_constants"  # read from the environment on import, which the caller may have done

# A process has one connection to Ray. Runs on several threads share it, and the last to leave closes it.
_lock = threading.Lock()
_connection = ExitStack()
_users = 0


@contextmanager
def ray_session(address: str | None, workers: int | None, cancelled: threading.Event | None = None) -> Iterator[None]:
    """`workers` sizes a local Ray. Setting `cancelled` ends the wait for one with `Cancelled`."""
    global _connection, _users
    with _lock:
        if "ray" in sys.modules and _is_connected():
            if address not in (None, "auto"):
                log.info("This process is connected to Ray already, and uses that session.")
        else:
            with ExitStack() as stack:
                if address or in_ray_job():
                    _join_cluster(stack, address or "auto")
                else:
                    _start_local(stack, workers or os.cpu_count() or 1, cancelled or threading.Event())
                _connection = stack.pop_all()
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if not _users:
                _connection.close()


def _is_connected() -> bool:
    import ray

    return ray.is_initialized()


def _start_local(stack: ExitStack, cpus: int, cancelled: threading.Event) -> None:
    local = LocalRay(cpus)
    stack.callback(local.stop)
    tokens = token_cache()  # imports Ray, while the supervisor does too

    address = local.address(cancelled)
    tokens.reset_cache()
    stack.callback(tokens.reset_cache)
    stack.enter_context(_patched(CONSTANTS, ENABLE_RAY_CLUSTER=False))  # or Ray seeks this machine's outward address
    with variables(RAY_AUTH_TOKEN=local.token, RAY_JOB_CONFIG_JSON_ENV_VAR=None):
        _connect(stack, address)
    if cancelled.is_set():
        raise Cancelled("Ray was no longer wanted")


def _join_cluster(stack: ExitStack, address: str) -> None:
    if address != "auto":
        _check_reachable(address)
    _connect(stack, address)


def _check_reachable(address: str) -> None:
    """Ray itself would try for many minutes."""
    if address.startswith(("http://", "https://")):
        raise ClusterError(f"{address} is a job server: use `islands submit`, or give the head's HOST:PORT")
    try:
        parts = urlsplit(address if "://" in address else f"//{address}")
        host, port = parts.hostname, parts.port
    except ValueError:
        host = port = None
    if not host or not port or parts.scheme not in ("", "ray"):
        raise ClusterError(f"a cluster's address is HOST:PORT, ray://HOST:PORT or auto, not {address!r}")
    try:
        socket.create_connection((host, port), CONNECT_SECONDS).close()
    except (OSError, UnicodeError) as error:
        raise ClusterError(f"cannot reach a Ray cluster at {address}: {error}") from error


def _connect(stack: ExitStack, address: str) -> None:
    import ray
    from ray.exceptions import AuthenticationError

    # Ray prints the cluster's troubles on standard output, where the result goes, and has no switch for it.
    stack.enter_context(_patched("ray._private.worker", print_to_stdstream=lambda data, **_: log.debug("%s", data)))
    stack.callback(_shut_down)
    logger = logging.getLogger("ray")
    stack.callback(logger.setLevel, logger.level)
    try:
        # Under `uv run`, Ray would upload the current folder. Its crash handler would take SIGTERM for a crash.
        with _patched(
            CONSTANTS,
            RAY_ENABLE_UV_RUN_RUNTIME_ENV=False,
            RAY_DISABLE_FAILURE_SIGNAL_HANDLER=True,
            NUM_REDIS_GET_RETRIES=2,
        ):
            ray.init(address, logging_level=logging.ERROR, log_to_driver=False)
    except AuthenticationError as error:
        raise ClusterError(f"the cluster at {address} needs the right token: {TOKEN_ADVICE}") from error
    except Exception as error:
        raise ClusterError(f"cannot join the Ray cluster at {address}: {_cause(error)}") from error


def _shut_down() -> None:
    """Ray ends the process if another thread frees a reference while its core shuts down, as a garbage collection may.

    So the core is first put out of the references' reach, which they take for a finished shutdown.
    """
    import ray
    from ray._private import worker

    worker.disconnect()
    if core := vars(worker.global_worker).pop("core_worker", None):
        core.shutdown_driver()
    ray.shutdown()


def _cause(error: Exception) -> str:
    if "No node info found" in str(error.__cause__):
        return "this machine is not one of its nodes. Run the command on a node, or use `islands submit`"
    return " ".join(str(error).split())


@contextmanager
def _patched(module_name: str, **values: object) -> Iterator[None]:
    module = import_module(module_name)
    with ExitStack() as stack:
        for name, value in values.items():
            stack.callback(setattr, module, name, getattr(module, name, value))
            setattr(module, name, value)
        yield
