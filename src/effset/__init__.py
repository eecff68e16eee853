"""Proved optima over the efficient (Pareto) set of a multiobjective linear program.

The names in `__all__` are the public interface; every submodule is private. Names load on first use, so that
`import effset` and `effset --help` do not wait for NumPy, SciPy or Numba.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_HOMES = {
    "Error": "model.errors",
    "FileError": "model.errors",
    "InputError": "model.errors",
    "UnsupportedError": "model.errors",
    "Problem": "model.problem",
    "Progress": "model.clock",
    "Status": "model.status",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'effset' has no attribute {name!r}")
    globals()[name] = value = getattr(import_module(f"effset.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return __all__
