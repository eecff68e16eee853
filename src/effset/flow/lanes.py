"""A Numba type for sixteen single-precision numbers that move through the processor together.

Numba's own vectoriser gives up on short loops over rows that might overlap. With this type a kernel reads like scalar
code, and LLVM maps it to whatever vector instructions the machine has.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model
from numpy.typing import NDArray

LANES = 16
Table = NDArray[np.float32]  # of shape (items, fields, LANES)

_VECTOR = ir.VectorType(ir.FloatType(), LANES)
_CACHE_LINE = 64


class _Lanes(types.Type):
    pass


_lanes = _Lanes("effset.lanes")


@register_model(_Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


def table(items: int, fields: int) -> Table:
    """Return zeros, placed so that no row of lanes straddles two cache lines."""
    size = items * fields * LANES
    raw = np.zeros(size + _CACHE_LINE, dtype=np.float32)
    start = -raw.ctypes.data % _CACHE_LINE // raw.itemsize
    return raw[start : start + size].reshape(items, fields, LANES)


def _address(context: Any, builder: Any, kinds: Any, values: Any) -> Any:
    array = context.make_array(kinds[0])(context, builder, values[0])
    place = [context.cast(builder, values[k], kinds[k], types.intp) for k in (1, 2)]
    first = cgutils.get_item_pointer(context, builder, kinds[0], array, [*place, context.get_constant(types.intp, 0)])
    return builder.bitcast(first, _VECTOR.as_pointer())


def _spread(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    """Copy a plain number to all lanes."""
    if kind == _lanes:
        return value
    single = context.cast(builder, value, kind, types.float32)
    first = builder.insert_element(_VECTOR(None), single, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))


@intrinsic
def load(_: Any, array: Any, item: Any, field: Any) -> Any:
    """Return array[item, field, :] of a `Table`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature.args, values), align=4)

    return _lanes(array, item, field), emit


@intrinsic
def store(_: Any, array: Any, item: Any, field: Any, value: Any) -> Any:
    """Set array[item, field, :] of a `Table`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        spread = _spread(context, builder, signature.args[3], values[3])
        builder.store(spread, _address(context, builder, signature.args, values), align=4)

    return types.none(array, item, field, value), emit


def _define(function: Callable[..., Any], instruction: Callable[[Any, Any, Any], Any]) -> None:
    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return instruction(builder, *(_spread(context, builder, signature.args[k], values[k]) for k in (0, 1)))

        return _lanes(left, right), emit

    @overload(function)
    def choose(left, right):  # type: ignore[no-untyped-def]  # Numba wants the signature of the lambda
        return (lambda left, right: apply(left, right)) if _lanes in (left, right) else None


def at_least(value: Any, floor: Any) -> Any:
    return np.maximum(value, floor)


def at_most(value: Any, ceiling: Any) -> Any:
    return np.minimum(value, ceiling)


_define(operator.add, lambda builder, a, b: builder.fadd(a, b, flags=["contract"]))
_define(operator.sub, lambda builder, a, b: builder.fsub(a, b, flags=["contract"]))
_define(operator.mul, lambda builder, a, b: builder.fmul(a, b, flags=["contract"]))
_define(at_least, lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
_define(at_most, lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
