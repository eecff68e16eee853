"""The front of an integer model. Only such a model loads this."""

from collections.abc import Iterator

import numpy as np

from effset.driver.integer import set_up
from effset.efficiency.integer import IntegerRegion
from effset.efficiency.payoff import spreads
from effset.engines.integer.boundary import Boundary, Segment
from effset.engines.integer.listing import list_points
from effset.model.arrays import Array
from effset.model.clock import Clock, Progress, ProgressCallback
from effset.model.problem import Problem
from effset.model.results import FrontResult
from effset.model.status import Status, Stop, explain

COPIES = 4  # of each plan that exist while the result is put together


def list_front(
    problem: Problem, tolerance: float, clock: Clock, memory_limit: float, progress: ProgressCallback | None
) -> FrontResult:
    region, units, _ = set_up(problem, clock, weak=False)
    found: list[Array | Segment] = []
    stop, n = Stop(Status.OPTIMAL, region.caveat(problem)), len(problem.lower)
    with clock.catching_interrupts():
        try:
            for part in _parts(region, tolerance):
                if part is not None:
                    found.append(part)
                if COPIES * len(found) * n * np.dtype(float).itemsize > memory_limit:
                    raise MemoryError
                if progress is not None and clock.report_due():
                    progress(Progress(clock.elapsed, None, None, f"{len(found)} parts of the front"))
        except (Stop, MemoryError) as error:
            stop = Stop.of(error)
    solutions = units.to_user(np.reshape([x for x in found if not isinstance(x, Segment)], (-1, n)))
    vertices = solutions @ problem.criteria.T + problem.constants
    order, way = np.lexsort(vertices.T[::-1]), -1 if problem.sense[0] == "min" else 1
    segments = [part for part in found if isinstance(part, Segment)][::way]
    plans = units.to_user(np.reshape([part.plans[::way] for part in segments], (-1, n))).reshape(-1, 2, n)
    is_open = np.array([part.is_open[::way] for part in segments], dtype=bool).reshape(-1, 2)
    ends, message = plans @ problem.criteria.T + problem.constants, explain(stop.status, stop.reason)
    return FrontResult(
        stop.status, vertices[order], vertices[:0], solutions[order], clock.stats(), message, ends, is_open, plans
    )


def _parts(region: IntegerRegion, tolerance: float) -> Iterator[Array | Segment | None]:
    """Yield the segments and a plan for each vertex, and None for other work."""
    if region.is_open or region.has_segments:
        _ = region.first  # it raises if no plan is efficient
        if region.is_open:
            raise Stop(Status.UNBOUNDED, "a criterion is unbounded, so the front has no end and cannot be listed")
        yield from Boundary(region).parts()
        return
    yield from list_points(region, tolerance * spreads(region, region.criteria) if tolerance else 0.0)
    if not region.archive.plans:
        raise Stop(Status.INFEASIBLE)
