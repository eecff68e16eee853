"""Models from PuLP, versions 2 to 4."""

from collections.abc import Sequence
from typing import Any

from effset.adapters.linked import Link, LinkedProblem, not_linear
from effset.formats.draft import Terms
from effset.model.arrays import Array
from effset.model.errors import InputError, import_extra


def from_pulp(
    model: Any, criteria: Any, sense: str | Sequence[str] | None = None, *, relax: bool = False
) -> LinkedProblem:
    """Convert a model from PuLP.

    Args:
        model: An `LpProblem`. Its own objective counts only if it is among the criteria.
        criteria: A list, or a mapping from names, of expressions.
        sense: "max" or "min", or one such word per criterion.
        relax: Whether to make integer variables continuous.

    Returns:
        A problem that takes PuLP expressions as objectives. Its `load(result)` sets each variable's `varValue`.

    Raises:
        InputError: The model has special ordered sets, or a criterion is not an expression or has no sense.

    Example:
        >>> import pulp
        >>> model = pulp.LpProblem("workshop")
        >>> chairs, tables = model.add_variable("chairs", 0, 30), model.add_variable("tables", 0, 15)
        >>> effset.from_pulp(model, {"profit": chairs + 4 * tables, "timber": chairs + 2 * tables}, ["max", "min"])
        <Problem 'workshop': 2 criteria, 0 rows, 2 variables>
    """
    pulp = import_extra("pulp", "pulp")
    if not isinstance(model, pulp.LpProblem):
        raise InputError(f"from_pulp takes an LpProblem, not {type(model).__name__}")
    if model.has_sos() if hasattr(model, "has_sos") else model.sos1 or model.sos2:
        raise not_linear(f"the model {model.name!r}", "it has special ordered sets")
    return _PulpLink(model, pulp).finish(criteria, sense, relax)


class _PulpLink(Link):
    def __init__(self, model: Any, pulp: Any) -> None:
        super().__init__("" if model.name == "NoName" else model.name)
        self.pulp, self.model = pulp, model  # in PuLP 4, variables work only as long as their model lives
        self.variables: list[Any] = []
        for variable in model.variables():
            self._column(variable)
        if callable(model.constraints):  # a method in PuLP 4, and a dictionary before
            constraints = [(constraint.name or "", constraint) for constraint in model.constraints()]
        else:
            constraints = list(model.constraints.items())
        for name, constraint in constraints:
            self.add_row(name, self._sum(constraint, 0.0), constraint.getLb(), constraint.getUb())

    def _column(self, variable: Any) -> int:
        key = hash(variable), variable.name  # PuLP 4 makes a new object at each use, and == builds a constraint
        if key not in self.columns:
            integer = variable.cat != self.pulp.LpContinuous
            self.add_variable(key, variable.name, variable.lowBound, variable.upBound, integer)
            self.variables.append(variable)
        return self.columns[key]

    def _sum(self, expression: Any, constant: float) -> Terms:
        items = list(expression.items())
        return [self._column(variable) for variable, _ in items], [float(value) for _, value in items], constant

    def is_expression(self, value: Any) -> bool:
        return isinstance(value, self.pulp.LpVariable | self.pulp.LpAffineExpression | self.pulp.LpConstraint)

    def describe(self, criterion: Any) -> tuple[str, str | None]:
        return criterion.name or "", None

    def terms(self, expression: Any, what: str) -> Terms:
        if isinstance(expression, self.pulp.LpVariable):
            return [self._column(expression)], [1.0], 0.0
        if getattr(expression, "sense", None) is not None:
            raise InputError(f"{what} must be one sum, not {expression}")
        return self._sum(expression, float(expression.constant))

    def store(self, x: Array) -> None:
        for variable, value in zip(self.variables, x.tolist(), strict=True):
            variable.varValue = value
