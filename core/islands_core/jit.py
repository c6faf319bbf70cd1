"""The decorators that compile kernels, and a way to hear when that happens."""

import pickle
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Self, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.core.caching import FunctionCache, UserProvidedCacheLocator

from islands_core.cache import cache_folder

F = TypeVar("F", bound=Callable[..., Any])
# In a kernel this widens a number, and keeps a constant from compiling its callee a second time. To mypy it is an int.
int64 = cast(Callable[[Any], int], np.int64)


class Locator(UserProvidedCacheLocator):
    """Where numba keeps a kernel. Its own choice depends on the source's path, which each Ray cluster changes."""

    def __init__(self, function: Callable[..., Any], file: str) -> None:
        super().__init__(function, file)
        self._folder = cache_folder(Path(file))

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> Self:
        return cls(function, file)

    def get_cache_path(self) -> str:
        return str(self._folder)

    def get_source_stamp(self) -> str:
        return self._folder.name


class Cache(FunctionCache):
    """A full disk, or a file that a power cut left damaged, costs only the time to compile again."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except (OSError, EOFError, pickle.UnpicklingError):
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            super().save_overload(sig, data)


def kernel(function: F) -> F:
    """Compile a function, cached on disk. It releases the GIL, and does not check for division by zero."""
    return _compile(function)


def kernel_in_place(function: F) -> F:
    """As `kernel`, for one that allocates nothing. It skips reference counts, which are slow on bundles of arrays."""
    return _compile(function, _nrt=False)


def inline(function: F) -> F:
    """As `kernel`, for a small function of a hot loop: a call would count references to every array it passes."""
    return _compile(function, forceinline=True)


def _compile(function: F, **options: bool) -> F:
    callers_locators = numba.config.CACHE_LOCATOR_CLASSES
    numba.config.CACHE_LOCATOR_CLASSES = f"{__name__}.Locator"
    try:
        flags = {"_nrt": True} | options  # stated, since numba would take it from whichever caller came first
        compiled = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **flags)(function)
        compiled._cache = Cache(function)
        return cast(F, compiled)
    finally:
        numba.config.CACHE_LOCATOR_CLASSES = callers_locators


class CompileClock(event.Listener):
    """Adds up the seconds spent compiling, and calls `announce` when that first begins."""

    def __init__(self, announce: Callable[[], None]) -> None:
        self._announce: Callable[[], None] | None = announce
        self._depth = 0
        self._began = 0.0
        self._finished = 0.0

    @property
    def seconds(self) -> float:
        return self._finished + (time.monotonic() - self._began if self._depth else 0.0)

    def on_start(self, _: event.Event) -> None:
        if self._announce:
            self._announce()
            self._announce = None
        if not self._depth:
            self._began = time.monotonic()
        self._depth += 1

    def on_end(self, _: event.Event) -> None:
        if self._depth == 1:
            self._finished = self.seconds
        self._depth = max(0, self._depth - 1)


@contextmanager
def watch_compilation(announce: Callable[[], None]) -> Iterator[CompileClock]:
    with event.install_listener("numba:compile", CompileClock(announce)) as clock:
        yield clock
