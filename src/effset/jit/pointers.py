"""Calls through a function pointer, so that a large kernel is compiled once and not again inside each caller."""

import functools
import inspect
from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from effset.jit import cache, shortcut
from effset.jit.bundle import Bundle
from effset.jit.settings import OPTIONS, caching_in


def entry(kernel: Callable[[Any], int], bundle: Bundle) -> int:
    """Return the address of a C function, intp(intp), that runs a kernel on a bundle of this type."""
    return _compiled(kernel, bundle._numba_type_).address


def address(bundle: Bundle) -> int:
    """Return the argument for such a function. It is valid while the bundle lives."""
    return bundle._address


@intrinsic
def call(_: Any, function: Any, argument: Any) -> Any:
    """From a kernel, call the C function at one address on the bundle at another."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = ir.FunctionType(cgutils.intp_t, [cgutils.intp_t]).as_pointer()
        return builder.call(builder.inttoptr(values[0], kind), [values[1]])

    return types.intp(types.intp, types.intp), emit


@functools.cache
def _compiled(kernel: Callable[[Any], int], kind: Any) -> Any:
    folder = cache.checked_folder(kernel.__module__, f"{kernel.__name__}-{kind.name}")
    with caching_in(folder):
        if shortcut.APPLIES and folder:
            compiled = shortcut.c_function(inspect.unwrap(kernel), types.intp(kind))
        else:
            compiled = numba.cfunc(types.intp(kind), cache=bool(folder), **OPTIONS)(inspect.unwrap(kernel))
    if not compiled.cache_hits:
        cache.seal(folder)
    return compiled
