"""Solvers that misbehave on any model but the tiny one of the rehearsal. The child process imports them from here."""

import os
import signal
import time

from effset.compare.solvers import Outcome


def _is_real(question):
    return len(question.problem.lower) > 8


def count_columns(question, _):
    columns = len(question.problem.lower)
    return Outcome("optimal", columns, columns, {"process": os.getpid()})


def tire(question, _):
    return Outcome("optimal" if len(question.problem.lower) < 20 else "time_limit")


def die(question, _):
    if _is_real(question):
        os.kill(os.getpid(), signal.SIGKILL)


def throw(*_):
    raise ZeroDivisionError("line one\nline two")


def hang(question, _):
    time.sleep(600 * _is_real(question))


def swell(question, _):
    held = b"x" * 2**28 * _is_real(question)
    time.sleep(600 * bool(held))
