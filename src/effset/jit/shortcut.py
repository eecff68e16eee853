"""All use of Numba's private parts. It saves time and nothing else, and only on versions that were tested.

Numba optimises and assembles each function together with all that it calls, so the innermost ones are processed again
at every level. Skipping that for all but the outermost almost halves the time of the one-off compilation. And
before Numba loads any function from its cache, it imports all that it can compile, which is a fifth of a small solve.
"""

import os
from collections.abc import Callable
from typing import Any

import numba
from llvmlite import binding

from effset.jit.settings import OPTIONS

NEWEST = (0, 68)
APPLIES = numba.version_info.short <= NEWEST and not os.environ.get("EFFSET_PLAIN_NUMBA")


def translate(body: Callable[..., Any], arguments: tuple[Any, ...]) -> tuple[Any, Any]:
    """Compile a subroutine that becomes machine code only as a part of its callers."""
    from numba.core import codegen, compiler
    from numba.core.registry import cpu_target

    class Unassembled(codegen.JITCodeLibrary):
        def _optimize_final_module(self) -> None:
            pass

        def _finalize_final_module(self) -> None:
            self._finalized = True

    flags = cpu_target.options.parse_as_flags(compiler.Flags(), OPTIONS | {"nopython": True})
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    typing, target = cpu_target.typing_context, cpu_target.target_context
    library = Unassembled(target.codegen(), body.__qualname__)
    result = compiler.compile_extra(typing, target, body, arguments, None, flags, {}, library=library)

    def call(context: Any, builder: Any, values: Any) -> Any:
        context.add_linking_libs([library])
        function = context.declare_function(builder.module, result.fndesc)
        return context.call_conv.call_function(builder, function, result.signature.return_type, arguments, values)[1]

    return result.signature, call


def load_quickly(compiled: Any, body: Callable[..., Any]) -> None:
    """Give a kernel a cache that loads it without those imports, none of which it needs.

    Beside the machine code Numba stores bitcode, for callers to link with, and reading that takes most of a load.
    Kernels never link with a cached one, so only the names of its entry points are kept.
    """
    from numba.core.caching import FunctionCache

    class LeanCache(FunctionCache):
        def load_overload(self, signature: Any, context: Any) -> Any:
            with self._guard_against_spurious_io_errors():
                return self._load_overload(signature, context)

        def save_overload(self, signature: Any, result: Any) -> None:
            entries = [f for f in result.library.get_defined_functions() if f.linkage == binding.Linkage.external]
            outline = "".join(f'define void @"{entry.name}"() {{ unreachable }}' for entry in entries)
            result.library._shared_module = binding.parse_assembly(outline)
            super().save_overload(signature, result)

    compiled._cache = LeanCache(body)


def c_function(body: Callable[..., Any], signature: Any) -> Any:
    """Return `numba.cfunc(signature, cache=True, **OPTIONS)(body)`, loaded in that way."""
    from numba.core.ccallback import CFunc

    compiled = CFunc(body, (signature.args, signature.return_type), locals={}, options=dict(OPTIONS))
    load_quickly(compiled, body)
    compiled.compile()
    return compiled
