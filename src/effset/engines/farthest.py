"""The efficient point farthest from a target, by branch and bound over the maximal efficient faces.

The power of a 1- or 2-norm is a sum of convex functions of one coordinate each. Within a box each lies below its chord,
so one LP bounds the sum, and a box that may beat the incumbent is split where a chord errs most (Falk and Soland's
method). Every face starts in the box around the whole region, and gets one of its own only if that does not settle it.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from effset.engines.sandwich.weights import efficient_faces
from effset.engines.spans import Spans, as_ends
from effset.goals.distance import DistanceGoal
from effset.lp.gate import INFEASIBLE, OPTIMAL
from effset.model.arrays import Array, Mask
from effset.model.status import Status, Stop, Trouble, dispensable
from effset.model.tolerances import CLEAR, FLAT
from effset.search.queue import BestFirst
from effset.search.search import Search

FEW_LPS = 30  # a face whose box took no more has few dimensions, so that one split narrows all its coordinates
MOST_CRITERIA = 4  # with more, the faces are about as many as the efficient vertices, and a walk along those is faster


def bound_distance(search: Search, goal: DistanceGoal) -> None:
    """Bound the farthest point by the farthest corner of the box around the region."""
    Farthest(search, goal).bound_region()


def prove_by_faces(search: Search) -> bool:
    """Find the farthest point if the model suits this search. Return False to leave the proof to another method."""
    if not isinstance(search.goal, DistanceGoal) or search.form.p > MOST_CRITERIA:
        return False
    search.method = "chords"
    with dispensable("chords"):
        Farthest(search, search.goal).search_faces()
        return True
    return False


@dataclass(frozen=True)
class Part:
    """The points of a face that keep each end in `cuts` below its level."""

    bound: float
    weights: Array | None
    sides: Mask
    box: Array | None = None  # the ends of the face, once they are known
    is_thin: bool = False
    cuts: tuple[tuple[int, float], ...] = ()
    split: tuple[int, float] = (0, 0.0)  # a coordinate, and where


class Farthest:
    def __init__(self, search: Search, goal: DistanceGoal) -> None:
        self.search, self.goal, self.spans = search, goal, Spans(search.region, goal.matrix)
        self.outer = np.full(len(self.spans.is_wanted), np.inf)  # the box around the region
        self.parts: BestFirst[Part] = BestFirst(search)

    def bound_region(self) -> None:
        self.outer = self._enclose(None)
        self.search.tighten(self._farthest_corner(self.outer))

    def search_faces(self) -> None:
        search = self.search
        self.bound_region()
        for weights, sides in efficient_faces(search.region):
            if search.is_proved:
                return
            part = Part(search.bound, weights, sides)
            self._keep_if_open(part, self._enter(part))
        for bound, part in self.parts:
            search.tighten(bound)
            search.iterate("%d parts of faces are open", len(self.parts) + 1)
            if part.box is None:
                self._measure(part)
                continue
            k, level = part.split
            for cut in ((2 * k, -level), (2 * k + 1, level)):
                half = replace(part, cuts=(*part.cuts, cut))
                box = self._enter(half)
                self._keep_if_open(half, self._enclose(part) if part.is_thin else box)

    def _enter(self, part: Part) -> Array:
        """Restrict the LP to a part, and return the box that is known to hold it."""
        lp = self.spans.lp
        self.spans.restrict(part.sides, may_be_empty=bool(part.cuts))
        for end, level in part.cuts:
            (lp.upper if end % 2 else lp.lower)[end // 2] = level if end % 2 else -level
        return np.minimum(self.outer if part.box is None else part.box, as_ends(lp.lower, lp.upper))

    def _enclose(self, part: Part | None) -> Array:
        """Return the least box around the points within the LP's bounds. Those of a part are offered on the way."""
        box = np.where(self.spans.is_wanted, -np.inf, np.inf)
        for _ in self.spans.widen(box, self.outer):
            if part is not None:
                self.search.offer(self.spans.lp.x, part.weights)
        return box

    def _measure(self, face: Part) -> None:
        counts = self.search.clock.counts
        self._enter(face)
        before, box = counts["lps"], self._enclose(face)
        if self._farthest_corner(box) == math.inf:
            raise Trouble("an endless face may be dominated") if face.weights is None else Stop(Status.UNBOUNDED)
        self._keep_if_open(replace(face, box=box, is_thin=counts["lps"] - before <= FEW_LPS), box)

    def _farthest_corner(self, box: Array) -> float:
        offsets = np.abs(self.spans.of_functions(box) - self.goal.centre).max(axis=0)
        return float(np.linalg.norm(offsets, self.goal.norm))

    def _keep_if_open(self, part: Part, box: Array) -> None:
        if box.min() == -np.inf or (bound := self._farthest_corner(box)) <= self.search.target:
            return
        if bound < math.inf and self.goal.norm < math.inf:
            part, bound = self._by_chords(part, box)
        elif part.box is not None:  # the largest offset is at an end of the box, and those have all been offered
            bound = self._attained(bound)
        bound = min(bound, part.bound)
        self.parts.add(bound, replace(part, bound=bound))

    def _by_chords(self, part: Part, box: Array) -> tuple[Part, float]:
        """Return the part with the place to split it, and its bound."""
        spans, centre, power = self.spans, self.goal.centre, self.goal.norm
        low, high = spans.of_functions(box) - centre
        widths = (high - low).clip(0.0)
        slopes = (low + high) / (1.0 if power == 2 else (np.abs(low) + np.abs(high)).clip(np.finfo(float).tiny))
        prices = np.bincount(spans.places, slopes * spans.factors * (widths > 0), len(spans.lp.lower))
        outcome = spans.maximize(prices / (np.abs(prices).max() or 1.0))
        if outcome == INFEASIBLE and part.cuts:
            return part, -math.inf
        if outcome != OPTIMAL:
            raise Trouble("an LP over a bounded efficient face has no optimum")
        z = spans.lp.values.copy()
        self.search.offer(spans.lp.x, part.weights)
        offsets = spans.factors * z[spans.places] - centre
        inside = offsets.clip(low, high)
        errors = (inside - low) * (high - inside) if power == 2 else _kink_errors(low, inside, high)
        total = float((np.abs(offsets) ** power).sum())
        if part.box is not None and errors.sum() <= FLAT * total:
            return part, self._attained(total ** (1 / power))
        k = int(np.bincount(spans.places, errors).argmax())
        i = int((errors * (spans.places == k)).argmax())
        level = z[k] if power == 2 or not errors[i] else centre[i] / spans.factors[i]
        overlooked = FLAT * np.abs(prices).max() * (widths / np.where(spans.factors, np.abs(spans.factors), 1.0)).sum()
        return replace(part, split=(k, level)), float(total + errors.sum() + overlooked) ** (1 / power)

    def _attained(self, bound: float) -> float:
        """A part's best point has been offered, so only rounding may separate its bound from the incumbent."""
        if bound > self.search.target + CLEAR * max(1.0, bound):
            raise Trouble("a vertex of an efficient face failed the test of efficiency")
        return -math.inf


def _kink_errors(low: Array, point: Array, high: Array) -> Array:
    """Return how far the chord of |·| from `low` to `high` lies above it at `point`."""
    rise = 2 * np.minimum(high * (point - low), -low * (high - point))
    return np.divide(rise, high - low, out=np.zeros(len(low)), where=(low < 0) & (high > 0))
