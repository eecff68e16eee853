"""What a report shows beside the answer: the front and the nadir point, found within a time limit."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

import effset
from effset.jit import prepare
from effset.model.arrays import Array
from effset.model.clock import Clock
from effset.model.errors import InputError
from effset.model.problem import Problem
from effset.model.results import FrontResult, NadirResult, Result
from effset.model.status import Status
from effset.report.decisions import Decisions, compare_plans

MAX_VERTICES = 3000  # more would slow a browser and show nothing new
SKETCH_TOLERANCES = (0.1, 0.01, 0.001)
FRONT_BYTES = 2**29


@dataclass(frozen=True)
class Scene:
    """`answer` is None in a report on the nadir point. `tolerance` is the one to which the front was sought."""

    problem: Problem
    answer: Result | None
    extremes: NadirResult | None = None
    front: FrontResult | None = None
    tolerance: float = 0.0

    @property
    def outcomes(self) -> Array | None:
        return self.answer.outcomes if self.answer else None

    @property
    def vertices(self) -> Array:
        return self.front.vertices if self.front else np.empty((0, len(self.problem.sense)))

    @cached_property
    def decisions(self) -> Decisions | None:
        plans = [self.front.solutions] if self.front else []
        plans += [self.extremes.points] if self.extremes else []
        plans += [self.answer.x] if self.answer and self.answer.x is not None else []
        return compare_plans(self.problem, np.vstack(plans)) if plans else None


def scene_of(problem: Problem, result: Result | NadirResult, time_limit: float | None) -> Scene:
    """Give the nadir point up to half of the time, and the front the rest."""
    _require_match(problem, result)
    answer, extremes = (result, None) if isinstance(result, Result) else (None, result)
    prepare()  # compile before the clock starts
    clock = Clock(time_limit)
    if result.status in (Status.INFEASIBLE, Status.NO_EFFICIENT_POINT):
        return Scene(problem, answer)
    extremes = extremes or effset.nadir(problem, time_limit=max(0.0, clock.remaining) / 2)
    if extremes is not result and extremes.status == Status.INTERRUPTED:
        return Scene(problem, answer, extremes)
    return Scene(problem, answer, extremes, *_sketch(problem, clock))


def _sketch(problem: Problem, clock: Clock) -> tuple[FrontResult, float]:
    """Refine the front while time and size allow. A coarse front that is whole shows more than part of an exact one."""
    best: tuple[FrontResult, float] | None = None
    for tolerance in (*SKETCH_TOLERANCES, 0.0):
        seconds = max(0.0, clock.remaining)
        front = effset.front(problem, tolerance=tolerance, time_limit=seconds, memory_limit=FRONT_BYTES)
        if front.status != Status.OPTIMAL or len(front.vertices) > MAX_VERTICES:
            return best or (front, tolerance)
        best = front, tolerance
    return front, tolerance


def _require_match(problem: Problem, result: Result | NadirResult) -> None:
    if not isinstance(problem, Problem) or not isinstance(result, Result | NadirResult):
        given = f"{type(problem).__name__} and {type(result).__name__}"
        raise InputError(f"a report needs a Problem and the result of maximize, minimize or nadir; got {given}")
    if isinstance(result, NadirResult):
        matches = result.points.shape == problem.criteria.shape
    elif result.x is None or result.outcomes is None:
        matches = True
    else:
        matches = (len(result.outcomes), len(result.x)) == problem.criteria.shape
    if not matches:
        raise InputError(f"the result is not of {problem!r}: its numbers of criteria and variables differ")
