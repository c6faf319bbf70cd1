import os
import shutil
import subprocess
import sys

import pytest

from islands_core import cache


@pytest.mark.parametrize(
    ("edited", "matters"), [("debts/partition.py", True), ("rng.py", True), ("piles/exact.py", False)]
)
def test_a_kernel_is_compiled_again_after_an_edit_to_what_it_imports(edited, matters, tmp_path, monkeypatch):
    folders = []
    for name in ("before", "after"):
        package = shutil.copytree(cache.PACKAGE, tmp_path / name, ignore=shutil.ignore_patterns("__pycache__"))
        with monkeypatch.context() as patch, (package / edited).open("a") as file:
            print("# edited" * (name == "after"), file=file, flush=True)
            patch.setattr(cache, "PACKAGE", package)
            folders.append(cache.cache_folder(package / "networks" / "tree.py"))
    assert (folders[0] != folders[1]) == matters


def test_a_copy_of_the_code_elsewhere_compiles_nothing(tmp_path):
    program = (
        "from islands_core import rng; rng.below(rng.stream(0), 9); print(rng.__file__, "
        "len(rng.below.stats.cache_misses))"
    )
    for name, misses in (("first", "1"), ("second", "0")):
        shutil.copytree(cache.PACKAGE, tmp_path / name / "islands_core", copy_function=shutil.copyfile)
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        printed = subprocess.check_output([sys.executable, "-c", program], cwd=name, env=environment, text=True)
        assert printed == f"{tmp_path / name / 'islands_core' / 'rng.py'} {misses}\n"


def test_a_damaged_cache_and_a_full_disk_only_cost_a_compilation(tmp_path):
    program = """
import errno, pathlib, sys
from numba.core.caching import IndexDataCacheFile
from islands_core import jit, rng

def compiled_again():
    kernel = jit.kernel(rng.mix.py_func)
    assert kernel(rng.GOLDEN_GAMMA) == 0xE220A8397B1DCDAF
    return bool(kernel.stats.cache_misses)

def full(*_):
    raise OSError(errno.ENOSPC, "")

for pattern, spoil in [("*.nbi", lambda _: b""), ("*.nbc", lambda data: data[:99]), ("*.nbi", lambda _: bytes(99))]:
    compiled_again()
    for path in pathlib.Path(sys.argv[1]).rglob(pattern):
        path.write_bytes(spoil(path.read_bytes()))
    assert compiled_again() and not compiled_again()
path.write_bytes(b"")
IndexDataCacheFile._open_for_write = full
assert compiled_again() and compiled_again()
"""
    subprocess.run([sys.executable, "-c", program, tmp_path], env=os.environ | {"NUMBA_CACHE_DIR": "."}, check=True)
