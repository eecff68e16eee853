"""A multiobjective linear program, as the user states it."""

import copy
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NoReturn, Self

import numpy as np
from scipy import sparse

from effset.model.arrays import Array, Mask, as_floats, as_limits, as_matrix, as_vector, digest, frozen, require_finite
from effset.model.errors import InputError, UnsupportedError, some
from effset.model.hints import Bounds, Matrix, Vector
from effset.model.labels import Axis
from effset.model.objectives import Linear

_SENSES = {"max": "max", "maximize": "max", "maximise": "max", "min": "min", "minimize": "min", "minimise": "min"}


class Problem:
    """Optimise the rows of `criteria` @ x together, subject to linear constraints. Immutable.

    The constraints are kept as `row_lower` ≤ `matrix` @ x ≤ `row_upper` and `lower` ≤ x ≤ `upper`. Arrays may be dense
    or sparse. pandas objects are aligned by their labels, which become the names.

    Args:
        criteria: A row per criterion and a column per variable.
        sense: "max" or "min", or one such word per criterion.
        A_ub, b_ub, A_eq, b_eq, bounds: As in `scipy.optimize.linprog`.
        constants: Added to the criteria.
        integrality: As in `scipy.optimize.milp`: 1 for each integer variable and 0 for each continuous one, or one such
            number for all. It is kept as a vector of booleans.
        variable_names, row_names, criterion_names: By default x1…, r1… (inequalities first) and f1….
        cone, dual_cone: One of them replaces the usual order. It has a row per criterion and a generator per column. A
            change of the outcomes, with each criterion taken in its own sense, is an improvement if it is in the cone.
        name: The model's name.

    Raises:
        InputError: Shapes or labels do not match, or a number is not valid.

    Example:
        >>> effset.Problem([[1, 0], [0, 1]], "max", A_ub=[[1, 2]], b_ub=[4], integrality=[1, 0])
        <Problem: 2 criteria, 1 rows, 2 variables (1 integer)>
    """

    criteria: Array
    constants: Array
    sense: tuple[str, ...]
    matrix: sparse.csr_array
    row_lower: Array
    row_upper: Array
    lower: Array
    upper: Array
    integrality: Mask
    variable_names: tuple[str, ...]
    row_names: tuple[str, ...]
    criterion_names: tuple[str, ...]
    cone: Array | None
    dual_cone: Array | None
    name: str
    _replaced: Mapping[str, Linear] = {}  # a file's own objectives, which expressions may name after `criteria=`

    def __init__(
        self,
        criteria: Matrix,
        sense: str | Iterable[str] | None = None,
        A_ub: Matrix | None = None,
        b_ub: Vector | None = None,
        A_eq: Matrix | None = None,
        b_eq: Vector | None = None,
        bounds: Vector | Sequence[Vector] | Bounds | None = (0, None),
        *,
        constants: Vector | None = None,
        integrality: Vector | None = None,
        variable_names: Iterable[str] | None = None,
        row_names: Iterable[str] | None = None,
        criterion_names: Iterable[str] | None = None,
        cone: Matrix | None = None,
        dual_cone: Matrix | None = None,
        name: str = "",
    ) -> None:
        variables, rows, outcomes = _axes(variable_names, row_names, criterion_names)
        self._set_criteria(outcomes, variables.table(criteria, "criteria", outcomes), sense, constants, cone, dual_cone)
        n = self.criteria.shape[1]
        ub, eq = rows.split(0 if b_ub is None else as_floats(Axis("row").vector(b_ub, "b_ub"), "b_ub").size)
        inequalities, ceiling = _rows(variables.table(A_ub, "A_ub", ub), ub.vector(b_ub, "b_ub"), n, "ub")
        equalities, level = _rows(variables.table(A_eq, "A_eq", eq), eq.vector(b_eq, "b_eq"), n, "eq")
        rows.join((ub, len(ceiling)), (eq, len(level)))
        matrix = sparse.vstack([inequalities, equalities], format="csr") if len(level) else inequalities
        self._set_rows(rows, matrix, np.append(np.full(len(ceiling), -np.inf), level), np.append(ceiling, level))
        self._set_variables(variables, *_bounds(variables.bounds(bounds), n), integrality)
        vars(self)["name"] = str(name)

    @classmethod
    def from_rows(
        cls,
        criteria: Matrix,
        sense: str | Iterable[str],
        matrix: Matrix,
        row_lower: Vector | None,
        row_upper: Vector | None,
        lower: Vector | None,
        upper: Vector | None,
        *,
        constants: Vector | None = None,
        integrality: Vector | None = None,
        variable_names: Iterable[str] | None = None,
        row_names: Iterable[str] | None = None,
        criterion_names: Iterable[str] | None = None,
        cone: Matrix | None = None,
        dual_cone: Matrix | None = None,
        name: str = "",
    ) -> Self:
        """Build a problem with `row_lower` ≤ `matrix` @ x ≤ `row_upper` and `lower` ≤ x ≤ `upper`.

        A missing side is ±inf. The other arguments, and the errors, are those of `Problem`.

        Example:
            >>> effset.Problem.from_rows(np.eye(2), "max", [[1, 2]], [1], [4], [0, 0], [np.inf, 1]).row_lower
            array([1.])
        """
        self = cls.__new__(cls)
        variables, rows, outcomes = _axes(variable_names, row_names, criterion_names)
        self._set_criteria(outcomes, variables.table(criteria, "criteria", outcomes), sense, constants, cone, dual_cone)
        checked = as_matrix(variables.table(matrix, "matrix", rows), self.criteria.shape[1], "matrix")
        m, n = checked.shape
        self._set_rows(rows, checked, rows.limits(row_lower, m, "row_lower"), rows.limits(row_upper, m, "row_upper"))
        bounds = variables.limits(lower, n, "lower"), variables.limits(upper, n, "upper")
        self._set_variables(variables, *bounds, integrality)
        vars(self)["name"] = str(name)
        return self

    def _set_criteria(self, axis: Axis, criteria: Any, sense: Any, constants: Any, cone: Any, dual_cone: Any) -> None:
        criteria = np.atleast_2d(as_floats(criteria, "criteria"))
        if criteria.ndim != 2 or not criteria.size:
            needed = "a row per criterion and a column per variable"
            raise InputError(f"criteria has shape {criteria.shape}, but needs {needed}")
        require_finite(criteria, "criteria")
        if cone is not None and dual_cone is not None:
            raise InputError("give cone or dual_cone, not both")
        p = len(criteria)
        constants = np.zeros(p) if constants is None else axis.vector(constants, "constants")
        vars(self).update(
            criteria=frozen(criteria),
            constants=frozen(as_vector(constants, p, "constants", "criterion")),
            sense=as_senses(axis.vector(sense, "sense"), p),
            cone=_generators(axis.rows(cone, "cone"), p, "cone"),
            dual_cone=_generators(axis.rows(dual_cone, "dual_cone"), p, "dual_cone"),
            criterion_names=axis.names(p, "f"),
        )

    def _set_rows(self, axis: Axis, matrix: sparse.csr_array, lower: Array, upper: Array) -> None:
        for part in (matrix.data, matrix.indices, matrix.indptr):
            frozen(part)
        names = axis.names(len(lower), "r")
        _require_reachable(lower, upper, names, "row")
        vars(self).update(matrix=matrix, row_lower=frozen(lower), row_upper=frozen(upper), row_names=names)

    def _set_variables(self, axis: Axis, lower: Array, upper: Array, integrality: Any) -> None:
        mask = _integrality(axis.vector(integrality, "integrality"), len(lower))
        names = axis.names(len(lower), "x")
        _require_reachable(lower, upper, names, "variable")
        vars(self).update(lower=frozen(lower), upper=frozen(upper), integrality=frozen(mask), variable_names=names)

    def __setattr__(self, name: str, _: object = None) -> NoReturn:
        raise AttributeError(f"a Problem is immutable; build a new one to change {name!r}")

    __delattr__ = __setattr__

    def __repr__(self) -> str:
        (p, n), m = self.criteria.shape, self.matrix.shape[0]
        name = f" {self.name!r}" if self.name else ""
        integers = f" ({self.integrality.sum()} integer)" if self.integrality.any() else ""
        return f"<Problem{name}: {p} criteria, {m} rows, {n} variables{integers}>"

    def outcomes(self, x: Vector) -> Array:
        """Return the value of each criterion at x."""
        x = Axis("variable", self.variable_names).vector(x, "x")
        return self.criteria @ as_vector(x, len(self.lower), "x", "variable") + self.constants


def signs(problem: Problem) -> Array:
    """Return +1 for each criterion that is maximised and −1 for each that is minimised."""
    return np.array([1.0 if word == "max" else -1.0 for word in problem.sense])


def has_cone(problem: Problem) -> bool:
    return problem.cone is not None or problem.dual_cone is not None


def changed(problem: Problem, **attributes: Any) -> Problem:
    """Return a copy with other attributes, which are not checked."""
    result = copy.copy(problem)
    vars(result).update(attributes)
    return result


def relaxation(problem: Problem) -> Problem:
    """Return the same problem with every variable continuous."""
    return changed(problem, integrality=frozen(np.zeros_like(problem.integrality)))


def require_continuous(problem: Problem, what: str) -> None:
    """Refuse integer variables on behalf of `what`, which would otherwise answer for the relaxation."""
    if problem.integrality.any():
        names = some([problem.variable_names[j] for j in np.flatnonzero(problem.integrality)])
        raise UnsupportedError(
            f"the model has integer variables ({names}), which {what} cannot take; "
            "to drop integrality, read the model with relax=True (--relax)"
        )


def fingerprint(problem: Problem) -> str:
    """Return a digest of the numbers in a problem, which stored results and checkpoints carry. Names do not count."""
    matrix = problem.matrix
    parts = [problem.criteria, problem.constants, signs(problem), matrix.data, matrix.indices, matrix.indptr]
    parts += [problem.row_lower, problem.row_upper, problem.lower, problem.upper]
    parts += [np.empty(0) if cone is None else cone for cone in (problem.cone, problem.dual_cone)]
    parts += [problem.integrality] if problem.integrality.any() else []
    return digest(parts)


def _axes(variables: Any, rows: Any, criteria: Any) -> tuple[Axis, Axis, Axis]:
    return Axis("variable", variables), Axis("row", rows), Axis("criterion", criteria)


def as_senses(sense: str | Iterable[str] | None, count: int) -> tuple[str, ...]:
    if not isinstance(sense, Iterable) or isinstance(sense, set | frozenset | dict):
        raise InputError(f"sense is required: 'max' or 'min', or one such word per criterion; got {sense!r}")
    words = [sense] * count if isinstance(sense, str) else list(sense)
    if len(words) != count:
        raise InputError(f"sense has {len(words)} words, but there are {count} criteria")
    for word in words:
        if not isinstance(word, str) or word.lower() not in _SENSES:
            raise InputError(f"sense {word!r} is neither 'max' nor 'min'")
    return tuple(_SENSES[word.lower()] for word in words)


def _rows(matrix: Any, rhs: Any, columns: int, kind: str) -> tuple[sparse.csr_array, Array]:
    if (matrix is None) != (rhs is None):
        given, missing = ("b", "A") if matrix is None else ("A", "b")
        raise InputError(f"{given}_{kind} is given without {missing}_{kind}")
    rows = as_matrix(matrix, columns, f"A_{kind}")
    return rows, as_limits([] if rhs is None else rhs, rows.shape[0], f"b_{kind}", f"row of A_{kind}")


def _bounds(bounds: Any, count: int) -> tuple[Array, Array]:
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):  # scipy.optimize.Bounds
        bounds = np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub))
    given = (0, None) if bounds is None else bounds
    pairs = as_floats(given, "bounds")
    if pairs.shape not in ((2,), (1, 2), (count, 2)):
        raise InputError(f"bounds has shape {pairs.shape}, but needs one (lower, upper) pair or {count} of them")
    missing = np.equal(np.array(given, dtype=object), np.array(None))
    pairs = np.where(missing, [-np.inf, np.inf], pairs)
    require_finite(pairs, "bounds", allow_infinite=True)
    lower, upper = (as_limits(side, count, "bounds", "variable") for side in np.broadcast_to(pairs, (count, 2)).T)
    return lower, upper


def _integrality(values: Any, count: int) -> Mask:
    given = as_floats(0 if values is None else values, "integrality")
    kinds = as_vector(np.full(count, given.item()) if given.size == 1 else given, count, "integrality", "variable")
    for j in np.flatnonzero((kinds != 0) & (kinds != 1)).tolist():
        hint = "; semi-continuous variables are not supported" if kinds[j] in (2, 3) else ""
        raise InputError(f"integrality[{j}] is {kinds[j]:g}; it must be 0 (continuous) or 1 (integer){hint}")
    return kinds == 1


def _require_reachable(lower: Array, upper: Array, names: Sequence[str], what: str) -> None:
    for k in np.flatnonzero((lower == np.inf) | (upper == -np.inf)).tolist():
        raise InputError(f"{what} {names[k]!r} must lie between {lower[k]} and {upper[k]}, which no number does")


def _generators(values: Any, count: int, what: str) -> Array | None:
    if values is None:
        return None
    generators = as_floats(values, what)
    if generators.ndim != 2 or generators.shape[0] != count:
        raise InputError(f"{what} has shape {generators.shape}, but needs {count} rows, with one generator per column")
    require_finite(generators, what)
    size = np.abs(generators).max(axis=1, keepdims=True, initial=0.0)
    if not size.all() or np.linalg.matrix_rank(generators / size) < count:
        fault = "has no interior" if what == "cone" else "contains a line"
        raise InputError(f"the generators of {what} do not span all {count} criteria, so the ordering cone {fault}")
    return frozen(generators)
