"""Judging single plans that a user gives, whose numbers may be rounded."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from effset.efficiency.cones import dual_generators
from effset.efficiency.locate import LAST_DIGIT, Undecided, locate
from effset.efficiency.region import Region
from effset.lp.gate import INFEASIBLE, LP, UNBOUNDED
from effset.model.arrays import Array, Mask
from effset.model.clock import Clock
from effset.model.errors import InputError
from effset.model.problem import Problem, signs
from effset.model.results import CheckResult
from effset.model.status import Status, Stop, Trouble
from effset.model.tolerances import TYPED
from effset.reduce.translation import translate
from effset.reduce.units import Units


class Judge(ABC):
    """The answers of `check`, `project` and `gap_function`. Points are the user's, and each x is one on the form."""

    problem: Problem
    units: Units

    def verdict(self, typed: Array, tolerance: float = TYPED, weighted: bool = False) -> CheckResult:
        """Unless the verdict is to be `weighted`, weights are given only if they come at no cost."""
        problem, units, point = self.problem, self.units, self._rounded(typed, tolerance)
        outcomes = problem.outcomes(point)
        if violations := self._violations(point, tolerance):
            return CheckResult(False, False, outcomes, violations, None, None, None)
        better, weights = self._examine(units.to_form(point), tolerance, weighted)
        if better is None:
            weights = None if weights is None else units.weights_to_user(weights)
            return CheckResult(True, True, outcomes, {}, None, None, weights)
        better = units.to_user(better)
        gains = signs(problem) * (problem.outcomes(better) - outcomes) + 0.0
        return CheckResult(True, False, outcomes, {}, better, gains, None)

    def feasible(self, typed: Array) -> Array:
        """Return the point as it was meant, or raise `InputError` if it is not feasible."""
        point = self._rounded(typed, TYPED)
        for name, amount in self._violations(point, TYPED).items():
            raise InputError(f"the point is not feasible: it misses {name!r} by {amount:.6g}")
        return point

    @abstractmethod
    def project(self, point: Array) -> Array:
        """Return an efficient point that is at least as good as a `feasible` one."""

    @abstractmethod
    def gain(self, point: Array) -> float:
        """Return the gap function at a `feasible` point."""

    @abstractmethod
    def _examine(self, x: Array, tolerance: float, weighted: bool) -> tuple[Array | None, Array | None]:
        """Return a point that dominates x and None, or else None and any weights that prove x efficient."""

    @abstractmethod
    def _broken(self, x: Array, tolerance: float) -> Mask:
        """Mark the sides that x misses by more than the tolerance. The opposite side may be marked too."""

    def _rounded(self, point: Array, tolerance: float) -> Array:
        whole = np.round(point) + 0.0
        return np.where(self.problem.integrality & (np.abs(point - whole) <= tolerance), whole, point)

    def _violations(self, point: Array, tolerance: float) -> dict[str, float]:
        problem, n, names = self.problem, len(point), self.problem.variable_names
        fractions = np.abs(point - np.round(point)) * problem.integrality
        found = {f"integrality of {names[j]}": float(fractions[j]) for j in np.flatnonzero(fractions)}
        z, (_, lower, upper) = np.append(point, problem.matrix @ point), translate(problem)
        amounts = np.column_stack([lower - z, z - upper]).ravel()
        for side in np.flatnonzero(self._broken(self.units.to_form(point), tolerance) & (amounts > 0)):
            k, word = side // 2, ("lower", "upper")[side % 2]
            found[f"{word} bound of {names[k]}" if k < n else problem.row_names[k - n]] = float(amounts[side])
        return found

    @property
    def _criterion_sizes(self) -> Array:
        """The factors that undo the scaling of the form's criteria."""
        order = dual_generators(self.problem)
        return (1.0 if order is None else np.abs(order).sum(axis=1)) / np.abs(self.units.mixing).sum(axis=1)


class ContinuousJudge(Judge):
    """It is set up for these `points`, and without presolve, which could drop them."""

    def __init__(self, problem: Problem, points: Iterable[Array], weak: bool) -> None:
        self.problem = problem
        self.region, self.units = locate(problem, Clock(), weak, presolve=False)
        if self.units.ignores_limits and any(map(self.units.nears_limit, points)):
            self.region, self.units = locate(problem, Clock(), weak, presolve=False, huge=True)
        if isinstance(self.region, Undecided):
            raise Trouble(self.region.reason)

    def project(self, point: Array) -> Array:
        if self._weights(x := self.units.to_form(point), TYPED) is not None:
            return self.units.to_user(x)
        if (best := _around(self.region, x).project(x)) is None:
            raise Stop(Status.NO_EFFICIENT_POINT)
        return self.units.to_user(best.x)

    def gain(self, point: Array) -> float:
        if self._weights(x := self.units.to_form(point), TYPED) is not None:
            return 0.0
        sizes = self._criterion_sizes
        best = _around(self.region, x).project(x, sizes / sizes.max())
        return np.inf if best is None else max(float(sizes @ self.region.form.criteria @ (best.x - x)), 0.0)

    def _tolerances(self, x: Array, share: float) -> Array:
        """Allow each side this share of its terms, or else what the last digits of the user's numbers leave open."""
        form, origin = self.region.form, self.units.translation.origin / self.units.scales
        return np.maximum(form.tolerances(x, share), form.tolerances(origin, LAST_DIGIT))

    def _weights(self, x: Array, share: float) -> Array | None:
        return self.region.support.weights(self.region.form.slacks(x) <= self._tolerances(x, share))

    def _examine(self, x: Array, tolerance: float, weighted: bool) -> tuple[Array | None, Array | None]:
        if (weights := self._weights(x, tolerance)) is not None:
            return None, weights
        return _dominating(self.region, x), None

    def _broken(self, x: Array, tolerance: float) -> Mask:
        return self.region.form.slacks(x) < -self._tolerances(x, tolerance)


def _no_worse(region: Region, x: Array) -> LP:
    return region.new_lp(region.form.with_rows(region.form.criteria, region.form.criteria @ x))


def _around(region: Region, x: Array) -> Region:
    """Return the region, widened to hold x if only that way a point is as good as x, which rounding can cause."""
    if _no_worse(region, x).solve() != INFEASIBLE:
        return region
    form, z = region.form, region.form.extend(x)
    return Region(replace(form, lower=np.minimum(form.lower, z), upper=np.maximum(form.upper, z)), region.clock)


def _dominating(region: Region, x: Array) -> Array:
    """Return a point that dominates x: an efficient one if any exists, and for a weak search one better in all."""
    around, form = _around(region, x), region.form
    if region.weak:
        x = _better_in_all(around, x)
    if (best := around.project(x)) is not None:
        return best.x
    lp = _no_worse(around, x)
    outcome = lp.maximize(form.weighted(np.ones(form.p)))
    return lp.x + (outcome == UNBOUNDED) * lp.ray[: form.n]


def _better_in_all(region: Region, x: Array) -> Array:
    """Return the mean of points that are no worse than x, one with a gain in each criterion."""
    lp, points = _no_worse(region, x), []
    for criterion in region.form.criteria:
        outcome = lp.maximize(criterion)
        points.append(x if outcome == INFEASIBLE else lp.x + (outcome == UNBOUNDED) * lp.ray[: lp.n])
    return np.mean(points, axis=0)
