"""The feasible region of one model, with the warm LPs that every search on it needs."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from effset.efficiency.support import Support
from effset.efficiency.ties import Ties, maximize_in_turn
from effset.lp.gate import INFEASIBLE, LP, OPTIMAL, UNBOUNDED
from effset.lp.steps import run_kernel
from effset.model.arrays import Array, Mask
from effset.model.clock import Clock
from effset.model.matrices import side_by_side, stacked
from effset.model.status import Status, Stop, Trouble
from effset.model.tolerances import CLEAR, FEASIBLE, FLAT, ROUNDING, SAFE_WEIGHT, TYPED
from effset.reduce.standard import Form


class Efficient(NamedTuple):
    """A point and the weights for which it is optimal."""

    x: Array
    weights: Array


class Priced(Efficient):
    """An efficient point that still has the `prices` of the rows that prove it, which spare the last check an LP."""

    prices: Array

    @classmethod
    def of(cls, x: Array, weights: Array, reduced: Array) -> Self:
        total = weights.sum()
        point = cls(x.copy(), weights / total)
        point.prices = reduced[len(x) :] / total
        return point

    @classmethod
    def by(cls, ties: Ties, x: Array) -> Self:
        return cls.of(x, ties.weights, ties.prices)


class Region:
    """Answers the basic questions about a form. "Efficient" means weakly so if `weak` is set, except in `project`.

    `listeners` are told of the efficient points that searches come across.
    """

    def __init__(self, form: Form, clock: Clock, weak: bool = False) -> None:
        self.form, self.clock, self.weak = form, clock, weak
        self.first_seconds = 0.0  # what the first LP took, a measure of any cold start
        self.listeners: list[Callable[[Efficient], object]] = []

    def copy(self, clock: Clock) -> Self:
        """Return this region for a worker, without LPs until it needs them, so that it can be pickled."""
        copy = type(self)(self.form, clock, self.weak)
        copy.first = self.first
        return copy

    def new_lp(self, form: Form | None = None) -> LP:
        """Return a fresh LP over this region, or over a form derived from it."""
        form = form or self.form
        return LP(form.operator, form.lower, form.upper, self.clock)

    def warmed(self, lp: LP) -> LP:
        """Start an LP that has the region's rows and columns first from the shared basis, if that pays."""
        if lp.is_large:
            lp.start_from(self.lp)
        return lp

    @cached_property
    def lp(self) -> LP:
        """The shared LP over the region. Whoever changes its bounds puts them back."""
        return self.new_lp()

    @cached_property
    def ties(self) -> Ties:
        return Ties.of(self.form)

    @cached_property
    def support(self) -> Support:
        support = Support(self.form, self.weak, self.clock)
        if support.lp.is_large:
            support.start_from_dual(self.lp)
        return support

    @cached_property
    def first(self) -> Efficient:
        """Some efficient point. Raises `Stop` if the model is infeasible or has none."""
        # Unequal weights make ties unlikely, so that the outcome is a vertex of the front.
        weights: Array | None = 1 + np.sqrt(np.arange(2, 2 + self.form.p) * np.e) % 1
        for _ in range(2):
            if weights is None:
                raise Stop(Status.NO_EFFICIENT_POINT)
            start = self.clock.elapsed
            outcome = self.lp.maximize(self.form.weighted(weights))
            self.first_seconds = self.clock.elapsed - start
            if outcome == OPTIMAL:
                return Priced.of(self.lp.x, weights, self.lp.reduced)
            if outcome == INFEASIBLE:
                raise Stop(Status.INFEASIBLE)
            weights = self.support.weights(np.isfinite(self.form.sides))
        raise Trouble("the weighted sum is unbounded for weights that should bound it")

    @cached_property
    def is_bounded(self) -> bool:
        """Whether the region, which must be feasible, holds no ray."""
        form = self.form
        has_lower, has_upper = np.isfinite(form.lower), np.isfinite(form.upper)
        inward = 1.0 * has_lower - has_upper
        if self.lp.maximize(form.cost_of(inward)) == UNBOUNDED:
            return False
        free = ~(has_lower | has_upper)[: form.n]  # any ray that is left is a line, along free variables
        mixture = free * (1 + np.random.default_rng(0).random(form.n))
        return not free.any() or self.lp.maximize(mixture) != UNBOUNDED

    @cached_property
    def bounded_criteria(self) -> Mask:
        """Mark the criteria that have a maximum."""
        return np.array([self.best_for(weights) is not None for weights in np.eye(self.form.p)])

    def best_for(self, weights: Array) -> Array | None:
        """Return a vertex that maximises the weighted sum, or None if that is unbounded."""
        return self.lp.x if require_feasible(self.lp.maximize(self.form.weighted(weights))) == OPTIMAL else None

    def lexicographic_best(self, first: int) -> Efficient | None:
        """Return the point that maximises one criterion and then the others in their order, or None if it is unbounded.

        If a later criterion is unbounded there, any efficient point that is best for the first will do; and if the
        model has none, the point is not efficient.
        """
        if run_kernel(maximize_in_turn, (self.lp,), self.ties, first) == OPTIMAL:
            return Priced.by(self.ties, self.lp.x)
        weights = np.eye(self.form.p)[first]
        x = self.best_for(weights)
        return None if x is None else self.project(x) or Efficient(x, weights)

    def optimal_sides(self, share: float = FEASIBLE) -> Mask:
        """After a solve of `lp`, mark the sides of its optimal face: those priced above this share of the cost."""
        least = share * np.abs(self.lp.cost).max()
        priced = np.column_stack([self.lp.reduced < -least, self.lp.reduced > least]).ravel()
        return priced & np.isfinite(self.form.sides)

    def sides_reaching(self, height: float) -> Mask:
        """After an optimal solve of `lp`, mark sides that hold all vertices whose value is at least `height`.

        Such a vertex loses at most the excess over the height, so it lies on each side with a far larger price.
        """
        excess = (self.lp.objective - height) / (np.abs(self.lp.cost).max() or 1.0)
        return self.optimal_sides(max(CLEAR, excess / CLEAR))

    def best_on_face(self, sides: Mask, cost: Array) -> Array | None:
        """Return a vertex that maximises `cost` where the marked sides are tight, or None if there is no maximum."""
        lp = self.lp
        lp.lower[:], lp.upper[:] = self.form.face(sides)
        try:
            return lp.x if lp.maximize(cost) == OPTIMAL else None
        finally:
            lp.lower[:], lp.upper[:] = self.form.lower, self.form.upper

    def certify(self, x: Array) -> Array | None:
        """Return weights for which the feasible point x is optimal, or None if it is not efficient."""
        if self.lp.is_large and (point := self.project(x)) is not None:  # it starts warm, and mostly decides
            gains = self._gains(x, point)
            if np.abs(gains).sum() <= 10 * FLAT or self._ties_with(x, point):
                return point.weights
            if point.weights @ gains > TYPED and not self.weak:
                return None
        return self.support.weights(self.form.tight(x))

    def beyond(self, directions: Array, least: float = 0.0) -> LP:
        """Return an LP over x and steps μ ≥ `least`, whose last rows are Cx − μ @ `directions` ≥ 0."""
        form, count, above = self.form, len(directions), np.full(self.form.p, np.inf)
        matrix = stacked(form.operator, form.criteria)
        if count:
            matrix = side_by_side(matrix, np.vstack([np.zeros((form.m, count)), -directions.T]))
        lower = np.concatenate([form.lower[: form.n], np.full(count, least), form.lower[form.n :], np.zeros(form.p)])
        upper = np.concatenate([form.upper[: form.n], np.full(count, np.inf), form.upper[form.n :], above])
        return self.warmed(LP(matrix, lower, upper, self.clock))

    @cached_property
    def _above(self) -> LP:
        return self.beyond(np.zeros((0, self.form.p)))

    def project(self, x: Array, direction: Array | None = None) -> Efficient | None:
        """Return the efficient point that gains most on x, by the positive weights `direction` or else in sum.

        Return None if the gain is unbounded, which means that the model has no efficient point.
        """
        lp, p, outcomes = self._above, self.form.p, self.form.criteria @ x
        direction = np.ones(p) if direction is None else direction
        lp.cost[:] = self.form.weighted(direction)
        for give in (0.0, FLAT, FEASIBLE, CLEAR):  # rounding can leave no point as good as an efficient one
            lp.lower[-p:] = outcomes - give * (1 + np.abs(self.form.criteria) @ np.abs(x))
            outcome = lp.solve()
            if outcome != INFEASIBLE:
                break
        if require_feasible(outcome) == UNBOUNDED:
            return None
        weights = direction + (-lp.reduced[-p:]).clip(0.0)
        return Priced.of(lp.x, weights, lp.reduced[:-p])

    def efficient_from(self, x: Array, weights: Array | None = None) -> Efficient:
        """Return an efficient point that is at least as good as x, which is optimal for `weights` if they are given."""
        if weights is not None and self.can_trust(weights):
            return Efficient(x.copy(), weights / weights.sum())
        if weights is not None:  # a nearby weighted sum takes far fewer pivots than a projection
            weights = weights / weights.sum() + 2 * SAFE_WEIGHT
            if (best := self.best_for(weights)) is not None and self._ties_with(x, Efficient(best, weights)):
                return Priced.of(x, weights, self.lp.reduced)
        if (point := self.project(x)) is None:
            raise Trouble("a point can be improved without end, though another is efficient")
        return point

    def _gains(self, x: Array, point: Efficient) -> Array:
        """Return what a point gains on x in each criterion, as shares of the terms of its weighted sum."""
        size = max(1.0, float(np.abs(self.form.weighted(point.weights)) @ np.abs(x)))
        return self.form.criteria @ (point.x - x) / size

    def _ties_with(self, x: Array, point: Efficient) -> bool:
        """Say whether a point's weights prove x efficient too."""
        return self.can_trust(point.weights) and bool(point.weights @ self._gains(x, point) <= ROUNDING)

    def can_trust(self, weights: Array) -> bool:
        """Say whether every optimum for these weights is surely efficient."""
        return bool(weights.sum() > 0 and weights.min() >= (0 if self.weak else SAFE_WEIGHT * weights.sum()))

    def announce(self, point: Efficient) -> None:
        for listener in self.listeners:
            listener(point)


def require_feasible(outcome: int) -> int:
    """Pass on the outcome of an LP that is known to have a feasible point."""
    if outcome == INFEASIBLE:
        raise Trouble("an LP that has a feasible point was reported infeasible")
    return outcome
