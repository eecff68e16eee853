"""The vertices and directions of the front."""

from numbers import Real

import numpy as np

from effset.driver.options import require_problem
from effset.efficiency.locate import locate
from effset.efficiency.payoff import spreads
from effset.efficiency.region import Region
from effset.engines.listing.outcomes import Listing
from effset.geometry.polyhedron import MEMORY_LIMIT
from effset.jit import prepare
from effset.model.arrays import NO_LIMIT, Array, Mask
from effset.model.clock import REPORT_SECONDS, Clock, Progress, ProgressCallback, require_callback
from effset.model.errors import InputError
from effset.model.frames import labelled
from effset.model.problem import Problem
from effset.model.results import FrontResult
from effset.model.status import Status, Stop, Trouble, explain
from effset.model.tolerances import CANCELLED

BATCHES, LARGEST_BATCH = 100, 256  # so many batches of points fit in the memory limit
COPIES = 3  # of the solutions that exist while the result is put together


@labelled
def front(
    problem: Problem,
    *,
    tolerance: float = 0.0,
    time_limit: float | None = None,
    memory_limit: float = MEMORY_LIMIT,
    progress: ProgressCallback | None = None,
) -> FrontResult:
    """List the nondominated vertices and directions of the outcomes, with a solution for each vertex.

    Args:
        problem: The model.
        tolerance: If positive, fewer vertices are listed: no feasible outcome beats their hull by more than this share
            of each criterion's range in the payoff table.
        time_limit: Seconds, after which the list so far is returned.
        memory_limit: Bytes, likewise.
        progress: Called with a `Progress` up to ten times a second.

    Returns:
        The vertices, their solutions and the directions, a row each.

    Raises:
        InputError: If an argument is not valid.

    Example:
        >>> problem = effset.Problem([[1, 0], [0, 1]], "max", A_ub=[[1, 2], [2, 1]], b_ub=[6, 6], bounds=(1, 9))
        >>> effset.front(problem).vertices.round(6).tolist()
        [[1.0, 2.5], [2.0, 2.0], [2.5, 1.0]]
    """
    require_problem(problem)
    require_callback(progress)
    for name, number in (("tolerance", tolerance), ("memory_limit", memory_limit)):
        if not (isinstance(number, Real) and number >= 0):
            raise InputError(f"{name} must be a number, at least 0; got {number!r}")
    tolerance = min(tolerance, NO_LIMIT)  # infinity times a range of 0 would be NaN, which no vertex comes within
    prepare()
    clock, stop = Clock(time_limit), Stop(Status.OPTIMAL)
    if problem.integrality.any():
        from effset.analysis.integer_front import list_front

        return list_front(problem, tolerance, clock, memory_limit, progress)
    region, units = locate(problem, clock)
    listing = _Facets(region, memory_limit)
    with clock.catching_interrupts():
        try:
            if fault := units.fault(region.first.x):  # too few digits show at any point
                raise Trouble(fault)
            listing.run(tolerance, progress)
        except (Stop, MemoryError) as error:
            stop = Stop.of(error)
    status, message = stop.status, explain(stop.status, stop.reason)
    points, rays = listing.select(exact=status == Status.OPTIMAL)
    solutions, directions = units.to_user(points), units.directions(rays) @ problem.criteria.T
    vertices = solutions @ problem.criteria.T + problem.constants
    order = np.lexsort(vertices.T[::-1])
    directions /= np.abs(directions).max(axis=1, keepdims=True, initial=0.0)
    return FrontResult(status, vertices[order], directions + 0.0, solutions[order], clock.stats(), message)


class _Facets:
    """The point or ray behind each facet of the weight space, from the first point's on."""

    def __init__(self, region: Region, memory_limit: float) -> None:
        self.region, self.memory_limit = region, memory_limit
        self.space: Listing | None = None
        self.batches = [np.zeros((0, region.form.n + 2))]  # as in `Walk.kept`
        self.count = 0

    def run(self, tolerance: float, progress: ProgressCallback | None) -> None:
        region = self.region
        self._add(np.append(region.first.x, [1.0, 1.0])[None])
        batch = int(np.clip(self.memory_limit / BATCHES / self.batches[-1].nbytes, 1, LARGEST_BATCH))
        space = self.space = Listing(region, memory_limit=self.memory_limit, batch=batch)
        if tolerance:
            space.walk.allowance[:] = tolerance * spreads(region, region.form.criteria)
        while not space.is_finished:
            for _ in space.cuts(REPORT_SECONDS):
                self._add(space.take_batch())
            if progress is not None:
                found = self.count + space.walk.kept_count
                progress(Progress(region.clock.elapsed, None, None, f"{found} vertices"))

    def select(self, exact: bool) -> tuple[Array, Array]:
        """Return the points that are vertices of the front, and the rays that are its extreme directions."""
        rows = np.concatenate([*self.batches, *([self.space.take_batch()] if self.space else [])])
        found, is_ray, is_sure, p = rows[:, :-2], rows[:, -2] == 0, rows[:, -1] > 0, self.region.form.p
        self.batches.clear()
        if not exact or self.space is None:
            return found[is_sure & ~is_ray], found[:0]
        polyhedron = self.space.polyhedron
        positive: Mask = (polyhedron.incidence().T @ polyhedron.points[:, :p] > CANCELLED).all(axis=1)
        needed = (polyhedron.essential_facets() & positive)[p:]
        return found[needed & ~is_ray], found[needed & is_ray]

    def _add(self, rows: Array) -> None:
        self.batches.append(rows)
        self.count += len(rows)
        if self.space is not None:
            self.space.polyhedron.memory_limit = self.memory_limit - COPIES * self.count * rows[0].nbytes
            if self.space.polyhedron.size > self.space.polyhedron.memory_limit:
                raise MemoryError
