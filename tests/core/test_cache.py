import shutil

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
