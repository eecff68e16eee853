"""Python callables as goals, with tangents that stay valid at kinks and on the edge of the domain."""

import math

import numpy as np

from effset.goals.calls import call_function, call_gradient, fault
from effset.goals.differences import NOISE, differences
from effset.goals.goal import Cuts, Goal, Shape, tangent_cut, unit_of
from effset.model.arrays import Array, Mask
from effset.model.errors import InputError
from effset.model.objectives import Function
from effset.model.tolerances import TANGENT
from effset.reduce.sums import activity_bounds
from effset.reduce.units import Units

STEP = 1e-5  # of finite differences, relative to the coordinate's size, as are the next two
PROBE = 0.1  # the step that shows how much the function varies
NUDGES = 10.0 ** -np.array([4, 5, 6, 7, 8, 10, 12, 14, 16, 18])  # from a kink to a tangent beside it
STEPS_PER_NUDGE = 200
SLOPE_ERROR = 1.5 * TANGENT  # of a numerical slope, as a share of the function's size over a coordinate's size
SMOOTH = 0.03  # or, beside an edge where it changes fast, this share of that change
STEEPEST = 1e10  # an LP would lose the height of a steeper tangent
SMALLEST = 1e-6  # the least unit of a function, relative to its value


class FunctionGoal(Goal):
    """A user's function of the variables or of the outcomes, called in the user's units."""

    def __init__(self, objective: Function, shape: Shape, units: Units, sign: float) -> None:
        super().__init__(sign)
        self.objective, self.shape, self.units = objective, shape, units
        self.is_exact = self.is_trusted = shape != Shape.CONCAVE
        self.slope = np.append(np.zeros(len(units.scales)), 1.0)
        problem = units.problem
        self._chain = units.slopes(problem.criteria) if objective.space == "outcomes" else None
        if self._chain is None:
            moves, start = units.sizes > 0, units.to_user(np.zeros(len(units.scales)))
            self._sizes, self._origin = np.where(moves, units.sizes, 1.0), units.translation.origin
            self._lower, self._upper = np.where(moves, [problem.lower, problem.upper], start)
        else:
            largest = np.abs(self._chain).max(axis=1)
            self._sizes = np.where(largest > 0, largest, 1.0)
            self._origin = problem.outcomes(units.translation.origin)
            # A function's domain may rely on the limits that the variables' bounds put on the outcomes.
            limits = activity_bounds(problem.criteria, problem.lower, problem.upper)
            self._lower, self._upper = limits + problem.constants
        self._calibrated = False

    def argument(self, x: Array) -> Array:
        """Return what the user's function is given for x."""
        x = self.units.to_user(x)
        return x if self._chain is None else self.within_limits(self.units.problem.outcomes(x))

    def within_limits(self, argument: Array) -> Array:
        """Undo the rounding that could carry an argument out of the function's domain."""
        return argument.clip(self._lower, self._upper)

    def value(self, x: Array) -> float:
        return self.value_at(self.argument(x))

    def value_at(self, argument: Array) -> float:
        """Return φ for variables or outcomes in the user's units."""
        return self.sign * call_function(self.objective, argument) / self.unit

    def gradient(self, x: Array) -> Array:
        _, slope = self._plane(self.argument(x))
        return self._by_variables(np.where(np.isfinite(slope), slope, 0.0))

    def tangent(self, x: Array) -> Cuts:
        point = self.argument(x)
        height, slope = self._plane(point)
        if height is None:
            raise self._no_slope(point)
        return tangent_cut(x, height, self._by_variables(slope))

    def calibrate(self, x: Array) -> None:
        """Take the unit from how the function varies near x. Its value may be 0 there, and its slope 0 or infinite."""
        if self._calibrated:
            return
        point = self.argument(x)
        value, changes = self.value_at(point), np.zeros(len(point))
        for k, size in enumerate(np.minimum(PROBE * self._sizes, (self._upper - self._lower) / 2)):
            step = size * np.eye(1, len(point), k)[0]
            changes[k] = np.nanmax([0.0, *(abs(self._try(point + side * step) - value) for side in (-1, 1))])
        self._calibrated = True
        self.unit = unit_of(np.maximum(changes / PROBE, SMALLEST * abs(value) * (changes == changes.max())))
        super().calibrate(x)

    def _plane(self, point: Array) -> tuple[float | None, Array]:
        """Return the height and the slope of a tangent. The height is None if no bound may rest on the slope."""
        value = self.value_at(point)
        slope, doubtful = self._slope(point, value, self._steps(point, STEP))
        if not doubtful.any():
            return value, slope
        return self._plane_beside(point, value, doubtful) or (None, slope)

    def _plane_beside(self, point: Array, value: float, doubtful: Mask) -> tuple[float, Array] | None:
        """Return the height at the point, and the slope, of the closest sure tangent at a place right beside it.

        The place differs in the doubtful coordinates. Each comes closer in turn, for as long as its slope stays sure.
        """
        random, inward, best = np.random.default_rng(0), self._inward(point, doubtful), None
        rung, lowest = np.zeros(len(point), dtype=int), np.full(len(point), len(NUDGES) - 1)
        for turn in range(2 * len(NUDGES)):
            sizes = self._steps(point, NUDGES[rung]) * (1 + random.random(len(point)))
            beside = point + doubtful * sizes * np.where(inward, inward, (-1) ** turn)
            if math.isnan(there := self._try(beside)):
                continue
            steps = np.where(doubtful, sizes / STEPS_PER_NUDGE, self._steps(point, STEP))
            slope, unsure = self._slope(beside, there, steps, np.where(doubtful, SMOOTH, 0.0))
            if unsure.any():
                back = unsure & (rung > 0) & (best is not None)
                lowest, doubtful = np.where(back, rung - 1, lowest), doubtful | unsure
                rung = np.minimum(rung + unsure * (turn % 2), lowest)
                continue
            height = there + float(slope @ (point - beside))
            if best is None or abs(height - value) < abs(best[0] - value):
                best = height, slope
            if abs(height - value) <= TANGENT * max(abs(value), self.resolution / self.unit):
                break
            if (rung == lowest)[doubtful].all() and turn > len(NUDGES):
                break
            rung = np.minimum(rung + doubtful, lowest)
        return best

    def _inward(self, point: Array, chosen: Mask) -> Array:
        """Return +1 or −1 for the chosen coordinates that have room on that side alone, and 0 elsewhere."""
        inward = np.zeros(len(point))
        for k in np.flatnonzero(chosen).tolist():
            step = 2 * self._steps(point, STEP) * np.eye(1, len(point), k)[0]
            inward[k] = math.isnan(self._try(point - step)) - math.isnan(self._try(point + step))
        return inward

    def _slope(self, point: Array, value: float, steps: Array, leeway: Array | float = 0.0) -> tuple[Array, Mask]:
        """Return the slope by each coordinate, and mark those on which no bound may rest."""
        sizes = self._extent(point)
        if self.objective.gradient is not None:
            slope = np.where(steps > 0, self.sign * call_gradient(self.objective, point) / self.unit, 0.0)
            return slope, np.abs(slope) * sizes > STEEPEST * max(1.0, abs(value))
        slope, error, bend = differences(self._try, point, value, steps)
        height = max(self.resolution / self.unit, abs(value), np.abs(slope * (point - self._origin)).max())
        return slope, error > np.maximum(SLOPE_ERROR * height / sizes, leeway * bend)

    def _by_variables(self, slope: Array) -> Array:
        return self.units.slopes(slope) if self._chain is None else slope @ self._chain

    def _extent(self, point: Array) -> Array:
        """Return the size of each coordinate. Steps that are a share of it must not vanish in rounding."""
        return np.maximum(np.maximum(np.abs(point - self._origin), self._sizes), NOISE / STEP * np.abs(point))

    def _steps(self, point: Array, share: Array | float) -> Array:
        return np.minimum(share * self._extent(point), (self._upper - self._lower) / 8)

    def _try(self, point: Array) -> float:
        """Return the value at a point that need not be feasible, or NaN outside the bounds or the function's domain."""
        if (point < self._lower).any() or (point > self._upper).any():
            return math.nan
        try:
            return self.value_at(point)
        except InputError:
            return math.nan

    def _no_slope(self, point: Array) -> InputError:
        if self.objective.gradient is not None:
            return fault(self.objective, "gradient", "is infinite all around the point", point)
        detail = ": it is too noisy there, or not defined on both sides; pass its gradient"
        return fault(self.objective, "function", "has no slope that finite differences can find", point, detail)
