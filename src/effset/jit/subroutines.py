"""Calls from one kernel to another."""

import functools
import inspect
from collections.abc import Callable
from typing import Any

import numba
from numba import types
from numba.extending import lower_builtin, type_callable

from effset.jit import shortcut
from effset.jit.settings import OPTIONS


def link(name: Callable[..., Any], body: Callable[..., Any]) -> None:
    """Make a kernel that calls `name` run `body`, compiled."""

    @type_callable(name)
    def declare(_: Any) -> Any:
        def signature(*arguments: Any) -> Any:
            return _translate(body, tuple(map(_widen, arguments)))[0]

        signature.__signature__ = inspect.signature(body)  # type: ignore[attr-defined]
        return signature

    @lower_builtin(name, types.VarArg(types.Any))
    def call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _translate(body, signature.args)[1](context, builder, values)


@functools.cache
def _translate(body: Callable[..., Any], arguments: tuple[Any, ...]) -> tuple[Any, Callable[..., Any]]:
    """Return the signature of `body` for these types, and a function that emits a call to it."""
    if shortcut.APPLIES:
        return shortcut.translate(body, arguments)
    compiled = numba.njit([arguments], no_cpython_wrapper=True, no_cfunc_wrapper=True, **OPTIONS)(body)
    (signature,) = compiled.nopython_signatures

    def call(context: Any, builder: Any, values: Any) -> Any:
        return context.get_function(numba.typeof(compiled), signature)(builder, values)

    return signature, call


def _widen(argument: Any) -> Any:
    """Give all integers one type. Otherwise each constant argument would get its own copy of the function."""
    argument = types.unliteral(argument)
    return types.int64 if isinstance(argument, types.Integer) else argument
