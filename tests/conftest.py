import os

import pytest

from benchmarks.testbed import s3_server

# No test may ask a cloud's metadata service who it is, or join a cluster that the developer has running.
os.environ["AWS_EC2_METADATA_DISABLED"] = "true"
for name in ("RAY_ADDRESS", "RAY_API_SERVER_ADDRESS"):
    os.environ.pop(name, None)


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    """A run may make ./islands-runs."""
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def s3():
    with s3_server() as variables, pytest.MonkeyPatch.context() as patch:
        for name, value in variables.items():
            patch.setenv(name, value)
        yield variables
