"""The ways in which a search can end."""

from enum import StrEnum


class Status(StrEnum):
    """How a search ended. `optimal` means proved."""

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


class Stop(Exception):
    """Ends a search from any depth. The driver turns it into a status; users never see it."""

    def __init__(self, status: Status, reason: str = "") -> None:
        super().__init__(status, reason)
        self.status, self.reason = status, reason
