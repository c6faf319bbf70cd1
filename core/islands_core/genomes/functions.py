"""The user's cost function and local search: calling them, and saying why one failed."""

import ctypes
import logging
import math
import random
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import cached_property
from numbers import Real
from typing import Any, NoReturn

import numpy as np
from numba.core.errors import NumbaError

from islands_core.arrays import Array
from islands_core.divided import given_up
from islands_core.genomes import native
from islands_core.genomes.calls import COST_FAILED, SEARCH_FAILED, Calls, seed_compiled_code
from islands_core.problem import Fault

log = logging.getLogger("islands")

Function = Callable[..., Any]
COST, SEARCH = "the cost function", "the local search"
Callback = ctypes.CFUNCTYPE(ctypes.c_double)  # it ignores its arguments: Python has the member already


class Functions:
    """Both take a member and then the data, whose arrays they cannot change: islands share them."""

    def __init__(self, cost: Function, search: Function | None, data: Sequence[Any]) -> None:
        self._given = {COST: cost} | ({} if search is None else {SEARCH: search})
        self.data = tuple(map(_read_only, data))
        self.searches = search is not None
        plain = all(map(native.is_plain, self.data))
        self._compiled = [role for role, function in self._given.items() if plain and native.is_compiled(function)]
        if not plain and any(map(native.is_compiled, self._given.values())):
            log.warning("Not all of the data are numbers or arrays of numbers, so numba functions run more slowly.")

    def __reduce__(self) -> tuple[Any, ...]:
        return Functions, (self._given[COST], self._given.get(SEARCH), self.data)

    @property
    def suit_threads(self) -> bool:
        """Numba's own threads would end the process if two of ours used them at once."""
        given: Any = self._given.values()
        return len(self._compiled) == len(given) and not any(each.targetoptions.get("parallel") for each in given)

    def cost(self, member: Array) -> float:
        value = self._run(COST, np.array(member, np.int64))
        try:
            if isinstance(value, str | bytes) or np.iscomplexobj(value):
                raise TypeError
            cost = float(value)
        except Exception:
            raise Fault(f"{COST} returned {value!r:.80}, not a number") from None
        if not math.isfinite(cost):
            advice = "" if math.isnan(cost) else ": give what is not allowed a penalty that grows with the offence"
            raise Fault(f"{COST} returned {cost}{advice}")
        return cost

    def compile(self) -> None:
        """Now, so that an error shows before the run begins."""
        _ = self._entries

    @contextmanager
    def calling(self, size: int, evaluations: Array) -> Iterator[Calls]:
        """Raises a Fault afterwards if a function failed."""
        faults: list[BaseException] = []
        abandoned = given_up.get()
        lent, seed = np.zeros(size, np.int64), np.zeros(1, np.int64)

        def callback(call: Callable[[], float]) -> Any:
            def guarded() -> float:
                try:
                    if abandoned():
                        raise Fault("the run has ended")
                    return call()
                except BaseException as error:  # ctypes would print it, and go on with any number
                    faults.append(error)
                    return math.nan

            return Callback(guarded)

        in_python = {COST: lambda: self.cost(lent), SEARCH: lambda: self._search(lent, int(seed[0]))}
        entries = {role: callback(in_python[role]) for role in self._given} | self._entries
        cost, search = (ctypes.cast(entries.get(role, 0), ctypes.c_void_p).value or 0 for role in (COST, SEARCH))
        calls = Calls(cost, search, self._data.words, lent, lent.copy(), seed, evaluations, np.zeros(1, np.int64))
        with ExitStack() as stack:
            if self.searches and SEARCH not in self._compiled:
                stack.enter_context(_generators_kept(abandoned))
            yield calls
        if faults:
            raise faults[0]
        if calls.failed[0]:
            self._explain(calls)

    @cached_property
    def _data(self) -> native.Data:
        return native.Data(self.data if self._compiled else ())

    @cached_property
    def _entries(self) -> dict[str, Any]:
        self._kept = []  # a cfunc's code lives as long as it does
        for role in self._compiled:
            try:
                self._kept.append(native.entry(self._given[role], self._data.types, role == SEARCH))
            except (NumbaError, TypeError) as error:
                raise Fault(f"numba cannot use {role}: {error}") from error
        return {role: entry.ctypes for role, entry in zip(self._compiled, self._kept, strict=True)}

    def _search(self, member: Array, seed: int) -> float:
        np.random.seed(seed)
        random.seed(seed)
        own = member.copy()
        found = self._run(SEARCH, own)
        if found is None or isinstance(found, Real | np.bool_):
            member[:] = own
        elif isinstance(found, list) or (isinstance(found, np.ndarray) and found.ndim == 1):
            member[:] = found if len(found) == len(member) and all(map(_is_gene, found)) else -1
        else:
            raise Fault(f"{SEARCH} returned {found!r:.80}, not a member, a number or nothing")
        return 0.0

    def _run(self, role: str, member: Array) -> Any:
        function = self._given[role]
        try:
            return (native.flexible(function) if role in self._compiled else function)(member, *self.data)
        except BaseException as error:
            if isinstance(error, KeyboardInterrupt):
                raise
            frames = traceback.extract_tb(error.__traceback__)[1:2]
            where = "".join(f" (in {frame.name}, line {frame.lineno})" for frame in frames)
            raise Fault(f"{role} raised {type(error).__name__}: {error}{where}") from error

    def _explain(self, calls: Calls) -> NoReturn:
        """Compiled code says only that it failed, so Python calls it again in the same way."""
        if calls.failed[0] == COST_FAILED:
            self.cost(calls.given)
            raise Fault(f"{COST} failed, but not when it was given the same member again")
        if calls.failed[0] == SEARCH_FAILED:
            seed_compiled_code(calls.seed[0])
            self._run(SEARCH, calls.given)
            raise Fault(f"{SEARCH} failed, but not when it was given the same member again")
        raise Fault(
            f"{SEARCH} left a row that is no member of this genome: {np.array2string(calls.lent, threshold=40)}"
        )


def _is_gene(value: object) -> bool:
    number = value.item() if isinstance(value, np.generic) else value
    return isinstance(number, int | float) and 0 <= number < 2**32 and not number % 1


def _read_only(item: Any) -> Any:
    if type(item) is not np.ndarray:
        return item
    view = np.require(item, requirements=("C", "A")).view()
    view.flags.writeable = False
    return view


@contextmanager
def _generators_kept(abandoned: Callable[[], bool]) -> Iterator[None]:
    """The caller's program may use the global generators too."""
    numpys, pythons = np.random.get_state(), random.getstate()
    try:
        yield
    finally:
        if not abandoned():  # or that program has moved on
            np.random.set_state(numpys)
            random.setstate(pythons)
