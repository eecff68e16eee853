"""The reduced and scaled form that all algorithms work on."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy import sparse

from effset.model.arrays import Array, Mask, frozen
from effset.model.matrices import fitting
from effset.model.problem import Problem, require_continuous, signs
from effset.model.tolerances import TIGHT
from effset.reduce.presolve import Rows, presolved, unreduced
from effset.reduce.scaling import scale
from effset.reduce.sums import weighted_sums
from effset.reduce.translation import Translation, translate
from effset.reduce.units import Units, reduced_slopes

LEAST_TERM = 0.1
_PRESOLVE = True  # tests switch it off


@dataclass(frozen=True, eq=False)
class Form:
    """Maximise each row of `criteria` @ x over z = (x, `matrix` @ x) with `lower` ≤ z ≤ `upper`.

    Each z has two sides: side 2k is the lower bound of z[k], and side 2k + 1 its upper bound.
    """

    criteria: Array
    matrix: sparse.csr_array
    lower: Array
    upper: Array

    @property
    def p(self) -> int:
        return len(self.criteria)

    @property
    def m(self) -> int:
        return self.matrix.shape[0]

    @property
    def n(self) -> int:
        return self.matrix.shape[1]

    @cached_property
    def sides(self) -> Array:
        return frozen(np.column_stack([self.lower, self.upper]).ravel())

    @cached_property
    def fixed(self) -> Mask:
        """Mark both sides of each z whose bounds meet."""
        return frozen((self.lower == self.upper).repeat(2))

    @cached_property
    def operator(self) -> Any:
        """The matrix again, dense if that is faster."""
        return fitting(self.matrix)

    @cached_property
    def _sizes(self) -> Any:
        return abs(self.operator)

    def extend(self, x: Array) -> Array:
        """Return z for x."""
        return np.concatenate([x, self.operator @ x])

    def cost_of(self, prices: Array) -> Array:
        """Return the cost of x that equals `prices`·z."""
        return prices[: self.n] + prices[self.n :] @ self.matrix

    def slacks(self, x: Array) -> Array:
        """Return the distance of x from each side: negative if it is violated, and infinite if there is no bound."""
        z = self.extend(x)
        return np.column_stack([z - self.lower, self.upper - z]).ravel()

    def tight(self, x: Array, tolerance: float = TIGHT) -> Mask:
        """Mark the sides on which x lies."""
        return self.slacks(x) <= self.tolerances(x, tolerance)

    def tolerances(self, x: Array, share: float) -> Array:
        """Return, for each side, this share of the size of its terms at x. No side gets less than `TIGHT`."""
        terms = np.concatenate([np.abs(x), self._sizes @ np.abs(x)])
        return np.maximum(share * np.maximum(terms, LEAST_TERM), TIGHT).repeat(2)

    def weighted(self, weights: Array) -> Array:
        """Return the cost λC."""
        return weighted_sums(weights, self.criteria)

    def with_rows(self, rows: Any, lower: Any = -np.inf, upper: Any = np.inf) -> Self:
        """Return the form with more constraints, which come last in z."""
        rows = sparse.csr_array(rows if sparse.issparse(rows) else np.atleast_2d(rows))
        return replace(
            self,
            matrix=sparse.vstack([self.matrix, rows], format="csr"),
            lower=np.concatenate([self.lower, np.broadcast_to(lower, rows.shape[0])]),
            upper=np.concatenate([self.upper, np.broadcast_to(upper, rows.shape[0])]),
        )

    def face(self, sides: Mask) -> tuple[Array, Array]:
        """Return the bounds of z on the face where the marked sides are tight."""
        return np.where(sides[1::2], self.upper, self.lower), np.where(sides[::2], self.lower, self.upper)


def standardise(
    problem: Problem,
    order: Array | None = None,
    translation: Translation | None = None,
    *,
    weak: bool = True,
    presolve: bool = True,
) -> tuple[Form, Units]:
    """Translate, presolve and scale a problem. The rows of `order`, if given, generate the dual of its ordering cone.

    Presolve keeps every efficient point, and if `weak`, every weakly efficient one. It may drop other feasible points.
    """
    require_continuous(problem, "this function")
    origin, lower, upper = translation = translation or translate(problem)
    signed, rows = signs(problem)[:, None] * problem.criteria, Rows.of(problem.matrix)
    gains = signed if order is None else weighted_sums(order, signed)
    reduced = presolved(rows, lower, upper, gains, weak) if presolve and _PRESOLVE else unreduced(rows, lower, upper)
    criteria, n, size = reduced_slopes(reduced, signed), len(reduced.kept), len(reduced.lower)
    values, units = scale(reduced.rows, criteria, reduced.lower, reduced.upper, origin[reduced.kept])
    matrix = sparse.csr_array((values, reduced.rows.columns, reduced.rows.starts), shape=(size - n, n))
    criteria = criteria * units[:n]
    if order is None:
        mixing, criteria = np.diag(1 / units[size:]), criteria / units[size:, None]
    else:  # only now, or the differences between the criteria's units would pass for those of the variables
        largest = np.abs(weighted_sums(order, criteria)).max(axis=1, keepdims=True)
        mixing = order / np.exp2(np.frexp(largest)[1])
        criteria = weighted_sums(mixing, criteria)
    form = Form(criteria, matrix, reduced.lower / units[:size], reduced.upper / units[:size])
    return form, Units(problem, rows, translation, reduced, units[:n], mixing)


def warm_up() -> None:
    """Presolve solves this equation, so the way there and back calls every kernel of the folder."""
    form, units = standardise(Problem([[1, 1]], "max", A_eq=[[1, 2]], b_eq=[1]))
    units.fault(np.zeros(form.n))
