"""Functions that kernels call, and that become machine code only as part of those kernels.

Numba optimises and assembles each function together with all that it calls, so the innermost ones would be processed
again at every level. Skipping that for all but the outermost halves the time of the one-off compilation.
"""

import functools
from collections.abc import Callable
from typing import Any

from numba import types
from numba.core import compiler
from numba.core.codegen import JITCodeLibrary
from numba.core.cpu_options import FastMathOptions
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

FAST_MATH = {"reassoc", "contract", "nsz"}  # sums may be reordered; infinities and NaN keep their meaning


class _Unassembled(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


def link(name: Callable[..., Any], body: Callable[..., Any]) -> None:
    """Make a kernel that calls `name` run `body`, compiled."""

    class Template(AbstractTemplate):
        key = name

        def generic(self, arguments: tuple[Any, ...], _: Any) -> Any:
            return _translate(body, tuple(map(_widen, arguments))).signature

    infer_global(name, types.Function(Template))

    @lower_builtin(name, types.VarArg(types.Any))
    def call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        result = _translate(body, signature.args)
        context.add_linking_libs([result.library])
        function = context.declare_function(builder.module, result.fndesc)
        return context.call_conv.call_function(builder, function, signature.return_type, signature.args, values)[1]


@functools.cache
def _translate(body: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    flags = compiler.Flags()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    flags.nrt, flags.error_model, flags.fastmath = False, "numpy", FastMathOptions(FAST_MATH)
    typing, target = cpu_target.typing_context, cpu_target.target_context
    library = _Unassembled(target.codegen(), body.__qualname__)
    return compiler.compile_extra(typing, target, body, arguments, None, flags, {}, library=library)


def _widen(argument: Any) -> Any:
    """Give all integers one type. Otherwise each constant argument would get its own copy of the function."""
    argument = types.unliteral(argument)
    return types.int64 if isinstance(argument, types.Integer) else argument
