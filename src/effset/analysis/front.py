"""The vertices and directions of the front."""

from numbers import Real

import numpy as np

from effset.driver.settings import require_callback, require_problem
from effset.efficiency.cones import standard_form
from effset.efficiency.payoff import best_for_criterion
from effset.efficiency.region import Region
from effset.geometry.polyhedron import MEMORY_LIMIT
from effset.jit import prepare
from effset.methods.sandwich.walk import EXHAUSTED, TIE
from effset.methods.sandwich.weights import WeightSpace
from effset.model.arrays import Array, Mask
from effset.model.clock import REPORT_SECONDS, Clock, Progress, ProgressCallback
from effset.model.errors import InputError
from effset.model.problem import Problem
from effset.model.results import FrontResult
from effset.model.status import Status, Stop

POSITIVE = 1e-12
COPIES = 3  # of the solutions that exist while the result is put together


def front(
    problem: Problem,
    *,
    tolerance: float = 0.0,
    time_limit: float | None = None,
    memory_limit: float = MEMORY_LIMIT,
    progress: ProgressCallback | None = None,
) -> FrontResult:
    """List the nondominated vertices and directions of the outcomes, with a solution for each vertex.

    With a `tolerance`, fewer vertices are listed: no feasible outcome beats their hull by more than this share of each
    criterion's range in the payoff table. At `time_limit` seconds or `memory_limit` bytes, the list so far is returned.
    """
    require_problem(problem)
    require_callback(progress)
    for name, number in (("tolerance", tolerance), ("memory_limit", memory_limit)):
        if not (isinstance(number, Real) and number >= 0):
            raise InputError(f"{name} must be a number, at least 0; got {number!r}")
    prepare()
    clock, status = Clock(time_limit), Status.OPTIMAL
    form, units = standard_form(problem)
    listing = _Listing(Region(form, clock), memory_limit)
    with clock.catching_interrupts():
        try:
            listing.run(tolerance, progress)
        except Stop as stop:
            status = stop.status
        except MemoryError:
            status = Status.MEMORY_LIMIT
    points, rays = listing.select(exact=status == Status.OPTIMAL)
    solutions, directions = units.to_user(points), (rays * units.columns) @ problem.criteria.T
    vertices = solutions @ problem.criteria.T + problem.constants
    order = np.lexsort(vertices.T[::-1])
    directions /= np.abs(directions).max(axis=1, keepdims=True, initial=0.0)
    return FrontResult(status, vertices[order], directions + 0.0, solutions[order], clock.stats())


class _Listing:
    """The point or ray behind each facet of the weight space, from the first point's on."""

    def __init__(self, region: Region, memory_limit: float) -> None:
        self.region, self.memory_limit = region, memory_limit
        self.space: WeightSpace | None = None
        self.found: list[Array] = []
        self.is_ray: list[bool] = []
        self.is_sure: list[bool] = []  # whether the weights that found a point were all positive

    def run(self, tolerance: float, progress: ProgressCallback | None) -> None:
        region, p = self.region, self.region.form.p
        self._add(region.first.x, False, True)
        space = self.space = WeightSpace(region, np.arange(p), memory_limit=self.memory_limit)
        if tolerance:
            space.walk.allowance[:] = tolerance * self._spreads()
        while True:
            for event in space.events(REPORT_SECONDS):
                if event == EXHAUSTED:
                    return
                if event == TIE:
                    raise Stop(Status.NUMERICAL_ERROR, "a ray does not cut off the weights that found it")
                self._add(space.walk.x.copy(), space.found_ray, space.walk.weights.min() > 0)
            if progress is not None:
                progress(Progress(region.clock.elapsed, None, None, f"{len(self.found)} vertices"))

    def select(self, exact: bool) -> tuple[Array, Array]:
        """Return the points that are vertices of the front, and the rays that are its extreme directions."""
        p = self.region.form.p
        found, is_ray = np.reshape(self.found, (-1, self.region.form.n)), np.array(self.is_ray, dtype=bool)
        if not exact or self.space is None:
            return found[np.array(self.is_sure, dtype=bool) & ~is_ray], found[:0]
        polyhedron = self.space.polyhedron
        positive: Mask = (polyhedron.incidence().T @ polyhedron.points[:, :p] > POSITIVE).all(axis=1)
        needed = (polyhedron.essential_facets() & positive)[p:]
        return found[needed & ~is_ray], found[needed & is_ray]

    def _add(self, x: Array, is_ray: bool, is_sure: bool) -> None:
        self.found.append(x)
        self.is_ray.append(is_ray)
        self.is_sure.append(is_sure)
        if self.space is not None:
            self.space.polyhedron.memory_limit = self.memory_limit - COPIES * len(self.found) * x.nbytes
            if self.space.polyhedron.size > self.space.polyhedron.memory_limit:
                raise MemoryError

    def _spreads(self) -> Array:
        form = self.region.form
        best = (best_for_criterion(self.region, i, lexicographic=True) for i in range(form.p))
        return np.ptp([form.criteria @ x for x in (self.region.first.x, *best) if x is not None], axis=0)
