import pytest

from benchmarks.testbed import s3_server


@pytest.fixture(scope="package")
def s3():
    with s3_server() as variables, pytest.MonkeyPatch.context() as patch:
        for name, value in variables.items():
            patch.setenv(name, value)
        yield variables
