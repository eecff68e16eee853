"""Judging single plans of an integer model. Only such a model loads this."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from effset.analysis.judge import Judge
from effset.efficiency.integer import IntegerRegion, integer_region
from effset.model.arrays import Array, Mask
from effset.model.clock import Clock
from effset.model.problem import Problem
from effset.model.status import Status, Stop
from effset.model.tolerances import FEASIBLE

SNAP = 10  # times the tolerance: how far a typed plan may move to reach the constraints that it nearly lies on


class IntegerJudge(Judge):
    """Constraints on integer variables alone hold exactly."""

    def __init__(self, problem: Problem, weak: bool) -> None:
        self.problem = problem
        self.region, self.units = integer_region(problem, Clock(), weak)

    def project(self, point: Array) -> Array:
        if (better := self.verdict(point).dominating) is None:
            return point
        _ = self.region.first  # it raises if no plan is efficient
        return better

    def gain(self, point: Array) -> float:
        if self.verdict(point).efficient:
            return 0.0
        region = self.region
        weights, heights = self._criterion_sizes * region.scales, region.criteria @ self.units.to_form(point)
        return max(region.best(weights, heights).value - float(weights @ heights), 0.0)

    def _examine(self, x: Array, tolerance: float, weighted: bool) -> tuple[Array | None, Array | None]:
        for reading in self._readings(x, tolerance):
            if (better := self._dominating(reading)) is None:
                return None, self.region.weights_for(reading) if weighted else None  # they take MILPs of their own
        return better, None

    def _broken(self, x: Array, tolerance: float) -> Mask:
        return self.region.milp.misses(x, max(tolerance, FEASIBLE))[: -self.region.form.p].repeat(2)

    def _readings(self, x: Array, tolerance: float) -> Iterator[Array]:
        """Yield x if it is feasible as it stands, and the plan beside it that lies on the sides that x nearly does."""
        region, form, snapped = self.region, self.region.form, None
        if is_exact := not region.milp.misses(x, FEASIBLE)[: -form.p].any():
            yield x
        if not region.grid.all():
            lower, upper = form.face(form.tight(x, tolerance))
            reach = SNAP * form.tolerances(x, tolerance)[: 2 * form.n : 2]
            lower[: form.n] = np.maximum(lower[: form.n], x - reach)
            upper[: form.n] = np.minimum(upper[: form.n], x + reach)
            face = IntegerRegion(replace(form, lower=lower, upper=upper), region.grid, region.clock)
            snapped = face.relaxed(np.zeros(form.n), like=x).x
        if snapped is not None or not is_exact:
            yield x if snapped is None else snapped

    def _dominating(self, x: Array) -> Array | None:
        """Return a plan that dominates x, efficient if any plan is."""
        region = self.region
        try:
            return region.dominating(x)
        except Stop as stop:
            if stop.status != Status.NO_EFFICIENT_POINT:
                raise
        heights, steps = region.criteria @ x, np.maximum(region.steps(x), region.sizes)
        found = (region.best(0 * steps, heights + gain).x for gain in ([steps] if region.weak else np.diag(steps)))
        return next(y for y in found if y is not None)
