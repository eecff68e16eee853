"""What a method sees: one maximisation in scaled form, to which it reports points and bounds."""

import logging
import math
from collections.abc import Callable
from functools import cached_property
from typing import Any, Self, TypeVar

import numpy as np

from effset.efficiency.region import Efficient, Region
from effset.goals.goal import Goal, Shape
from effset.goals.relaxation import Optimum, Relaxation
from effset.model.arrays import Array, Mask
from effset.model.status import Trouble
from effset.model.tolerances import FLAT, ROUNDING, TYPED

log = logging.getLogger("effset.methods")
Tool = TypeVar("Tool")

GAP_SHARE = 0.5  # searches prune at this share of the gap, so that rounding cannot carry the result past it


class Search:
    """The incumbent and the bound for one goal.

    A method must show that no efficient point is worth more than `target`, which rises with the incumbent. If it
    returns, it has. It ends in any other way by raising `Stop`, as every LP does at the deadline.
    """

    def __init__(self, region: Region, goal: Goal, gap: float) -> None:
        self.region, self.goal, self.gap = region, goal, gap
        self.form, self.clock, self.weak = region.form, region.clock, region.weak
        self.incumbent: Efficient | None = None
        self.value, self.bound = -math.inf, math.inf
        self.method = ""
        self.failures = 0  # recent tries of heuristics that found nothing
        self.on_change: Callable[[], None] = _ignore
        self._tools: dict[Any, Any] = {}

    @property
    def target(self) -> float:
        return self.value + self.margin(self.value) if self.value > -math.inf else self.value

    def margin(self, value: float) -> float:
        """Return how much better than `value` a point must be to matter."""
        return max(GAP_SHARE * self.gap * self.goal.size(value), ROUNDING * abs(value))

    @property
    def is_proved(self) -> bool:
        return self.bound <= self.target

    @cached_property
    def relaxation(self) -> Relaxation:
        """A shared relaxation, for a linear or concave goal. Its bounds are whatever its last user set."""
        return self.new_relaxation()

    def new_relaxation(self, *, levelled: bool = False) -> Relaxation:
        """A `levelled` one is for weighted sums, and so starts with no cost."""
        relaxation = Relaxation(self.form, self.goal, self.clock, levelled=levelled)
        relaxation.lp.cost[:] *= not levelled
        self.region.warmed(relaxation.lp)
        return relaxation

    @cached_property
    def opposed(self) -> int | None:
        """The criterion that the goal makes as bad as it can, if the search may give that one next to no weight.

        Lowering a criterion's weight never improves it, and leaves a weighted sum bounded if the others are.
        """
        criteria, slope = self.form.criteria, self.goal.slope
        if self.goal.shape != Shape.LINEAR or self.weak or len(criteria) < 2 or not slope.any():
            return None
        lead = np.abs(slope).argmax()
        factors = criteria[:, lead] / slope[lead]
        same = np.abs(criteria - np.outer(factors, slope)).max(axis=1) <= ROUNDING * np.abs(criteria).max(axis=1)
        for i in np.flatnonzero(same & (factors < 0))[:1]:
            if np.delete(self.region.bounded_criteria, i).all():
                return int(i)
        return None

    def shared(self, kind: Callable[[Self], Tool]) -> Tool:
        """Return the one `kind(search)` that the engines on this search share."""
        if kind not in self._tools:
            self._tools[kind] = kind(self)
        return self._tools[kind]

    def copy(self, region: Region) -> Self:
        """Return this search on a worker's copy of the region."""
        copy = type(self)(region, self.goal, self.gap)
        copy.catch_up(self)
        return copy

    def catch_up(self, other: "Search") -> None:
        self.incumbent, self.value = other.incumbent, other.value
        self.bound, self.failures = other.bound, other.failures

    def start(self) -> None:
        """Consider a first point, or raise `Stop` if the model has no efficient point."""
        self.goal.calibrate(self.region.first.x)
        self.consider(self.region.first)

    def consider(self, point: Efficient) -> bool:
        """Make a certified point the incumbent if it is better."""
        value = self.goal.value(point.x)
        if value <= self.value or not self.goal.admits(point.x):
            return False
        self.incumbent, self.value = point, value
        log.debug("incumbent %.10g", self.goal.to_user(value))
        self.on_change()
        return True

    def offer(self, x: Array, weights: Array | None = None) -> bool:
        """Make the feasible point x the incumbent if it is better and efficient.

        Pass `weights` only if an LP has shown x to be optimal for them: that can spare the test of efficiency.
        """
        if self.goal.value(x) <= self.value or not self.goal.admits(x):
            return False
        if weights is None or not self.region.can_trust(weights):
            weights = self.region.certify(x)
        return weights is not None and self.accept(Efficient(x.copy(), weights / weights.sum()))

    def accept(self, point: Efficient) -> bool:
        """Take a certified point, and tell the other searches on the region."""
        better = self.consider(point)
        self.region.announce(point)
        return better

    def offer_projection(self, x: Array) -> bool:
        """Offer an efficient point that dominates the feasible point x."""
        point = self.region.project(x)
        return point is not None and self.offer(*point)

    def offer_face(self, weights: Array) -> Array | None:
        """Offer the goal's best point among the optima of a weighted sum, and return it, efficient or not.

        The goal must be linear or concave. Return None if the weighted sum is unbounded.
        """
        region = self.region
        if region.best_for(weights) is None:
            return None
        x, sides, reduced = region.lp.x, region.optimal_sides(), region.lp.reduced.copy()
        best = self.best_on_face(sides).x
        if best is not None:
            loss = reduced @ self.form.extend(x - best)
            self.offer(
                best, weights if loss <= ROUNDING * (1 + np.abs(reduced) @ np.abs(self.form.extend(x))) else None
            )
        return x if best is None else best

    def best_on_face(self, sides: Mask) -> Optimum:
        """Maximise a linear or concave goal where the marked sides are tight. A bound counts only with a point."""
        if self.goal.shape != Shape.LINEAR:
            self.relaxation.restrict(*self.form.face(sides))
            return self.relaxation.maximize(self.target)
        best = self.region.best_on_face(sides, self.goal.slope)
        return Optimum(best, math.inf if best is None else self.goal.value(best))

    def ray_ties(self, weights: Array) -> bool:
        """Say whether the ray of the relaxation keeps a weighted sum. Edges that nearly do can add up to a loss."""
        criteria, ray = self.form.criteria, self.relaxation.lp.ray[: self.form.n]
        gains = weights * np.where(np.abs(criteria @ ray) > FLAT * (np.abs(criteria) @ np.abs(ray)), criteria @ ray, 0)
        return bool(gains.sum() >= -TYPED * np.abs(gains).sum())

    def relax(self) -> Array:
        """Bound a linear or concave goal over the whole region, and return the best point there."""
        self.relaxation.restrict(self.form.lower, self.form.upper)
        x, bound = self.relaxation.maximize(self.target)
        if x is None and self.goal.conditions is None:
            raise Trouble("the region was reported empty")
        self.bound = min(self.bound, max(bound, self.value))
        self.on_change()
        return self.region.first.x if x is None else x

    def tighten(self, bound: float) -> None:
        """Report that no efficient point is worth more than `bound` or the target, whichever is larger."""
        self.bound = min(self.bound, max(bound, self.target))
        self.on_change()

    def iterate(self, message: str, *arguments: object) -> None:
        """Count and log one iteration of a method, and stop at the deadline."""
        self.clock.counts["iterations"] += 1
        log.debug(message, *arguments)
        self.clock.check()

    def release(self) -> None:
        """Drop the LPs of a search that has ended. One call may hold thousands of searches."""
        vars(self).pop("relaxation", None)
        self._tools.clear()


def _ignore() -> None:
    pass
