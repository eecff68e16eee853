"""Models from linopy, and through it from PyPSA.

linopy numbers every entry of its variables and constraints with a label, which is −1 where the entry is masked.
"""

from collections.abc import Sequence
from itertools import compress, product
from typing import Any

import numpy as np

from effset.adapters.linked import Link, LinkedProblem, not_linear
from effset.formats.draft import Terms
from effset.model.arrays import Array, Indices
from effset.model.errors import InputError, import_extra

MASKED = -1


def from_linopy(
    model: Any, criteria: Any, sense: str | Sequence[str] | None = None, *, relax: bool = False
) -> LinkedProblem:
    """Convert a model from linopy or PyPSA.

    Args:
        model: A `linopy.Model`, or a `pypsa.Network` after `network.optimize.create_model()`.
        criteria: A list, or a mapping from names, of scalar expressions or the model's `objective`.
        sense: "max" or "min", or one such word per criterion; the `objective` carries its own.
        relax: Whether to make integer variables continuous.

    Returns:
        A problem whose variables are named by their coordinates, without the masked entries. It takes linopy
        expressions as objectives. Its `load(result)` sets each variable's `solution`, and fills a network's tables.

    Raises:
        InputError: A part is not linear, holds NaN or belongs to another model, or a criterion is not a scalar.

    Example:
        >>> import linopy
        >>> model = linopy.Model()
        >>> make = model.add_variables(0, 15, coords={"kind": ["chairs", "tables"]}, name="make")
        >>> effset.from_linopy(model, [make.sum(), make.sel(kind="tables")], ["max", "min"]).variable_names
        ('make[chairs]', 'make[tables]')
    """
    linopy = import_extra("linopy", "linopy")
    network = model if hasattr(model, "optimize") and hasattr(model, "snapshots") else None
    if network is not None:
        model = getattr(network, "model", None)
        if model is None:
            raise InputError("the network has no model yet; call network.optimize.create_model() first")
    if not isinstance(model, linopy.Model):
        raise InputError(f"from_linopy takes a linopy.Model or a pypsa.Network, not {type(model).__name__}")
    return _LinopyLink(model, network, linopy).finish(criteria, sense, relax)


class _LinopyLink(Link):
    def __init__(self, model: Any, network: Any, linopy: Any) -> None:
        super().__init__("" if network is None or network.name == "Unnamed Network" else network.name)
        self.model, self.network, self.linopy = model, network, linopy
        for name, variable in model.variables.items():
            self._add_variables(name, variable)
        self.names = self.draft.variable_names
        for name, constraint in model.constraints.items():
            self._add_rows(name, constraint)

    def _add_variables(self, name: str, variable: Any) -> None:
        if variable.attrs.get("sos_type") or variable.attrs.get("semi_continuous"):
            kind = "a special ordered set" if variable.attrs.get("sos_type") else "semi-continuous"
            raise not_linear(f"the variable {name!r}", f"it is {kind}")
        labels, integer = variable.labels, bool(variable.attrs.get("integer") or variable.attrs.get("binary"))
        parts = (_entries(part, labels).tolist() for part in (labels, variable.lower, variable.upper))
        for entry, label, low, high in zip(_entry_names(name, labels), *parts, strict=True):
            if np.isnan(low) or np.isnan(high):
                raise InputError(f"a bound of {entry!r} is NaN; do the labels of the bounds match the variable's?")
            self.add_variable(label, entry, low, high, integer)

    def _add_rows(self, name: str, constraint: Any) -> None:
        if getattr(constraint, "is_indicator", False):
            raise not_linear(f"the constraint {name!r}", "it has an indicator variable")
        data = constraint.data
        parts = (_entries(data[part], data.labels) for part in ("vars", "coeffs", "sign", "rhs"))
        for entry, labels, values, sign, side in zip(_entry_names(name, data.labels), *parts, strict=True):
            if (labels != MASKED).any():  # linopy itself drops a row without variables, as a shift leaves at its edge
                terms = self._sum(labels, values, 0.0, f"the constraint {entry!r}")
                self.add_row(entry, terms, None if sign == "<=" else side, None if sign == ">=" else side)

    def _sum(self, labels: Indices, values: Array, constant: float, what: str) -> Terms:
        used = labels != MASKED
        try:
            return [self.columns[label] for label in labels[used].tolist()], values[used].tolist(), constant
        except KeyError:
            raise InputError(f"{what} holds a variable that was not part of the model when it was converted") from None

    def is_expression(self, value: Any) -> bool:
        return type(value).__module__.startswith("linopy.") and hasattr(value, "model")

    def describe(self, criterion: Any) -> tuple[str, str | None]:
        if criterion is self.model.objective:
            return "objective", criterion.sense
        return criterion.name if isinstance(criterion, self.linopy.Variable) and not criterion.ndim else "", None

    def entries(self, value: Any) -> list[Any] | None:
        if not isinstance(value, self.linopy.Variable) or value.model is not self.model:
            return None
        labels = value.labels.values.ravel()
        return [self.names[j] for j in self._sum(labels, labels, 0.0, "an item")[0]]

    def terms(self, expression: Any, what: str) -> Terms:
        if expression.model is not self.model:
            raise InputError(f"{what} is an expression of another model")
        expression = getattr(expression, "expression", expression)  # of an objective
        if isinstance(expression, self.linopy.QuadraticExpression):
            raise not_linear(what, "it holds a product of variables")
        expression = expression.to_linexpr() if hasattr(expression, "to_linexpr") else expression
        if not isinstance(expression, self.linopy.LinearExpression):
            raise InputError(f"{what} must be one sum, not a {type(expression).__name__}")
        if (constant := expression.const).size != 1:
            raise InputError(
                f"{what} has the dimensions {dict(constant.sizes)}; make it a scalar with .sum() or .sel()"
            )
        return self._sum(expression.vars.values.ravel(), expression.coeffs.values.ravel(), float(constant.item()), what)

    def store(self, x: Array) -> None:
        model = self.model
        if self.network is not None and self.network.model is not model:
            raise InputError("the network's model was rebuilt after it was converted; call from_linopy again")
        value = dict(zip(self.columns, x.tolist(), strict=True))
        model.reset_solution()  # the duals of an earlier solve belong to another plan
        model.status, model.termination_condition = "ok", "optimal"
        for _, variable in model.variables.items():
            labels = variable.labels
            values = [value.get(label, np.nan) for label in labels.values.ravel().tolist()]
            variable.solution = labels.copy(data=np.reshape(values, labels.shape))
        model.objective.set_value(model.objective.expression.solution.item())
        if self.network is not None:
            prices = self.network.buses_t["marginal_price"]
            prices.drop(columns=prices.columns, inplace=True)
            self.network.optimize.assign_solution()
            self.network.optimize.post_processing()


def _entries(values: Any, labels: Any) -> np.ndarray:
    """Return the entries of an array that are not masked, in order. A further dimension, of terms, stays last."""
    return values.broadcast_like(labels).transpose(*labels.dims, ...).values[labels.values != MASKED]


def _entry_names(name: str, labels: Any) -> list[str]:
    axes = [[_words(key) for key in labels.get_index(dimension)] for dimension in labels.dims]
    keys = compress(product(*axes), labels.values.ravel() != MASKED)
    return [f"{name}[{','.join(key)}]" if key else name for key in keys]


def _words(key: Any) -> str:
    return ",".join(map(str, key)) if isinstance(key, tuple) else str(key)
