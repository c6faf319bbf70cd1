"""Ray is steered by environment variables, which belong to the caller."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib import import_module
from typing import Any


def in_ray_job() -> bool:
    """Whether Ray's job service started this process, which then belongs on that cluster."""
    return "RAY_JOB_CONFIG_JSON_ENV_VAR" in os.environ and "RAY_ADDRESS" in os.environ


def token_cache() -> Any:
    """Ray reads the token once for the whole process, until this object's `reset_cache`."""
    return import_module("ray._raylet").AuthenticationTokenLoader.instance()


@contextmanager
def variables(**values: str | None) -> Iterator[None]:
    """Set variables, or unset them with None, and put back what was there."""
    before = {name: os.environ.get(name) for name in values}
    _assign(values)
    try:
        yield
    finally:
        _assign(before)


def _assign(values: Mapping[str, str | None]) -> None:
    for name, value in values.items():
        if value is None:
            os.environ.pop(name, None)
        else:
            os.environ[name] = value
