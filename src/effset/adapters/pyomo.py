"""Models from Pyomo."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from effset.adapters.linked import Link, LinkedProblem, not_linear
from effset.formats.draft import Terms
from effset.model.arrays import Array
from effset.model.errors import Error, InputError, import_extra

# Any other active component, such as an SOSConstraint or a Disjunction, restricts the model in a way that rows cannot.
_UNDERSTOOD = {
    *("Block", "Constraint", "Expression", "Objective", "Param", "Var"),
    *("ContinuousSet", "RangeSet", "Set", "SetOf"),
    *("BooleanVar", "BuildAction", "BuildCheck", "ExternalFunction", "Port", "Suffix"),
}


def from_pyomo(
    model: Any, criteria: Any = None, sense: str | Sequence[str] | None = None, *, relax: bool = False
) -> LinkedProblem:
    """Convert a model from Pyomo, with its active constraints and all its variables, fixed and unused ones too.

    Args:
        model: A `ConcreteModel`.
        criteria: A list, or a mapping from names, of `Objective` components or expressions. By default it is every
            objective of the model, active or not.
        sense: "max" or "min", or one such word per criterion; an `Objective` carries its own.
        relax: Whether to make integer variables continuous.

    Returns:
        A problem that takes Pyomo expressions as objectives. Its `load(result)` sets the model's variables.

    Raises:
        InputError: The model is abstract, or a part is not linear or cannot be evaluated.

    Example:
        >>> import pyomo.environ as pyo
        >>> model = pyo.ConcreteModel()
        >>> model.make = pyo.Var(["chairs", "tables"], bounds=(0, 15))
        >>> effset.from_pyomo(model, [model.make["chairs"], model.make["tables"]], "max").variable_names
        ('make[chairs]', 'make[tables]')
    """
    pyomo = import_extra("pyomo.environ", "pyomo")
    if getattr(model, "ctype", None) is not pyomo.Block or model.is_indexed():
        raise InputError(f"from_pyomo takes a ConcreteModel, not {type(model).__name__}")
    if not model.parent_component().is_constructed():
        raise InputError("the model is abstract; pass the result of model.create_instance(data)")
    if criteria is None:
        criteria = []
        for block in model.block_data_objects(active=True):
            criteria += block.component_data_objects(pyomo.Objective, descend_into=False)
        if not criteria:
            raise InputError("the model has no Objective; declare one for each criterion, or pass criteria=")
    elif hasattr(criteria, "is_indexed"):
        criteria = list(criteria.values()) if criteria.is_indexed() else [criteria]
    for kind in model.collect_ctypes(active=True):
        if kind.__name__ not in _UNDERSTOOD:
            for component in model.component_data_objects(kind, active=True):
                raise not_linear(f"the component {component.name!r}", f"it is a {kind.__name__}")
    return _PyomoLink(model, pyomo, relax).finish(criteria, sense, relax)


@contextmanager
def _reading(what: str) -> Iterator[None]:
    """Pyomo raises many kinds of exception for a parameter without a value, or for a relation used as a sum."""
    try:
        yield
    except Error:
        raise
    except (ArithmeticError, AttributeError, RuntimeError, TypeError, ValueError) as error:
        raise InputError(f"Pyomo cannot evaluate {what}: {error}") from None


class _PyomoLink(Link):
    def __init__(self, model: Any, pyomo: Any, relax: bool) -> None:
        super().__init__("" if model.name == "unknown" else model.name)
        self.pyomo, self.relax = pyomo, relax
        self.variables: list[Any] = []
        self.fixed: dict[int, float] = {}
        for variable in model.component_data_objects(pyomo.Var, active=True):
            self._column(variable)
        for constraint in model.component_data_objects(pyomo.Constraint, active=True):
            what = f"the constraint {constraint.name!r}"
            with _reading(what):
                self.add_row(constraint.name, self.terms(constraint.body, what), constraint.lb, constraint.ub)

    def _column(self, variable: Any) -> int:
        if id(variable) not in self.columns:  # by id, since == between variables builds a constraint
            with _reading(f"the bounds of {variable.name!r}"):
                bounds = variable.bounds
            if variable.fixed:
                if variable.value is None:
                    raise InputError(f"the variable {variable.name!r} is fixed, but has no value")
                self.fixed[id(variable)], bounds = variable.value, (variable.value, variable.value)
            integer = not variable.fixed and not variable.is_continuous()
            if integer and not variable.is_integer() and not self.relax:  # as in {1, 3, 5} or {0, 0.5, 1}
                raise InputError(
                    f"the domain of {variable.name!r} is {variable.domain}, which is neither an interval nor a run of "
                    "integers; state it with integer variables and linear constraints"
                )
            self.add_variable(id(variable), variable.name, bounds[0], bounds[1], integer)
            self.variables.append(variable)
        return self.columns[id(variable)]

    def is_expression(self, value: Any) -> bool:
        return hasattr(value, "is_expression_type") and hasattr(value, "is_potentially_variable")

    def describe(self, criterion: Any) -> tuple[str, str | None]:
        kind = getattr(criterion, "ctype", None)
        if kind is self.pyomo.Objective and not criterion.is_indexed():
            return criterion.name, "min" if criterion.is_minimizing() else "max"
        return criterion.name if kind else "", None

    def entries(self, value: Any) -> list[Any] | None:
        return list(value.values()) if getattr(value, "ctype", None) is self.pyomo.Var and value.is_indexed() else None

    def terms(self, expression: Any, what: str) -> Terms:
        from pyomo.repn import generate_standard_repn

        with _reading(what):
            if self.is_expression(expression) and not expression.is_numeric_type():
                raise InputError(f"{what} must be one sum, not {expression}")
            if self.finished:
                self._require_unchanged(expression)
            form = generate_standard_repn(expression, quadratic=False)
            if not form.is_linear():
                raise not_linear(what, form.nonlinear_expr)
            return list(map(self._column, form.linear_vars)), list(map(float, form.linear_coefs)), float(form.constant)

    def _require_unchanged(self, expression: Any) -> None:
        """Pyomo reads a fixed variable as a number, which is wrong for one that the problem treats otherwise."""
        from pyomo.core.expr.visitor import identify_variables

        for variable in identify_variables(expression, include_fixed=True):
            if variable.fixed and id(variable) in self.columns and self.fixed.get(id(variable)) != variable.value:
                raise InputError(f"{variable.name!r} was fixed after the model was converted; call from_pyomo again")

    def store(self, x: Array) -> None:
        for variable, value in zip(self.variables, x.tolist(), strict=True):
            if not variable.fixed:
                variable.set_value(value, skip_validation=True)
