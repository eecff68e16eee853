"""Watching one child process: its clock, its memory and its life."""

import multiprocessing
import signal
import time
from collections.abc import Generator
from dataclasses import dataclass
from multiprocessing.connection import Connection
from typing import Any

from effset.compare.cases import Case
from effset.compare.child import resident_bytes, serve
from effset.compare.records import CRASHED, HUNG, MIB, Run, key_of
from effset.compare.solvers import Outcome, Solver
from effset.model.clock import on_ctrl_c
from effset.model.status import Status
from effset.report.cells import guarded

DEFAULT_MEMORY = 4096 * MIB
GRACE_SECONDS, GRACE_SHARE = 2.0, 0.1
SET_UP_SECONDS = 600.0  # enough to compile on a slow machine
LEFTOVER = 100 * MIB  # a child that keeps this much from its runs is replaced, lest the next be charged for it
LONGEST_NOTE = 300


@dataclass(frozen=True)
class Job:
    case: Case
    solver: Solver
    time_limit: float
    memory_limit: int = DEFAULT_MEMORY

    @property
    def patience(self) -> float:
        """The seconds after which the process is killed."""
        return self.time_limit + self.solver.punctual * (GRACE_SECONDS + GRACE_SHARE * self.time_limit)


class Worker:
    """Does one job at a time. A child that is lost is replaced at the next."""

    def __init__(self) -> None:
        self._process: Any = None

    def run(self, job: Job) -> Generator[Connection, None, Run]:
        """Do a job. Until it ends, yield the connection to wait on; the limits are checked at each resumption."""
        if self._process is None or not self._process.is_alive():
            self._spawn()
        since, running, at_start = time.perf_counter(), False, 0
        try:
            self._connection.send((job.case, job.solver, job.time_limit, job.patience))
            while not (failure := self._overrun(job, running, time.perf_counter() - since)):
                yield self._connection
                while self._connection.poll():
                    if isinstance(message := self._connection.recv(), tuple):
                        return self._answered(job, at_start, *message)
                    since, running, at_start = time.perf_counter(), True, message
        except (EOFError, OSError):
            self._process.join(GRACE_SECONDS)
            failure = Outcome(CRASHED, note=_cause_of_death(self._process.exitcode))
        run = self._record(job, failure, time.perf_counter() - since if running else 0.0)
        self.close()
        return run

    def close(self) -> None:
        if self._process is not None:
            self._process.kill()
            self._process.join()
            self._connection.close()
            self._process = None

    def _spawn(self) -> None:
        self.close()
        context = multiprocessing.get_context("spawn")  # a fork would inherit the locks of HiGHS's threads
        self._connection, far_end = context.Pipe()
        process = context.Process(target=serve, args=(far_end,), daemon=True)
        with on_ctrl_c(signal.SIG_IGN):  # the child inherits this, and so prints no traceback while it is importing
            process.start()
        far_end.close()
        self._process, self._leftover = process, 0

    def _overrun(self, job: Job, running: bool, seconds: float) -> Outcome | None:
        """Say which limit the child has passed, while it runs the method or sets it up."""
        if self._memory("HWM" if running else "RSS") > job.memory_limit:
            return Outcome(Status.MEMORY_LIMIT, note="killed" if running else "before the method began")
        if seconds > (job.patience if running else SET_UP_SECONDS):
            return Outcome(Status.TIME_LIMIT if running and not job.solver.punctual else HUNG, note="killed")
        return None

    def _answered(self, job: Job, at_start: int, outcome: Outcome, seconds: float) -> Run:
        if self._memory("HWM") > job.memory_limit:
            outcome = Outcome(Status.MEMORY_LIMIT, note="it went over the limit before it answered")
        run = self._record(job, outcome, seconds)
        self._leftover += self._memory("RSS") - at_start
        if self._leftover > LEFTOVER or outcome.status in (CRASHED, Status.MEMORY_LIMIT):
            self.close()
        return run

    def _record(self, job: Job, outcome: Outcome, seconds: float) -> Run:
        return Run(
            *key_of(job.case),
            sense=job.case.sense,
            method=guarded(job.solver.name),
            time_limit=float(job.time_limit),
            memory_limit_mib=job.memory_limit / MIB,
            status=str(outcome.status),
            value=outcome.value,
            bound=outcome.bound,
            seconds=round(seconds, 6),
            peak_mib=round(self._memory("HWM") / MIB, 1) or None,
            stats=outcome.stats,
            note=guarded(outcome.note[:LONGEST_NOTE]),
        )

    def _memory(self, kind: str) -> int:
        return resident_bytes(self._process.pid, kind)


def _cause_of_death(code: int | None) -> str:
    if code is not None and code < 0:
        return f"the process was ended by signal {-code} ({signal.strsignal(-code)})"
    return f"the process ended with exit status {code}"
