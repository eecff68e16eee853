"""What a set of runs shows: where methods contradict each other, and how they rank."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import combinations
from statistics import geometric_mean
from typing import TypeVar

from effset.compare.records import REFUSED, Run
from effset.model.status import Status
from effset.model.tolerances import DEFAULT_GAP
from effset.report.words import number

AGREEMENT = 10 * DEFAULT_GAP  # each method proves its value to that gap
SHORTEST = 1e-4  # seconds; below this a time is noise

Label = TypeVar("Label", bound=Hashable)


def grouped(runs: Iterable[Run], label: Callable[[Run], Label]) -> dict[Label, list[Run]]:
    groups = defaultdict(list)
    for run in runs:
        groups[label(run)].append(run)
    return dict(groups)


def describe(run: Run) -> str:
    """Name a run's case."""
    seed = f", seed {run.seed}" if run.seed else ""
    return f"{run.model}{seed}, {run.objective}{', weak' if run.weak else ''}"


def disagreements(runs: Iterable[Run]) -> list[str]:
    """Describe each pair of runs on one case that cannot both be right."""
    return [
        f"{describe(first)}: {reason}"
        for rivals in grouped(runs, lambda run: run.case).values()
        for first, second in combinations(rivals, 2)
        if (reason := _conflict(first, second) or _conflict(second, first))
    ]


def _conflict(claim: Run, other: Run) -> str | None:
    """Say how `other` refutes what `claim` says that it proved."""
    says, sign = f"{claim.method} says {claim.status}", 1 if claim.sense == "max" else -1
    if claim.proved and other.proved and claim.status != other.status:
        return f"{says}, and {other.method} says {other.status}"
    if claim.status == Status.UNBOUNDED and other.bound is not None and sign * other.bound < float("inf"):
        return f"{says}, and {other.method} has the bound {number(other.bound, 10)}"
    if other.value is None:
        return None
    found = f"{other.method} found {number(other.value, 10)}"
    if claim.status in (Status.INFEASIBLE, Status.NO_EFFICIENT_POINT):
        return f"{says}, and {found}"
    ends = [(claim.value if claim.status == Status.OPTIMAL else None, "optimum"), (claim.bound, "bound")]
    for end, what in ends:
        if end is not None and sign * (other.value - end) > AGREEMENT * max(1.0, abs(other.value)):
            return f"{claim.method} has the {what} {number(end, 10)}, and {found}"
    return None


def charged(run: Run) -> float:
    """Return a run's seconds, where one without a proof counts as the limit."""
    return max(run.seconds if run.proved else run.time_limit, SHORTEST)


def typical_seconds(runs: Iterable[Run]) -> float | None:
    """Return the geometric mean of the charged times of the runs that were not refused."""
    times = [charged(run) for run in runs if run.status != REFUSED]
    return geometric_mean(times) if times else None


def winners(runs: Sequence[Run]) -> list[Run]:
    """Return the fastest proof of each case that has one."""
    proofs = grouped((run for run in runs if run.proved), lambda run: run.case)
    return [min(rivals, key=charged) for rivals in proofs.values()]
