"""Numba set-up: one decorator for kernels, one cache directory, and the one-off compilation."""

import functools
import hashlib
import logging
import os
import sys
import tempfile
import threading
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

log = logging.getLogger(__name__)
Function = TypeVar("Function", bound=Callable[..., Any])

# Each of these modules holds kernels. Those with a `warm_up` function call every kernel that Python calls.
KERNEL_MODULES = (
    "lp.tableau",
    "lp.simplex",
    "lp.gate",
    "geometry.cutting",
    "methods.face.tree",
    "methods.sandwich.walk",
)
NOTICE = "effset is compiling its numerical kernels. This happens once and takes about half a minute."

_PACKAGE = Path(__file__).parent
_lock = threading.Lock()


@functools.cache
def _cache_directory() -> Path | None:
    """Return a writable directory named after all kernel sources.

    Numba's own check looks at one file only, so a caller would keep a stale copy of a kernel from another file. And
    its default place, beside the source, fails in a read-only install.
    """
    digest = hashlib.sha256(f"{_PACKAGE} {numba.__version__} {sys.version}".encode())
    for source in _kernel_sources():
        digest.update(source.read_bytes() + str(source.stat().st_mtime_ns).encode())
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    user = os.getuid() if hasattr(os, "getuid") else None
    bases = [Path(base, "effset") for base in (os.environ.get("NUMBA_CACHE_DIR"), home) if base]
    for base in [*bases, Path(tempfile.gettempdir(), f"effset-{user}")]:
        directory = base / digest.hexdigest()[:16]
        try:
            base.mkdir(mode=0o700, parents=True, exist_ok=True)
            if user is not None and base.stat().st_uid != user:  # the cache is code: never load another user's
                continue
            directory.mkdir(exist_ok=True)
            tempfile.TemporaryFile(dir=directory).close()
        except OSError:
            continue
        return directory
    return None


def _kernel_sources() -> list[Path]:
    sources = (_PACKAGE / f"{name.replace('.', '/')}.py" for name in KERNEL_MODULES)
    return [source for source in sources if source.exists()]


def kernel(function: Function) -> Function:
    """Compile a function. Sums may be reordered so that they vectorise; infinities and NaN keep their meaning."""
    directory, previous = _cache_directory(), numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(directory or "")
    try:
        options = {"fastmath": {"reassoc", "contract", "nsz"}, "error_model": "numpy", "no_cfunc_wrapper": True}
        return cast(Function, numba.njit(cache=directory is not None, nogil=True, **options)(function))
    finally:
        numba.config.CACHE_DIR = previous


@functools.cache
def prepare() -> None:
    """Compile all kernels unless the cache holds them, so that no time limit is spent on it."""
    with _lock:
        directory = _cache_directory()
        if directory and (directory / "ready").exists():
            return
        if sys.stderr is not None and sys.stderr.isatty() and not log.isEnabledFor(logging.INFO):
            print(NOTICE, file=sys.stderr)
        log.info(NOTICE)
        for name in KERNEL_MODULES:
            getattr(import_module(f"effset.{name}"), "warm_up", lambda: None)()
        if directory:
            (directory / "ready").touch()
