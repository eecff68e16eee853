"""Slopes by finite differences, with an estimate of their error."""

import math
from collections.abc import Callable

import numpy as np

from effset.model.arrays import Array

NOISE = 4 * np.finfo(float).eps


def differences(function: Callable[[Array], float], point: Array, value: float, steps: Array) -> Array:
    """Return three rows: the slope by each coordinate, about how wrong it can be, and its change over one step.

    Five points are used along each coordinate that has a step. `function` is NaN outside its domain.
    The error comes from third differences, which vanish for a parabola and not for a kink among the points. On the
    edge of the domain it is infinite, as a kink through the point itself does not show on one side.
    """
    slope, error, bend = rows = np.zeros((3, len(point)))
    for k in np.flatnonzero(steps > 0):
        step = np.zeros(len(point))
        step[k] = h = (point[k] + steps[k]) - point[k]
        far_left, left, right, far_right = (function(point + side * step) - value for side in (-2, -1, 1, 2))
        if h > 0 and math.isfinite(far_left + left + right + far_right):
            slope[k], bend[k] = (8 * (right - left) - far_right + far_left) / (12 * h), abs(left + right) / h
            third = max(abs(far_right - 3 * right - left), abs(far_left - 3 * left - right))
            error[k] = (third + NOISE * (abs(value) + abs(slope[k] * point[k]))) / h
        else:
            rise = next((rise for rise in (right, -left) if math.isfinite(rise)), 0.0)
            slope[k], error[k] = rise / (h or 1.0), math.inf
    return rows
