"""The decorators that make kernels."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from effset.jit import cache, shortcut
from effset.jit.settings import OPTIONS, caching_in, compiling
from effset.jit.subroutines import link

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function that makes no array and raises nothing, for Python and other kernels to call.

    Most are only called by other kernels, so nothing is set up for Python before its first call.
    """
    cache.register(function.__module__)
    known = 0

    @functools.cache
    def opened() -> tuple[Any, Path | None]:
        folder = cache.checked_folder(function.__module__, function.__name__)
        with caching_in(folder):
            compiled = numba.njit(cache=bool(folder), nogil=True, no_cfunc_wrapper=True, **OPTIONS)(function)
            if shortcut.APPLIES and folder:
                shortcut.load_quickly(compiled, function)
        return compiled, folder

    @functools.wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        nonlocal known
        compiled, folder = opened()
        try:
            return compiled(*arguments, **keywords)
        finally:
            if len(compiled.overloads) != known:
                known = len(compiled.overloads)
                if compiled.stats.cache_misses:
                    cache.seal(folder)

    link(call, function)
    return cast(Function, call)


def inlined(function: Function) -> Function:
    """Mark a short function whose body is pasted into the kernels that call it. It may return a view."""
    cache.register(function.__module__)
    with compiling:
        return numba.njit(inline="always", **OPTIONS)(function)
