"""How kernels call the user's functions: through addresses, so that they are compiled once for all of them."""

import math
import random
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from islands_core.arrays import Array, Rng
from islands_core.genomes.form import Form, copy, is_member
from islands_core.jit import kernel_in_place
from islands_core.rng import below

COST_FAILED, SEARCH_FAILED, SEARCH_SPOILT = 1, 2, 3


class Calls(NamedTuple):
    """Each function is a `double (int64 *genes, int64 size, int64 *data)`. It returns NaN if it fails."""

    cost: int
    search: int  # 0 for none
    data: Array  # where the user's arrays are, and their shapes
    lent: Array  # the copy of a member that a function gets
    given: Array  # after a failure, the member that it got
    seed: Array  # these three have one element
    evaluations: Array
    failed: Array


@intrinsic
def _call(_: Any, address: Any, genes: Any, data: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        row, words = (context.make_array(signature.args[at])(context, builder, values[at]) for at in (1, 2))
        arguments = [row.data, row.nitems, words.data]
        function = ir.FunctionType(ir.DoubleType(), [argument.type for argument in arguments])
        return builder.call(builder.inttoptr(values[0], function.as_pointer()), arguments)

    return types.float64(address, genes, data), generate


@kernel_in_place
def evaluate(calls: Calls, member: Array) -> float:
    copy(member, calls.lent)
    cost = _call(calls.cost, calls.lent, calls.data)
    calls.evaluations[0] += 1
    if not math.isfinite(cost):
        copy(member, calls.given)
        calls.failed[0] = COST_FAILED
    return cost


@kernel_in_place
def improve(form: Form, calls: Calls, member: Array, marks: Array, rng: Rng) -> None:
    """By the local search. What that leaves is checked, since no kernel checks bounds."""
    calls.seed[0] = below(rng, 2**32)
    seed_compiled_code(calls.seed[0])
    copy(member, calls.lent)
    if math.isnan(_call(calls.search, calls.lent, calls.data)):
        copy(member, calls.given)
        calls.failed[0] = SEARCH_FAILED
    elif is_member(form, calls.lent, marks):
        copy(calls.lent, member)
    else:
        calls.failed[0] = SEARCH_SPOILT


@kernel_in_place
def seed_compiled_code(seed: int) -> None:
    """Numba has generators of its own, for each thread."""
    np.random.seed(seed)
    random.seed(seed)
