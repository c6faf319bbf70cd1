"""A set-off job on separate hosts, through short faults. The benchmark `partitions` has the long ones."""

import pytest

import islands
from benchmarks.common import run_islands
from benchmarks.hosts.faults import Job, as_undisturbed
from benchmarks.hosts.network import Network, obstacle
from benchmarks.hosts.site import Site

pytestmark = pytest.mark.ray


@pytest.fixture
def network():
    if reason := obstacle():
        pytest.skip(f"this machine allows no namespaces: {reason}")
    with Network() as network:
        yield network


def assert_apart(site):
    hosts = [site.head, *site.workers, site.store, site.client]
    for host in hosts:
        made, *routes = host.run("sh", "-c", "mktemp; ip route").stdout.splitlines()
        assert [line.split()[0] for line in routes] == ["192.0.2.0/24"]
        assert [each.name for each in hosts if (each.tmp / made.split("/")[-1]).exists()] == [host.name]
    assert site.head.run("python", "-c", "import islands_core", code=None).returncode
    assert "/home/site/" in site.client.run("python", "-c", "import islands; print(islands.__file__)").stdout


def test_a_job_gives_the_plan_of_a_local_run_through_faults_and_a_takeover(network, tmp_path):
    ledger = tmp_path / "invoices.csv"
    run_islands("generate", "invoices", "--firms=400", "-o", ledger)
    islands.solve(ledger, scheme="existing", generations=200, workers=0)  # compiles
    site = Site(network)
    assert_apart(site)
    job = Job(site, ledger, "--scheme=existing")
    job.submit()
    states = [job.cut_off_a_worker(2), job.lose_packets(0.05, 0), job.cut_off_the_store(2), job.lose_the_directory(1)]
    assert as_undisturbed(states, ledger, scheme="existing") == [True] * 4
