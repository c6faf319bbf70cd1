"""Ray is steered by environment variables, which belong to the caller."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager


def in_ray_job() -> bool:
    """Whether Ray's job service started this process, which then belongs on that cluster."""
    return "RAY_JOB_CONFIG_JSON_ENV_VAR" in os.environ and "RAY_ADDRESS" in os.environ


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
