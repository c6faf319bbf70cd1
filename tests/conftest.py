import os

import pytest

# No test may ask a cloud's metadata service who it is, or join a cluster that the developer has running.
os.environ["AWS_EC2_METADATA_DISABLED"] = "true"
for name in ("RAY_ADDRESS", "RAY_API_SERVER_ADDRESS"):
    os.environ.pop(name, None)


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    """A run may make ./islands-runs."""
    monkeypatch.chdir(tmp_path)
