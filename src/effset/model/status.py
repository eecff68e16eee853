"""The ways in which a search can end."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum


class Status(StrEnum):
    """How a search ended. `optimal` means proved.

    Example:
        >>> problem = effset.Problem([[1, 0], [0, 1]], "max", A_ub=[[1, 2], [2, 1]], b_ub=[6, 6])
        >>> effset.maximize(problem, "x1").status == effset.Status.OPTIMAL == "optimal"
        True
    """

    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    NO_EFFICIENT_POINT = "no_efficient_point"
    UNBOUNDED = "unbounded"
    TIME_LIMIT = "time_limit"
    MEMORY_LIMIT = "memory_limit"
    INTERRUPTED = "interrupted"
    NUMERICAL_ERROR = "numerical_error"

    def __repr__(self) -> str:
        return repr(self.value)


NO_OPTIMUM = frozenset({Status.INFEASIBLE, Status.NO_EFFICIENT_POINT, Status.UNBOUNDED})
PROVED = frozenset({Status.OPTIMAL, Status.UNBOUNDED})
LIMITS = frozenset({Status.TIME_LIMIT, Status.INTERRUPTED})  # these stop a whole call

_SENTENCES = {
    Status.OPTIMAL: "This is proved.",
    Status.INFEASIBLE: "The model is infeasible: no plan meets all its constraints.",
    Status.NO_EFFICIENT_POINT: "No plan is efficient: every plan can be improved without end.",
    Status.UNBOUNDED: "The objective is unbounded over the efficient plans.",
    Status.TIME_LIMIT: "Stopped at the time limit, without a proof.",
    Status.MEMORY_LIMIT: "Stopped at the memory limit, without a proof.",
    Status.INTERRUPTED: "Interrupted, without a proof.",
}
_REMEDY = "try a larger gap or another method, or bring the model's numbers closer together in size"


def explain(status: Status, reason: str = "") -> str:
    """Return one sentence on why a search stopped. For a numerical error, it has the cause and a remedy."""
    if status == Status.NUMERICAL_ERROR:
        return f"Stopped by numerical trouble, without a proof: {reason or 'an LP failed'}; {_REMEDY}."
    return f"{reason[0].upper()}{reason[1:]}." if reason else _SENTENCES[status]


class Stop(Exception):
    """Ends a search from any depth. The driver turns it into a status; users never see it."""

    def __init__(self, status: Status, reason: str = "") -> None:
        super().__init__(status, reason)
        self.status, self.reason = status, reason

    @staticmethod
    def of(error: "Stop | MemoryError") -> "Stop":
        return error if isinstance(error, Stop) else Stop(Status.MEMORY_LIMIT)


class Trouble(Stop):
    """Numerical trouble. It ends only the engine or the step that had it, if another can take over."""

    def __init__(self, reason: str = "") -> None:
        super().__init__(Status.NUMERICAL_ERROR, reason)
        self.args = (reason,)


@contextmanager
def dispensable(step: str) -> Iterator[None]:
    """Go on after numerical trouble in a step that the proof can do without."""
    try:
        yield
    except Trouble as trouble:
        logging.getLogger("effset.methods").info("going on without %s: %s", step, trouble.reason)
