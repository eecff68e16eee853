"""From the user's objective to a goal."""

import inspect
import warnings
from typing import Any

import numpy as np
from scipy import sparse

from effset.goals.distance import DistanceGoal
from effset.goals.functions import FunctionGoal
from effset.goals.goal import Goal, LinearGoal, Shape
from effset.model.errors import InputError, UnsupportedError
from effset.model.expression import as_linear, distance_terms
from effset.model.objectives import Concave, Convex, Distance, Function, Nondecreasing, QuasiConvex, Semicontinuous
from effset.model.problem import Problem, has_cone
from effset.reduce.units import Units

# The shape that is maximised, by the class of the objective and the sign: +1 to maximise it and −1 to minimise it.
SHAPES = {
    (Convex, 1): Shape.CONVEX,
    (Convex, -1): Shape.CONCAVE,
    (Concave, 1): Shape.CONCAVE,
    (Concave, -1): Shape.CONVEX,
    (QuasiConvex, 1): Shape.QUASICONVEX,
    (Nondecreasing, 1): Shape.NONDECREASING,
    (Semicontinuous, 1): Shape.SEMICONTINUOUS,
}


def make_goal(objective: Any, units: Units, sign: int) -> Goal:
    if isinstance(objective, Distance):
        goal = _distance(objective, units, sign)
    elif isinstance(objective, Function):
        goal = FunctionGoal(objective, _shape(objective, units.problem, sign), units, sign)
    else:
        linear = as_linear(units.problem, objective)
        (constant,) = units.offsets(linear.coefficients[None], np.array([linear.constant]))
        largest = float(np.abs(linear.coefficients).max()) or 1.0
        return LinearGoal(units.slopes(linear.coefficients), constant, sign, largest)
    goal.is_of_outcomes = objective.space == "outcomes"
    return goal


def _shape(objective: Function, problem: Problem, sign: int) -> Shape:
    name = type(objective).__name__
    shape = next(
        (shape for (kind, side), shape in SHAPES.items() if isinstance(objective, kind) and side == sign), None
    )
    if shape is None:
        raise UnsupportedError(
            f"a {name} objective can only be maximised, as no method can prove its minimum; "
            "if the function is convex or concave, wrap it in Convex or Concave"
        )
    if shape == Shape.CONCAVE and objective.gradient is None:
        warnings.warn(
            f"the {name} objective has no gradient, so the bound and the status 'optimal' rest on finite differences; "
            "pass its gradient for a proof",
            stacklevel=_frames_in_effset(),
        )
    if shape == Shape.NONDECREASING and has_cone(problem):
        return Shape.QUASICONVEX  # under another ordering, a point that dominates can be worth less
    return shape


def _distance(distance: Distance, units: Units, sign: int) -> Goal:
    problem = units.problem
    if distance.space == "variables":
        n = len(problem.lower)
        matrix, rows, constants = units.matrix, sparse.eye_array(n, format="csr"), np.zeros(n)
    else:
        matrix, rows, constants = sparse.csr_array(units.slopes(problem.criteria)), problem.criteria, problem.constants
    weights, target = distance_terms(problem, distance)
    if not weights.any():
        raise InputError("every weight of the Distance is 0, so it measures nothing")
    counted = weights > 0
    centre = -weights * units.offsets(rows, constants - target)
    matrix = sparse.csr_array(sparse.diags_array(weights[counted]) @ matrix[counted])
    return DistanceGoal(matrix, centre[counted], float(distance.norm), sign, units.box)


def _frames_in_effset() -> int:
    """Return the `stacklevel` that makes a warning name the user's own line."""
    frame, count = inspect.currentframe(), 0
    while frame is not None and frame.f_globals.get("__name__", "").partition(".")[0] == "effset":
        frame, count = frame.f_back, count + 1
    return count
