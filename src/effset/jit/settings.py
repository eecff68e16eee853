"""Numba's options for kernels, and its global settings, which are the user's and so are always put back."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from numba import config
from numba.core import event

OPTIONS: dict[str, Any] = {
    "fastmath": {"reassoc", "contract", "nsz"},  # so that sums vectorise; infinities and NaN keep their meaning
    "error_model": "numpy",
    "_nrt": False,  # no reference counts, so calls are cheap; `numba.extending.register_jitable` documents this option
}

_folder_lock = threading.RLock()


@contextmanager
def caching_in(folder: Path | None) -> Iterator[None]:
    """Numba takes the place of a function's cache from a global setting, as the function is decorated."""
    with _folder_lock, compiling:
        previous, config.CACHE_DIR = config.CACHE_DIR, str(folder or "")
        try:
            yield
        finally:
            config.CACHE_DIR = previous


class _Compiling(event.Listener):
    """Lifts NUMBA_DISABLE_JIT while any thread makes a kernel, since lanes have no interpreted form."""

    def __init__(self) -> None:
        self.lock, self.depth, self.disabled = threading.Lock(), 0, False

    def on_start(self, *_: object) -> None:
        with self.lock:
            if not self.depth:
                self.disabled, config.DISABLE_JIT = config.DISABLE_JIT, False
            self.depth += 1

    def on_end(self, *_: object) -> None:
        with self.lock:
            self.depth -= 1
            if not self.depth:
                config.DISABLE_JIT = self.disabled

    __enter__, __exit__ = on_start, on_end


compiling = _Compiling()
if config.DISABLE_JIT:
    event.register("numba:compile", compiling)
