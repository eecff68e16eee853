"""What a new process meets: a cache, Numba's settings, other threads. The kernels here are small ones of their own."""

import logging
import os
import subprocess
import sys
import threading
from pathlib import Path

import pytest

import effset
from effset import jit
from effset.jit import cache

KERNELS = """
import numpy as np
from effset.jit import inlined, kernel, pointers
from effset.jit.bundle import Bundle
from effset.jit.lanes import load, total
from factor import FACTOR

class Data(Bundle):
    values: np.ndarray

@inlined
def view(data):
    return data.values[1:]

@kernel
def inner(values, start):
    return total(load(values, start))

@kernel
def outer(data):
    return int(FACTOR * max(inner(view(data), 0), inner(view(data), np.int32(1))))

@kernel
def whole(data, function, argument):
    return outer(data) + pointers.call(function, argument) + 1

def answer():
    data = Data(np.arange(10.0))
    return whole(data, pointers.entry(outer, data), pointers.address(data))
"""
LATE = """
import time, effset.jit
effset.entered.set()
time.sleep(0.2)
from effset.late.inner import NAME
effset.jit.inlined(lambda: NAME)
"""
SCRIPT = """
import logging, numba, kernels
from numba.core import event
logging.basicConfig(level="INFO", format="%(message)s")
with event.install_recorder("numba:run_pass") as passes:
    print(kernels.answer(), bool(passes.buffer), bool(numba.config.DISABLE_JIT))
"""


@pytest.fixture
def run(tmp_path):
    """Return the answer, whether anything was compiled, whether the user's JIT is off, and the log."""
    (tmp_path / "kernels.py").write_text(KERNELS)
    (tmp_path / "factor.py").write_text("FACTOR = 1")

    def run(**settings):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)} | settings
        done = subprocess.run(
            [sys.executable, "-B", "-c", SCRIPT], cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return *done.stdout.split(), done.stderr.strip()

    return run


def test_a_damaged_or_stale_cache_is_rebuilt(run, tmp_path):
    assert run() == ("89", "True", "False", "")
    (index,), (code,) = tmp_path.glob("**/whole/*/*.nbi"), tmp_path.glob("**/outer-*/*/*.nbc")
    index.write_bytes(b"")
    code.write_bytes(code.read_bytes().replace(b"\x7fELF", bytes(4)) + b"\0")  # still a valid pickle
    assert run() == ("89", "True", "False", cache.REPAIRING)
    assert run() == ("89", "False", "False", "")
    (tmp_path / "factor.py").write_text("FACTOR = 2")
    assert run() == ("177", "True", "False", "")


@pytest.mark.parametrize("plain", ["", "1"], ids=["shortcut", "public interface alone"])
def test_kernels_compile_though_the_user_has_disabled_the_jit(run, plain):
    assert run(NUMBA_DISABLE_JIT="1", EFFSET_PLAIN_NUMBA=plain) == ("89", "True", "True", "")


def test_compilation_is_announced_once_for_each_processor(tmp_path, monkeypatch, caplog):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(cache, "root", cache.root.__wrapped__)
    with caplog.at_level(logging.INFO, "effset.jit"):
        for number, processor in enumerate(["haswell", "znver4", "haswell"]):
            monkeypatch.setattr("llvmlite.binding.get_host_cpu_name", lambda name=processor: name)
            jit.prepare.__wrapped__((), f"notice {number}")
    assert caplog.messages == ["notice 0", "notice 1"]


@pytest.mark.parametrize("wanted", ["late", "late.inner"])
def test_prepare_waits_for_a_thread_that_is_importing_kernels(wanted, tmp_path, monkeypatch):
    """The other thread is in a package, and has yet to import a module of it and to decorate a function."""
    (tmp_path / "late").mkdir()
    (tmp_path / "late/inner.py").write_text("NAME = 1")
    (tmp_path / "late/__init__.py").write_text(LATE)
    monkeypatch.setattr(effset, "__path__", [*effset.__path__, str(tmp_path)])
    monkeypatch.setattr(effset, "entered", threading.Event(), raising=False)
    finished = []
    steps = (
        lambda: finished.append(__import__("effset.late")),
        lambda: finished.append(effset.entered.wait() and jit.prepare.__wrapped__((wanted,), "")),
    )
    threads = [threading.Thread(target=step, daemon=True) for step in steps]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join(20)
    for name in ("effset.late", "effset.late.inner"):
        sys.modules.pop(name, None)
    assert len(finished) == 2


def test_the_listed_modules_bring_in_every_kernel():
    """One that they miss would be compiled within a time limit, and a change to it would go unannounced."""
    code = """
import importlib, effset.jit as jit
for name in (*jit.KERNEL_MODULES, "flow.solve"):
    importlib.import_module(f"effset.{name}")
print(*jit.cache.VERSIONS)
"""
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    root = Path(effset.__file__).parent
    homes = [path.relative_to(root) for path in root.rglob("*.py") if b"@kernel" in path.read_bytes()]
    folders = {name.split(".")[0] for name in jit.KERNEL_MODULES} | {"flow"}
    assert {home.parts[0] for home in homes} == folders
    assert {".".join(("effset", *home.with_suffix("").parts)) for home in homes} <= set(loaded)
