"""Where compiled kernels are kept between runs."""

import atexit
import hashlib
import os
import shutil
import tempfile
from functools import cache
from pathlib import Path

import platformdirs

PACKAGE = Path(__file__).parent


@cache
def cache_root() -> Path:
    """The first writable of NUMBA_CACHE_DIR and the user's cache folder; else one that lasts for this process."""
    for folder in filter(None, [os.environ.get("NUMBA_CACHE_DIR"), platformdirs.user_cache_dir("debt-islands")]):
        try:
            Path(folder).mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return Path(folder)
    scratch = tempfile.mkdtemp(prefix="debt-islands-")
    atexit.register(shutil.rmtree, scratch, ignore_errors=True)
    return Path(scratch)


@cache
def cache_folder(package: Path) -> Path:
    """The cache for the kernels of one package folder.

    Numba notices edits only to a kernel's own file. A kernel may call those of its package and of the packages
    above it, so the folder is named for the source of all the files there that hold kernels.
    """
    digest = hashlib.sha256(os.environ.get("NUMBA_BOUNDSCHECK", "").encode())
    for folder in [package, *(parent for parent in package.parents if parent.is_relative_to(PACKAGE))]:
        for source in map(Path.read_bytes, sorted(folder.glob("*.py"))):
            if b"@kernel" in source or b"@inline" in source:
                digest.update(source)
    return cache_root() / digest.hexdigest()[:16]
