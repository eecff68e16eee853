"""What can be compared: effset's methods, or any other function from a question to an outcome."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from importlib import import_module
from typing import Any

import effset
from effset.compare.cases import Question
from effset.compare.catalogue import FLOW_METHOD
from effset.model.errors import UnsupportedError


@dataclass(frozen=True)
class Outcome:
    status: str
    value: float | None = None
    bound: float | None = None
    stats: dict[str, Any] = field(default_factory=dict)
    note: str = ""


@dataclass(frozen=True)
class Solver:
    """`solve(question, time_limit)` answers, or refuses with `UnsupportedError`. `load` is set-up that is not timed.

    Both are sent to another process, so they must be importable. A solver that is not `punctual` cannot watch the
    clock, and is ended from outside at the limit.
    """

    name: str
    solve: Callable[[Question, float], Outcome]
    load: Callable[[], object] | None = None
    punctual: bool = True


def named(method: str) -> Solver:
    if method == FLOW_METHOD:
        return Solver(method, _solve_flow, _load_flow)
    return Solver(method, partial(_solve, method), _load_kernels)


def _solve(method: str, question: Question, time_limit: float) -> Outcome:
    search = effset.maximize if question.sense == "max" else effset.minimize
    result = search(question.problem, question.objective, method=method, weak=question.weak, time_limit=time_limit)
    note = f"finished by {result.method}" if method == "auto" != result.method else ""
    return Outcome(str(result.status), result.value, result.bound, result.stats, note)


def _solve_flow(question: Question, time_limit: float) -> Outcome:
    if question.network is None:
        raise UnsupportedError(f"the method {FLOW_METHOD!r} takes only flow models, with their linear objective")
    result = effset.min_maximal_flow(question.network, time_limit=time_limit)
    return Outcome(str(result.status), -result.value, -result.bound, result.stats)


def _load_flow() -> None:
    effset.min_maximal_flow(effset.Network([(1, 2, 1)], 1, 2))


def _load_kernels() -> None:
    """Call every kernel, since each leaves the disk cache only on its first call."""
    from effset import jit

    jit.prepare()
    for name in jit.KERNEL_MODULES:
        getattr(import_module(f"effset.{name}"), "warm_up_rest", lambda: None)()
