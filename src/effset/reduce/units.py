"""The way back from the reduced form to the user's variables."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from effset.jit import kernel
from effset.model.arrays import Array
from effset.model.problem import Problem
from effset.model.tolerances import CANCELLED, DROP, RECHECK
from effset.reduce.links import Places
from effset.reduce.presolve import Reduced, Rows
from effset.reduce.substitutions import eliminate, expand
from effset.reduce.sums import weighted_sums
from effset.reduce.translation import Translation, exact_sums, translate

HEADROOM = 100  # a bound says "no limit" only if it is so many times what the model needs
FEWEST_STEPS = 1e3  # of floating point within a variable's unit; with fewer, no plan can be written down


class Measures(NamedTuple):
    """For each entry of the user's z = (x, Ax): its value, the sum of the sizes of its terms, and its unit."""

    values: Array
    terms: Array
    units: Array


@dataclass(frozen=True, eq=False)
class Units:
    """The affine map from a `Form` to its `Problem`: scaling, presolve and translation, undone in that order.

    The form's criteria are `mixing` @ the user's, each in its own sense, less a constant.
    """

    problem: Problem
    rows: Rows  # the user's
    translation: Translation
    reduced: Reduced
    scales: Array
    mixing: Array

    @property
    def removed(self) -> dict[str, int]:
        """What presolve removed and translation moved, for `stats`."""
        moved = {"translated_variables": int(np.count_nonzero(self.translation.origin))}
        return {name: count for name, count in (self.reduced.removed | moved).items() if count}

    @cached_property
    def sizes(self) -> Array:
        """About how far each of the user's variables moves with a unit step in the form: 0 if it is fixed."""
        return self._expand(np.ones(len(self.scales)), 0.0, absolute=True)

    @cached_property
    def box(self) -> tuple[Array, Array]:
        """The bounds of the form's variables."""
        count = len(self.scales)
        return self.reduced.lower[:count] / self.scales, self.reduced.upper[:count] / self.scales

    def to_user(self, x: Array) -> Array:
        """Map one point or many."""
        points = self.from_origin(x)
        points += self.translation.origin
        if self.translation.origin.any():  # a translated bound is rounded
            points.clip(self.problem.lower, self.problem.upper, out=points)
        return points

    def from_origin(self, x: Array) -> Array:
        """Map points as far as the translation, and put values that miss a bound only by rounding on it."""
        points = self._expand(x, self.reduced.constants)
        _snap(np.atleast_2d(points), self.translation.lower, self.translation.upper, self.sizes)
        return points

    def to_form(self, x: Array) -> Array:
        """Map a point that presolve has kept, as it does every efficient one."""
        return (x - self.translation.origin)[..., self.reduced.kept] / self.scales

    def directions(self, rays: Array) -> Array:
        """Map one direction or many."""
        return self._expand(rays, 0.0)

    def weights_to_user(self, weights: Array) -> Array:
        mixed = weighted_sums(weights, self.mixing)
        return mixed / (np.abs(mixed).sum() or 1.0) + 0.0

    def slopes(self, rows: Array) -> Array:
        """Return the slopes, by the form's variables, of one linear function of the user's or of many."""
        return reduced_slopes(self.reduced, rows) * self.scales

    def offsets(self, rows: Array | sparse.csr_array, constants: Array) -> Array:
        """Return `rows` @ x + `constants` at the form's origin."""
        if self.translation.origin.any():
            constants = exact_sums(rows, self.translation.origin, constants)
        total = constants + rows @ self._offset
        return np.where(np.abs(total) <= DROP * (abs(rows) @ np.abs(self._offset)), 0.0, total)

    @cached_property
    def _offset(self) -> Array:
        return self._expand(np.zeros(len(self.scales)), self.reduced.constants)

    @cached_property
    def matrix(self) -> sparse.csr_array:
        """The linear part of the map, multiplied out."""
        steps, n, count = self.reduced.steps, len(self.sizes), len(self.scales)
        total = sparse.csr_array((self.scales, (self.reduced.kept, np.arange(count))), shape=(n, count))
        targets = steps.targets.repeat(np.diff(steps.starts))
        power = sparse.csr_array((steps.factors, (targets, steps.sources)), shape=(n, n))
        terms, sizes = total, abs(power)
        while sizes.nnz:  # (1 + S)(1 + S²)(1 + S⁴)… is the sum of all powers of S
            total, terms, power, sizes = total + power @ total, terms + sizes @ terms, power @ power, sizes @ sizes
        return sparse.csr_array(total.multiply(abs(total) > CANCELLED * terms))

    def measure(self, point: Array) -> Measures:
        """Measure a point that is given from the origin."""
        found = np.empty((3, len(self.translation.lower)))
        _measure(*self.rows, point, self.sizes, found)
        return Measures(*found)

    @property
    def ignores_limits(self) -> bool:
        """Whether bounds that stand for "no limit" were left out."""
        return bool(self._ignored.min() < np.inf)

    @cached_property
    def _ignored(self) -> Array:
        _, *own = translate(self.problem)
        return np.where(np.isinf(self.translation[1:]), np.abs(own), np.inf).min(axis=0)

    def nears_limit(self, point: Array, reach: float = 0.0) -> bool:
        """Say whether a point of the user's, or one `reach` units from it, comes near a bound that was left out."""
        _, terms, units = self.measure(np.array(point))
        return bool((HEADROOM * (terms + reach * units) > self._ignored).any())

    def fault(self, x: Array) -> str | None:
        """Test a point of the form against the user's own rows and bounds. Return what is wrong, or None."""
        problem, (origin, lower, upper) = self.problem, self.translation
        coarse = (FEWEST_STEPS * np.spacing(np.abs(origin)) > self.sizes) & (self.sizes > 0) & (origin != 0)
        for j in coarse.nonzero()[0]:
            return (
                f"{problem.variable_names[j]!r} is near {origin[j]:.6g}, where floating point has too few digits "
                "left for the model's ranges"
            )
        values, terms, units = self.measure(self.from_origin(x))
        misses = np.maximum(lower - values, values - upper)
        for k in (~(misses <= RECHECK * np.maximum(terms, units))).nonzero()[0]:
            name = (problem.variable_names + problem.row_names)[k]
            return f"the plan misses {name!r} by {misses[k]:.3g}"
        return None

    def _expand(self, x: Array, start: Array | float, absolute: bool = False) -> Array:
        points = np.empty((*x.shape[:-1], len(self.reduced.constants)))
        points[...] = start
        points[..., self.reduced.kept] = x * self.scales
        expand(self.reduced.steps, np.atleast_2d(points), absolute)
        return points


def reduced_slopes(reduced: Reduced, rows: Array) -> Array:
    """Return the slopes of linear functions by the variables that presolve has kept."""
    if len(reduced.steps.targets):
        rows = np.array(rows, order="C")
        eliminate(reduced.steps, 0, len(reduced.steps.targets), np.atleast_2d(rows), np.abs(np.atleast_2d(rows)))
    return rows.take(reduced.kept, axis=-1)


@kernel
def _snap(points: Array, lower: Array, upper: Array, sizes: Array) -> None:
    for k in range(len(points)):
        for j in range(len(sizes)):
            if points[k, j] <= lower[j] + CANCELLED * sizes[j]:
                points[k, j] = lower[j]
            elif points[k, j] >= upper[j] - CANCELLED * sizes[j]:
                points[k, j] = upper[j]


@kernel
def _measure(starts: Places, columns: Places, values: Array, x: Array, sizes: Array, found: Array) -> None:
    for j in range(len(x)):
        found[0, j], found[1, j], found[2, j] = x[j], abs(x[j]), sizes[j]
    for i in range(len(starts) - 1):
        total = terms = unit = 0.0
        for e in range(starts[i], starts[i + 1]):
            term = values[e] * x[columns[e]]
            total, terms, unit = total + term, terms + abs(term), max(unit, abs(values[e]) * sizes[columns[e]])
        found[0, len(x) + i], found[1, len(x) + i], found[2, len(x) + i] = total, terms, unit
