"""The process in which runs take place. It stays alive between them, so that no start-up is measured."""

import contextlib
import functools
import gc
import os
import re
import signal
import time
from collections.abc import Callable
from multiprocessing.connection import Connection
from pathlib import Path

from effset.compare.cases import CONCAVE, LINEAR, Case
from effset.compare.records import CRASHED, REFUSED
from effset.compare.solvers import Outcome, Solver
from effset.model.errors import UnsupportedError
from effset.model.status import Status

REHEARSAL = "dense-2-4-8"
REHEARSAL_SECONDS = 1.0
ORPHAN_SECONDS = 5
LONGEST_ALARM = 10**8


def serve(connection: Connection) -> None:
    """For each request, send the memory in use when the clock starts, and then the outcome with its seconds."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's: a run cut short must not be recorded
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    warm: set[tuple[str, bool]] = set()
    with contextlib.suppress(EOFError, OSError):
        while True:
            connection.send(_answer(connection, warm, *connection.recv()))


def resident_bytes(process: int | str = "self", kind: str = "RSS") -> int:
    """Return a process's memory now ("RSS") or at its peak ("HWM"). It is 0 on systems other than Linux."""
    try:
        found = re.search(rf"Vm{kind}:\s*(\d+) kB", Path(f"/proc/{process}/status").read_text(errors="replace"))
    except OSError:
        return 0
    return 1024 * int(found[1]) if found else 0


def _answer(
    connection: Connection, warm: set[tuple[str, bool]], case: Case, solver: Solver, limit: float, patience: float
) -> tuple[Outcome, float]:
    start = None
    try:
        if (kind := (solver.name, case.objective == CONCAVE)) not in warm:
            _rehearse(solver, case)
            warm.add(kind)
        question = case.pose()
        gc.collect()
        with contextlib.suppress(OSError):
            Path("/proc/self/clear_refs").write_text("5")  # forget the earlier peak of memory
        connection.send(resident_bytes())
        _alarm(patience + ORPHAN_SECONDS)
        start = time.perf_counter()
        outcome = solver.solve(question, limit)
    except UnsupportedError as error:
        outcome = Outcome(REFUSED, note=str(error))
    except MemoryError:
        outcome = Outcome(Status.MEMORY_LIMIT.value)
    except Exception as error:
        outcome = Outcome(CRASHED, note=f"{type(error).__name__}: {error}")
    seconds = 0.0 if start is None else time.perf_counter() - start
    _alarm(0)
    return outcome, seconds


def _rehearse(solver: Solver, case: Case) -> None:
    """Take a tiny model through the same code, which loads what is imported late."""
    if solver.load:
        _once(solver.load)
    tiny = Case(REHEARSAL, objective=CONCAVE if case.objective == CONCAVE else LINEAR, weak=case.weak)
    with contextlib.suppress(Exception):  # a lasting fault shows again in the real run
        solver.solve(tiny.pose(), REHEARSAL_SECONDS)


@functools.cache
def _once(load: Callable[[], object]) -> None:
    load()
    gc.freeze()  # or collecting the compiler's objects would cost more than a small run


def _alarm(seconds: float) -> None:
    """Have the system end this process, even inside compiled code, in case the parent was killed and cannot."""
    if hasattr(signal, "alarm"):
        signal.alarm(int(min(seconds, LONGEST_ALARM)))
