"""Models from CVXPY.

CVXPY's reductions are not public, so an affine expression is read through its value and its gradient at zero.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from effset.adapters.linked import Link, LinkedProblem, not_linear
from effset.formats.draft import Terms
from effset.model.arrays import Array
from effset.model.errors import InputError, import_extra
from effset.model.matrices import dense
from effset.model.tolerances import FLAT

_UNDERSTOOD = {"nonneg", "nonpos", "pos", "neg", "bounds", "boolean", "integer"}  # attributes of a variable
_SIDES = {  # of a constraint's `expr`
    "Inequality": (None, 0.0),
    "NonPos": (None, 0.0),
    "NonNeg": (0.0, None),
    "Equality": (0.0, 0.0),
    "Zero": (0.0, 0.0),
}


def from_cvxpy(
    model: Any, criteria: Any, sense: str | Sequence[str] | None = None, *, relax: bool = False
) -> LinkedProblem:
    """Convert a model from CVXPY.

    Args:
        model: A `cvxpy.Problem`, whose own objective counts only if it is among the criteria, or a list of constraints.
        criteria: A list, or a mapping from names, of `Minimize` and `Maximize` objects or of scalar expressions.
        sense: "max" or "min", or one such word per criterion; only expressions need it.
        relax: Whether to make integer variables continuous.

    Returns:
        A problem that takes CVXPY expressions as objectives. Its `load(result)` sets each variable's `value`.

    Raises:
        InputError: A part is not affine, or a parameter has no value.

    Example:
        >>> import cvxpy as cp
        >>> make = cp.Variable(2, name="make", nonneg=True)
        >>> effset.from_cvxpy([cp.sum(make) <= 30], [make[0], make[1]], "max").variable_names
        ('make[0]', 'make[1]')
    """
    cvxpy = import_extra("cvxpy", "cvxpy")
    constraints = model.constraints if isinstance(model, cvxpy.Problem) else model
    if not isinstance(constraints, list | tuple) or not all(isinstance(item, cvxpy.Constraint) for item in constraints):
        raise InputError("from_cvxpy takes a cvxpy.Problem, or a list that holds only constraints")
    link = _CvxpyLink(cvxpy)
    for variable in model.variables() if isinstance(model, cvxpy.Problem) else []:
        link.first_column(variable)
    for position, constraint in enumerate(constraints, 1):
        link.add_constraint(getattr(constraint, "label", None) or f"c{position}", constraint)
    return link.finish(criteria, sense, relax)


class _CvxpyLink(Link):
    def __init__(self, cvxpy: Any) -> None:
        super().__init__("")
        self.cvxpy = cvxpy
        self.variables: list[Any] = []

    def first_column(self, variable: Any) -> int:
        if (variable.id, 0) not in self.columns:
            name = variable.name()
            for attribute, setting in variable.attributes.items():
                if attribute not in _UNDERSTOOD and setting is not None and setting is not False:
                    raise InputError(f"the variable {name!r} is declared {attribute}; state that as linear constraints")
            for k, entry in enumerate(zip(_entry_names(name, variable.shape), *_domain(variable), strict=True)):
                self.add_variable((variable.id, k), *entry)
            self.variables.append(variable)
        return self.columns[variable.id, 0]

    def add_constraint(self, name: str, constraint: Any) -> None:
        what = f"the constraint {name!r}"
        if type(constraint).__name__ not in _SIDES:
            raise not_linear(what, constraint)
        rows = self._rows(constraint.expr, what)
        for entry, terms in zip(_entry_names(name, constraint.expr.shape), rows, strict=True):
            self.add_row(entry, terms, *_SIDES[type(constraint).__name__])

    def is_expression(self, value: Any) -> bool:
        return isinstance(value, self.cvxpy.Expression | self.cvxpy.Minimize | self.cvxpy.Maximize)

    def describe(self, criterion: Any) -> tuple[str, str | None]:
        senses = {self.cvxpy.Minimize: "min", self.cvxpy.Maximize: "max"}
        return getattr(criterion, "label", None) or "", senses.get(type(criterion))

    def terms(self, expression: Any, what: str) -> Terms:
        if not isinstance(expression, self.cvxpy.Expression):
            expression = expression.args[0]
        if expression.size != 1:
            raise InputError(f"{what} has shape {expression.shape}, but must be a scalar")
        return self._rows(expression, what)[0]

    def _rows(self, expression: Any, what: str) -> list[Terms]:
        """Return the terms of each entry, in column-major order."""
        if not expression.is_affine() or expression.is_complex():
            raise not_linear(what, expression)
        for parameter in expression.parameters():
            if parameter.value is None:
                raise InputError(f"{what} holds the parameter {parameter.name()!r}, which has no value")
        variables = expression.variables()
        ranges = [self.first_column(variable) + np.arange(variable.size) for variable in variables]
        columns = np.concatenate([np.empty(0, int), *ranges])
        stand_ins = {id(variable): self.cvxpy.Variable(variable.shape) for variable in variables}  # spare their values
        matrix, constants = _affine_form(expression.tree_copy(stand_ins), list(stand_ins.values()))
        spans = map(slice, matrix.indptr, matrix.indptr[1:])
        return [
            (columns[matrix.indices[span]].tolist(), matrix.data[span].tolist(), float(constant))
            for span, constant in zip(spans, constants, strict=True)
        ]

    def store(self, x: Array) -> None:
        for variable in self.variables:
            first = self.columns[variable.id, 0]
            # The `value` setter would refuse a relaxed integer, or a rounding error beyond a bound.
            variable.save_value(x[first : first + variable.size].reshape(variable.shape, order="F").copy())


def _entry_names(name: str, shape: tuple[int, ...]) -> list[str]:
    return [f"{name}[{','.join(map(str, index[::-1]))}]" if shape else name for index in np.ndindex(shape[::-1])]


def _domain(variable: Any) -> tuple[list[float], list[float], list[bool]]:
    """Return each entry's lower bound, upper bound and integrality."""
    attributes = variable.attributes
    lower, upper = np.full(variable.shape, -math.inf), np.full(variable.shape, math.inf)
    for side, given in zip((lower, upper), attributes.get("bounds") or (None, None), strict=True):
        if given is not None and hasattr(given, "value") and (given := given.value) is None:
            raise InputError(f"a bound of {variable.name()!r} is a parameter without a value")
        if given is not None:
            side[...] = dense(given)
    boolean, integer = np.zeros((2, *(variable.shape or (1,))), dtype=bool)
    for mask, given in ((boolean, attributes["boolean"]), (integer, attributes["integer"])):
        if given is not False:  # True, or one list of indices per axis
            mask[... if given is True else tuple(given)] = True
    lower = np.where(boolean | attributes["nonneg"] | attributes["pos"], np.maximum(lower, 0.0), lower)
    upper = np.where(boolean, np.minimum(upper, 1.0), upper)
    upper = np.minimum(upper, 0.0) if attributes["nonpos"] or attributes["neg"] else upper
    return lower.ravel("F").tolist(), upper.ravel("F").tolist(), (boolean | integer).ravel("F").tolist()


def _affine_form(expression: Any, variables: list[Any]) -> tuple[sparse.csr_array, Array]:
    """Return A and b with expression = A x + b.

    An atom may lack a gradient or give a wrong one, so A is checked at a random point. Failing that, it is read off
    column by column.
    """
    sizes = [variable.size for variable in variables]

    def value(x: Array) -> Array:
        for variable, part in zip(variables, np.split(x, np.cumsum(sizes)), strict=False):
            variable.value = part.reshape(variable.shape, order="F")
        return np.ravel(dense(expression.value), order="F").astype(float)

    count = sum(sizes)
    constants = value(np.zeros(count))
    finite = np.isfinite(constants)  # x <= inf is a valid constraint
    if not count:
        return sparse.csr_array((len(constants), 0)), constants
    if (matrix := _gradient(expression, variables)) is not None:
        probe = np.random.default_rng(0).uniform(1.0, 2.0, count)
        error = value(probe)[finite] - (matrix @ probe + constants)[finite]
        if (np.abs(error) <= FLAT * (abs(matrix) @ probe + np.abs(constants))[finite]).all():
            return matrix, constants
    step = 2.0 ** math.frexp(np.abs(constants[finite]).max(initial=1.0))[1]  # so that the constants cost no digits
    with np.errstate(invalid="ignore"):
        changes = (np.where(finite, value(np.eye(1, count, j)[0] * step) - constants, 0.0) for j in range(count))
        return sparse.hstack([sparse.csc_array(change[:, None] / step) for change in changes], format="csr"), constants


def _gradient(expression: Any, variables: list[Any]) -> sparse.csr_array | None:
    try:
        gradients = {variable.id: gradient for variable, gradient in expression.grad.items()}
        blocks = [gradients[variable.id] for variable in variables]
        blocks = [block if sparse.issparse(block) else sparse.csr_array(np.atleast_2d(block)) for block in blocks]
        matrix = sparse.csr_array(sparse.vstack(blocks).T, dtype=float)
    except Exception:  # whatever went wrong inside CVXPY, the values still tell
        return None
    return matrix if matrix.shape == (expression.size, sum(variable.size for variable in variables)) else None
