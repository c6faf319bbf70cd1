import ipaddress
import os
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from benchmarks.testbed import free_port, wait_until
from islands_cluster.errors import Cancelled, ClusterError
from islands_cluster.session import ray_session

HOLD = """
import os, time
from islands_cluster.session import ray_session
before = os.environ["HOME"], os.environ.get("RAY_AUTH_TOKEN")
with ray_session(None, 1):
    assert before == (os.environ["HOME"], os.environ.get("RAY_AUTH_TOKEN"))
    print("up", flush=True)
    time.sleep(300)
"""

FREE_WHILE_LEAVING = """
import threading, time
from islands_cluster.session import ray_session
def free():
    while references:
        references.pop()
        time.sleep(0.0002)
with ray_session(None, 1):
    import ray
    made = ray.put(1)
    references = [ray.ObjectRef(made.binary()) for _ in range(200_000)]
    threading.Thread(target=free, daemon=True).start()
print(0 < len(references) < 200_000)
"""


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def is_loopback(ip):
    address = ipaddress.ip_address(ip)
    return (getattr(address, "ipv4_mapped", None) or address).is_loopback


@pytest.mark.ray
def test_a_local_ray_is_silent_stays_on_loopback_and_dies_with_its_driver(tmp_path):
    home = tmp_path / ("long" * 30)
    home.mkdir()
    stray = {"TMPDIR": str(home), "HOME": str(home), "RAY_ADDRESS": f"127.0.0.1:{free_port()}"}
    stray["NUMBA_CACHE_DIR"] = str(tmp_path)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen([sys.executable, "-c", HOLD], env=os.environ | stray, **pipes) as driver:
        try:
            assert driver.stdout.readline() == "up\n"
            root = psutil.Process(driver.pid)
            family = root.children(recursive=True)
            folder = Path(root.children()[0].environ()["HOME"])
            ips = {link.laddr.ip for process in (root, *family) for link in process.net_connections()}
        finally:
            driver.kill()
        assert driver.stdout.read() == ""
    assert ips
    assert all(map(is_loopback, ips)), ips
    wait_until(lambda: not any(map(is_alive, family)), 60)
    assert not folder.exists()
    assert list(home.iterdir()) == []


@pytest.mark.ray
def test_another_thread_may_free_references_while_ray_shuts_down():
    assert subprocess.check_output([sys.executable, "-c", FREE_WHILE_LEAVING], text=True) == "True\n"


@pytest.mark.ray
def test_a_start_can_be_cancelled():
    before, cancelled = psutil.Process().children(), threading.Event()
    cancelled.set()
    with pytest.raises(Cancelled), ray_session(None, 1, cancelled):
        pass
    assert psutil.Process().children() == before


@pytest.mark.parametrize(
    ("address", "message"),
    [("127.0.0.1:{}", "cannot reach"), ("http://127.0.0.1:{}", "islands submit"), ("head", "HOST:PORT")],
)
def test_an_address_that_leads_to_no_cluster_is_refused(address, message):
    with pytest.raises(ClusterError, match=message), ray_session(address.format(free_port()), None):
        pass
