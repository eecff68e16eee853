"""The ranges of many items at once, by one pass over the maximal efficient faces."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from effset.driver.call import Call
from effset.driver.options import Options
from effset.driver.pipeline import FAILED_CHECK, solve
from effset.driver.recheck import Recheck
from effset.efficiency.region import Efficient
from effset.engines.sandwich.weights import efficient_faces
from effset.engines.spans import Spans, as_ends, exceeds
from effset.model.arrays import NO_LIMIT, Array, Mask
from effset.model.clock import Progress, ProgressCallback
from effset.model.problem import Problem
from effset.model.status import NO_OPTIMUM, Status, Stop, Trouble, explain
from effset.model.tolerances import CANCELLED, DROP
from effset.reduce.sums import activity_bounds
from effset.reduce.units import Units


class Items(NamedTuple):
    """The functions `rows` @ x + `constants` of the user's variables."""

    names: tuple[str, ...]
    rows: sparse.csr_array
    constants: Array

    def limits(self, problem: Problem) -> Array:
        """Return the least and the greatest values that the variables' bounds allow."""
        return activity_bounds(self.rows, problem.lower, problem.upper) + self.constants

    def slopes(self, units: Units) -> sparse.csr_array:
        """Return the rows by the variables of the form, without what is left of a cancellation."""
        slopes = self.rows @ units.matrix
        return sparse.csr_array(slopes.multiply(abs(slopes) > CANCELLED * (abs(self.rows) @ abs(units.matrix))))


class Found(NamedTuple):
    """In `values`, `bounds` and `proved`, the first row is about each item's least value, the second its greatest."""

    values: Array
    bounds: Array
    proved: Mask
    status: Status
    message: str
    method: str
    call: Call


def sweep(problem: Problem, items: Items, options: Options) -> Found:
    """The call's one task is to find any efficient point. The work is done in its opening."""
    started: list[_Sweep] = []  # twice, if bounds that were taken for "no limit" turn out to count

    def opening(call: Call) -> None:
        started.append(_Sweep(call, items, options.progress))
        started[-1].run()
        call.tasks[0].end(Status.OPTIMAL)

    nothing = [("", np.zeros(len(problem.lower)), 1)]
    (result,), call = solve("ranges", problem, nothing, replace(options, progress=None), opening)
    status, message = result.status, result.message
    if not started or started[-1].call is not call:
        unknown = np.full((2, len(items.names)), np.nan)
        bounds = unknown if status in NO_OPTIMUM else items.limits(problem)
        return Found(unknown, bounds, np.zeros(unknown.shape, bool), status, message, result.method, call)
    if not started[-1].recheck():
        status, message = Status.NUMERICAL_ERROR, explain(Status.NUMERICAL_ERROR, FAILED_CHECK)
    return Found(*started[-1].ends(status == Status.OPTIMAL), status, message, "sweep", call)


@dataclass(eq=False)
class _Face:
    """Of the points that a face has given, the one with the least weighted sum: if that is optimal, they all are."""

    weights: Array | None  # None if the face may hold dominated points
    worst: Efficient | None = None


class _Sweep:
    """`reached` holds the ends of the coordinates so far, and `faces` the face on which each was reached."""

    def __init__(self, call: Call, items: Items, progress: ProgressCallback | None) -> None:
        self.call, self.progress, self.goal = call, progress, call.tasks[0].search.goal
        self.spans = spans = Spans(call.region, items.slopes(call.units), self.goal.conditions)
        self.limits, self.offsets = items.limits(call.units.problem), call.units.offsets(items.rows, items.constants)
        rounding = np.outer([-DROP, DROP], np.abs(self.offsets))  # a small factor would magnify it into a false bound
        limits = np.where(np.abs(self.limits) < NO_LIMIT, self.limits, [[-np.inf], [np.inf]])
        implied = spans.of_ranges(limits - self.offsets + rounding)
        self.ceilings = np.minimum(as_ends(spans.lp.lower, spans.lp.upper), implied)
        self.reached = np.full(len(self.ceilings), -np.inf)
        self.faces = np.full(len(self.ceilings), None)

    def run(self) -> None:
        region, spans, listed = self.call.region, self.spans, []
        first = self.call.tasks[0].search.incumbent or region.first
        self._visit(_Face(first.weights), first.x)
        for weights, sides in efficient_faces(region):  # a point of each face first, which spares many LPs later
            listed.append((face := _Face(weights), np.packbits(sides)))
            if weights is not None and (x := region.best_on_face(sides, np.zeros(region.form.n))) is not None:
                self._visit(face, x)
            self._report(f"{len(listed):,} efficient faces")
        for k, (face, packed) in enumerate(listed):
            self._report(f"face {k + 1:,} of {len(listed):,}")
            spans.restrict(np.unpackbits(packed, count=len(region.form.sides)).astype(bool))
            reached = self.reached.copy()
            for raised in spans.widen(reached, self.ceilings):
                self._take(face, spans.lp.x, reached, raised)
        self._report(f"face {len(listed):,} of {len(listed):,}", final=True)

    def recheck(self) -> bool:
        """Give the last check to each face on which a range ends, and forget the ends of those that fail it."""
        recheck = Recheck(self.call.region)
        failed = [face for face in dict.fromkeys(self.faces) if face and not recheck.passes(face.worst)]
        for face in failed:
            self.reached[self.faces == face] = -np.inf
        return not failed

    def ends(self, is_complete: bool) -> tuple[Array, Array, Mask]:
        """Return the values, the bounds and which of them meet, in the user's units."""
        ceilings = (
            self.reached if is_complete else np.where(exceeds(self.ceilings, self.reached), self.ceilings, self.reached)
        )
        values, bounds = (self.spans.of_functions(ends) + self.offsets for ends in (self.reached, ceilings))
        values[values == [[np.inf], [-np.inf]]] = np.nan
        return values.clip(*self.limits), bounds.clip(*self.limits), values == bounds

    def _visit(self, face: _Face, x: Array) -> None:
        z = self.spans.whole.extend(x)
        here = np.minimum(as_ends(z, z), self.ceilings)
        if self.goal.admits(x) and (raised := self.spans.is_wanted & exceeds(here, self.reached)).any():
            self._take(face, x, here, raised)

    def _take(self, face: _Face, x: Array, ends: Array, raised: Mask) -> None:
        units = self.call.units
        if units.ignores_limits and (np.isinf(ends[raised]).any() or units.nears_limit(units.to_user(x))):
            raise Stop(Status.UNBOUNDED)  # upon which `solve` puts the limits back
        if fault := units.fault(x):
            raise Trouble(fault)
        if (weights := face.weights) is None:
            if np.isinf(ends[raised]).any() or (weights := self.call.region.certify(x)) is None:
                raise Trouble("rounding hides which plans tie for one weighted sum")
            face = _Face(weights)
        if face.worst is None or weights @ (self.call.region.form.criteria @ (x - face.worst.x)) < 0:
            face.worst = Efficient(x, weights)
        self.reached[raised], self.faces[raised] = ends[raised], face

    def _report(self, words: str, final: bool = False) -> None:
        clock = self.call.clock
        if not final:
            clock.check()
        if self.progress is not None and (final or clock.report_due()):
            self.progress(Progress(clock.elapsed, None, None, words))
