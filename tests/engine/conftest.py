import pytest


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    """A run may make ./islands-runs."""
    monkeypatch.chdir(tmp_path)
