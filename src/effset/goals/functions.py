"""Python callables as goals: checked calls, and slopes that stay valid at kinks and on the edge of the domain."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from effset.goals.goal import Cuts, Goal, Shape, tangent_cut, unit_of
from effset.model.arrays import Array, as_vector
from effset.model.errors import InputError
from effset.model.objectives import Function
from effset.model.problem import signs
from effset.model.standard import Units

STEP = 1e-5  # of finite differences, relative to the coordinate's size
ROUGH = 1e-3  # slopes to the left and right that differ by this share of the largest one show a kink
NUDGES = (1e-4, 1e-6, 1e-8, 1e-10, 1e-12, 1e-14)  # how far from a kink a tangent is taken instead
TOUCHES = 1e-8
SMALLEST = 1e-6


class FunctionGoal(Goal):
    """A user's function of the variables or of the outcomes, called in the user's units."""

    def __init__(self, objective: Function, shape: Shape, units: Units, sign: float) -> None:
        super().__init__(sign)
        self.objective, self.shape, self.units = objective, shape, units
        self.is_exact = shape != Shape.CONCAVE
        self.slope = np.append(np.zeros(len(units.columns)), 1.0)
        problem = units.problem
        self._chain = problem.criteria * units.columns if objective.space == "outcomes" else None
        if self._chain is None:
            self._sizes, self._lower, self._upper = units.columns, problem.lower, problem.upper
        else:
            largest = np.abs(self._chain).max(axis=1)
            self._sizes = np.where(largest > 0, largest, 1.0)
            self._lower, self._upper = np.full((2, len(largest)), [[-np.inf], [np.inf]])
        self._calibrated = False

    def argument(self, x: Array) -> Array:
        """Return what the user's function is given for x."""
        x = self.units.to_user(x)
        return x if self._chain is None else self.units.problem.outcomes(x)

    def value(self, x: Array) -> float:
        return self.value_at(self.argument(x))

    def value_at(self, argument: Array) -> float:
        """Return φ for variables or outcomes in the user's units."""
        answer = self._call(self.objective.function, "function", argument)
        try:
            value = float(np.asarray(answer, dtype=float).item())
        except (TypeError, ValueError):
            value = math.nan
        if not math.isfinite(value):
            raise InputError(
                f"{self._name('function')} returned {answer!r} {_at(argument)}; it must be a finite number"
            )
        return self.sign * value / self.unit

    def gradient(self, x: Array) -> Array:
        return self._linearise(x)[1]

    def tangent(self, x: Array) -> Cuts:
        return tangent_cut(x, *self._linearise(x))

    def calibrate(self, x: Array) -> None:
        if not self._calibrated:
            self._calibrated, size = True, abs(self.value(x))
            if self.shape == Shape.CONCAVE:
                slope = float(np.abs(self.gradient(x)).max())
                size = float(np.clip(slope, SMALLEST * size, size)) or slope
            self.unit = unit_of(np.array([size]))
            if self.shape == Shape.NONDECREASING:
                self._require_nondecreasing(x)
            super().calibrate(x)

    def _require_nondecreasing(self, x: Array) -> None:
        """Probe the promise that no better outcome is worth less, as the usual mistake is a criterion's sense."""
        problem, outcomes = self.units.problem, self.argument(x)
        value = self.value_at(outcomes)
        for name, step in zip(problem.criterion_names, np.diag(signs(problem) * self._steps(outcomes)), strict=True):
            if self._try(outcomes + step / ROUGH) < value - TOUCHES * max(1.0, abs(value)):
                raise InputError(f"{self._name('function')} falls when {name!r} improves {_at(outcomes)}")

    def _linearise(self, x: Array) -> tuple[float, Array]:
        """Return the height at x and the slope of a plane that touches the function at x, or right beside it."""
        point = self.argument(x)
        height = value = self.value_at(point)
        if self.objective.gradient is None:
            slope, rough = self._differences(point, value, self._steps(point))
        else:
            given = self._call(self.objective.gradient, "gradient", point)
            slope = as_vector(given, len(point), self._name("gradient"), "coordinate", allow_infinite=True)
            slope, rough = self.sign * slope / self.unit, np.isinf(slope)
        random = np.random.default_rng(0)
        for nudge in NUDGES if rough.any() else ():
            moves = rough * nudge / STEP * self._steps(point) * (1 + random.random(len(point)))
            moves = np.minimum(moves, (self._upper - self._lower) / 4)
            moves *= np.where(self._upper - point >= point - self._lower, 1.0, -1.0)
            beside = point + moves
            if math.isnan(there := self._try(beside)):
                there = self.value_at(beside := point - moves)
            slope = self._differences(beside, there, np.where(rough, np.abs(moves) / 300, self._steps(point)))[0]
            height = there + slope @ (point - beside)
            if abs(height - value) <= TOUCHES * max(1.0, abs(value)):
                break
        return height, slope * self.units.columns if self._chain is None else slope @ self._chain

    def _steps(self, point: Array) -> Array:
        return np.minimum(STEP * np.maximum(np.abs(point), self._sizes), (self._upper - self._lower) / 8)

    def _differences(self, point: Array, value: float, steps: Array) -> tuple[Array, Any]:
        """Return the slope by each coordinate, and whether it has a kink. No call leaves the variables' bounds."""
        slope, bend = np.zeros((2, len(point)))
        for k in np.flatnonzero(steps > 0):
            step = np.zeros(len(point))
            step[k] = h = steps[k]
            left, right = (self._try(point + side * step) - value for side in (-1, 1))
            far_left, far_right = (self._try(point + side * step) - value for side in (-2, 2))
            if math.isfinite(left + right + far_left + far_right):
                slope[k] = (8 * (right - left) - far_right + far_left) / (12 * h)
                bend[k] = (far_left + far_right) / (2 * h)
                continue
            h, near, far = (h, right, far_right) if math.isfinite(right + far_right) else (-h, left, far_left)
            if not math.isfinite(near + far):
                self.value_at(point + 2 * step)  # raises the user's error
            # A kink that runs through the point itself does not show on one side, so the edge always counts as one.
            slope[k], bend[k] = (4 * near - far) / (2 * h), math.inf
        sizes = steps / STEP
        return slope, np.abs(bend) > ROUGH * np.abs(slope * sizes).max() / np.where(sizes > 0, sizes, 1.0)

    def _try(self, point: Array) -> float:
        """Return the value at a point that need not be feasible, or NaN outside the function's domain."""
        if (point < self._lower).any() or (point > self._upper).any():
            return math.nan
        try:
            with np.errstate(all="ignore"):
                return self.value_at(point)
        except InputError:
            return math.nan

    def _call(self, function: Callable[[Array], Any], role: str, argument: Array) -> Any:
        try:
            return function(argument.copy())
        except Exception as error:
            raise InputError(f"{self._name(role)} raised {type(error).__name__} {_at(argument)}: {error}") from error

    def _name(self, role: str) -> str:
        return f"the {role} of the {type(self.objective).__name__} objective"


def _at(argument: Array) -> str:
    return f"at {np.array2string(argument, precision=6, threshold=8, separator=', ')}"
