"""Calling a model's compiled equations from inside a kernel.

Kernels take equations as plain integer addresses. numba's disk cache misses on kernels that take
functions as arguments; with addresses, each kernel compiles once and serves every model.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from engine.arrays import Array
from engine.compiling import jit_brief

LANES = 128
"""Systems in one block of a sweep. A block function `(n, x, p, field, activity)` finds variable
or coefficient i of system k at `[i * LANES + k]`, so that the loop over k vectorises."""

FIELD, JACOBIAN, ACTIVITY, LOG_FIELD, ONE_CYCLE, JUMPS, ANGLES, KEPT_SIGNS = range(8)
EVENTS, WATCH, RESET, WIENERS, DIFFUSION, PRICE = range(8, 14)
"""The entries of `Family.calls`, the tuple of integers that tells a kernel about a model.

`JUMPS` is set if the field is discontinuous. `ANGLES` has a bit for each variable of period 2π, and
`KEPT_SIGNS` for each that can never cross 0. `WATCH` gives the conditions of so many `EVENTS`, and
`RESET` applies the one whose index it gets in place of n. `DIFFUSION` gives the (n, `WIENERS`)
matrix of the model's own noise. `PRICE` is `Family.cost`, rounded.
"""

_real, _complex = types.CPointer(types.float64), types.CPointer(types.complex128)
_single = types.CPointer(types.float32)
REAL = types.void(types.intp, _real, _real, _real)
COMPLEX = types.void(types.intp, _complex, _real, _complex)
BLOCK = types.void(types.intp, _single, _single, _single, _single)


def _call_with_pointers(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    pointers = [
        context.make_array(kind)(context, builder, array).data
        for kind, array in zip(signature.args[2:], arguments[2:], strict=True)
    ]
    passed = [arguments[1], *pointers]
    function = ir.FunctionType(ir.VoidType(), [each.type for each in passed])
    builder.call(builder.inttoptr(arguments[0], function.as_pointer()), passed)
    return context.get_dummy_value()


@intrinsic
def _call(typing: Any, address: Any, n: Any, x: Any, p: Any, out: Any) -> Any:
    return types.void(types.intp, types.intp, x, p, out), _call_with_pointers


@intrinsic
def _call_block(typing: Any, address: Any, n: Any, x: Any, p: Any, out: Any, activity: Any) -> Any:
    return types.void(types.intp, types.intp, x, p, out, activity), _call_with_pointers


call: Any = _call
"""`call(address, n, x, p, out)`, on contiguous arrays."""
call_block: Any = _call_block
"""`call_block(address, n, x, p, field, activity)`, on contiguous float32 arrays."""


@jit_brief
def evaluate(address: int, p: Array, states: Array, out: Array) -> None:
    """Apply the equations at `address` to each row of `states`."""
    for row in range(len(states)):
        call(address, states.shape[1], states[row], p, out[row])
