"""Kernels: the decorators that make them with Numba, and their one-off compilation."""

import functools
from contextlib import suppress

from effset._loading import load
from effset.jit import cache
from effset.jit.kernels import inlined, kernel

__all__ = ["inlined", "kernel", "prepare"]

# Between them, these modules import all kernels of their folders. Their functions `warm_up` call those that most
# searches need, and `warm_up_rest` all others that Python calls.
KERNEL_MODULES = ("reduce.standard", "lp.gate", "geometry.polyhedron", "efficiency.region", "engines.warm")
NOTICE = "effset is compiling its numerical kernels. This happens once and takes up to a minute."


@functools.cache
def prepare(modules: tuple[str, ...] = KERNEL_MODULES, notice: str = NOTICE) -> None:
    """Compile a group of kernels, or load the main ones from the cache, so that no time limit is spent on it.

    Threads may do this together. It takes no lock of its own: Numba's lets one compile at a time.
    """
    homes = [load(f"effset.{name}") for name in modules]
    folders = tuple(f"effset.{name.split('.')[0]}." for name in modules)
    versions = [version for name, version in sorted(cache.VERSIONS.items()) if name.startswith(folders)]
    root = cache.root()
    ready = root and root / f"ready-{cache.digest(modules, versions)}"
    is_cached = ready is not None and ready.exists()
    if not is_cached:
        cache.announce(notice)
    for home in homes:
        for step in ("warm_up",) if is_cached else ("warm_up", "warm_up_rest"):
            getattr(home, step, lambda: None)()
    if ready and not is_cached:
        with suppress(OSError):
            ready.touch()
