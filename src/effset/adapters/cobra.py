"""Metabolic models from COBRApy, read through the object that is given: COBRApy itself is never imported.

COBRApy states each flux as a forward variable minus a reverse one. Here a reaction is one variable, its net flux.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

from effset.adapters.linked import Link, LinkedProblem, not_linear
from effset.formats.draft import Terms
from effset.model.arrays import Array
from effset.model.errors import InputError, UnsupportedError, suggestion


def from_cobra(
    model: Any, criteria: Any, sense: str | Sequence[str] | None = None, *, relax: bool = False
) -> LinkedProblem:
    """Convert a metabolic model from COBRApy.

    Args:
        model: A `cobra.Model`, with any constraints and variables that were added to its solver.
        criteria: A list, or a mapping from names. Each is a reaction or its id, a mapping from those to coefficients,
            a sum of `flux_expression`s, or `model.objective`.
        sense: "max" or "min", or one such word per criterion; `model.objective` carries its own.
        relax: Whether to make integer variables continuous.

    Returns:
        A problem whose variables are the net fluxes, named by reaction id, and then the added variables. It takes
        reactions and their expressions as objectives.

    Raises:
        InputError: An id is unknown, or a part is not linear or belongs to another model.

    Example:
        >>> import cobra
        >>> effset.from_cobra(cobra.io.load_model("textbook"), ["Biomass_Ecoli_core", "EX_ac_e"], "max")
        <Problem 'e_coli_core': 2 criteria, 72 rows, 95 variables>
    """
    if not all(hasattr(model, part) for part in ("reactions", "variables", "constraints")):
        raise InputError(f"from_cobra takes a cobra.Model, not {type(model).__name__}")
    return _CobraLink(model).finish(criteria, sense, relax)


class _Fluxes(list[tuple[Any, float]]):
    """A sum of reactions, with their coefficients."""


class _CobraLink(Link):
    """The columns go by the solver's names, and a forward variable stands for the net flux."""

    def __init__(self, model: Any) -> None:
        super().__init__(model.id or "")
        self.model = model
        self.pairs: dict[str, tuple[Any, Any]] = {}  # forward and reverse variable, by the name of either
        for reaction in model.reactions:
            forward, reverse = pair = reaction.forward_variable, reaction.reverse_variable
            (low, high), (least_back, most_back) = _bounds(forward), _bounds(reverse)
            self.add_variable(forward.name, reaction.id, low - most_back, high - least_back, False)
            self.pairs[forward.name] = self.pairs[reverse.name] = pair
        for variable in model.variables:
            if variable.name not in self.pairs:
                integer = variable.type != "continuous"
                self.add_variable(variable.name, variable.name, *_bounds(variable), integer)
            elif variable.type != "continuous":
                raise InputError(f"the flux {variable.name!r} is declared {variable.type}; fluxes must be continuous")
        for constraint in model.constraints:
            what = f"the constraint {constraint.name!r}"
            if constraint.indicator_variable is not None:
                raise not_linear(what, "it has an indicator variable")
            self.add_row(constraint.name, self.terms(constraint.expression, what), constraint.lb, constraint.ub)

    def spell_out(self, criterion: Any) -> Any:
        """Turn an id, or a mapping from reactions and ids to coefficients, into an expression."""
        if isinstance(criterion, Mapping):
            return _Fluxes((self.spell_out(reaction), factor) for reaction, factor in criterion.items())
        if not isinstance(criterion, str):
            return criterion
        if self.model.reactions.has_id(criterion):
            return self.model.reactions.get_by_id(criterion)
        if criterion not in self.columns:
            hint = suggestion(criterion, self.columns)
            raise InputError(f"the model has no reaction {criterion!r}{hint}")
        return self.model.variables[criterion]

    def is_expression(self, value: Any) -> bool:
        if isinstance(value, Mapping):  # as `model.objective = {reaction: 1}` takes
            return any(map(self.is_expression, value))
        marks = ("flux_expression", "as_coefficients_dict", "get_linear_coefficients")
        return isinstance(value, _Fluxes) or any(hasattr(type(value), mark) for mark in marks)

    def describe(self, criterion: Any) -> tuple[str, str | None]:
        if hasattr(criterion, "direction"):
            return "objective", criterion.direction
        return getattr(criterion, "id", None) or getattr(criterion, "name", ""), None

    def entries(self, value: Any) -> list[Any] | None:
        is_reaction = hasattr(type(value), "flux_expression") and value.model is self.model
        return [value.id] if is_reaction else None  # its `name` is a description

    def terms(self, expression: Any, what: str) -> Terms:
        factors: dict[str, float] = defaultdict(float)
        constant = self._collect(self.spell_out(expression), 1.0, factors, what)
        row: dict[int, float] = defaultdict(float)
        for name in sorted(factors.keys() - self.pairs.keys()):
            row[self.columns[name]] += factors[name]
        for name in sorted({self.pairs[name][0].name for name in factors if name in self.pairs}):
            # a·forward + b·reverse = a·net + (a + b)·reverse = −b·net + (a + b)·forward
            (forward, reverse), net = self.pairs[name], self.columns[name]
            a, b = factors[name], factors[reverse.name]
            if a + b == 0 or _bounds(reverse) == (0, 0):
                row[net] += a
            elif _bounds(forward) == (0, 0):
                row[net] -= b
            else:
                row[net] += a
                row[self._reverse_column(forward, reverse, what)] += a + b
        return list(row), list(row.values()), constant

    def _collect(self, expression: Any, scale: float, factors: dict[str, float], what: str) -> float:
        """Add the coefficients of the solver's variables to `factors`, by name, and return the constant."""
        if isinstance(expression, _Fluxes):
            if not all(isinstance(factor, Real) and self.is_expression(part) for part, factor in expression):
                raise InputError(f"{what} must map reactions or their ids to numbers")
            return sum(self._collect(part, float(factor), factors, what) for part, factor in expression)
        constant, symbolic = 0.0, self._symbolic(expression, what)
        terms = symbolic.as_coefficients_dict()
        if not all(getattr(part, "is_Symbol", False) for part in terms):  # expanding is slow, and seldom needed
            terms = symbolic.expand().as_coefficients_dict()
        for part, factor in terms.items():
            if isinstance(part, Real) or part.is_Number:
                constant += scale * float(part * factor)
            elif not part.is_Symbol:
                raise not_linear(what, part)
            elif getattr(part, "problem", None) is not self.model.solver:
                raise InputError(f"{what} holds {part.name!r}, which is not a variable of this model")
            elif part.name not in self.columns and part.name not in self.pairs:
                raise InputError(f"the variable {part.name!r} was not part of the model when it was converted")
            else:
                factors[part.name] += scale * float(factor)
        return constant

    def _symbolic(self, expression: Any, what: str) -> Any:
        if hasattr(type(expression), "flux_expression"):
            if expression.model is not self.model:
                raise InputError(f"{what} holds {expression.id!r}, which is not a reaction of this model")
            return expression.flux_expression
        if hasattr(expression, "indicator_variable"):
            raise InputError(f"{what} must be one sum, not the constraint {expression.name!r}")
        return expression.expression if hasattr(expression, "direction") else expression

    def _reverse_column(self, forward: Any, reverse: Any, what: str) -> int:
        """A sum that weighs the two directions apart, as a cap on total flux does, needs the reverse flux as well."""
        if reverse.name not in self.columns:
            if self.finished:
                raise InputError(f"{what} weighs the two directions of {forward.name!r} apart; use its net flux")
            column = self.add_variable(reverse.name, f"{forward.name}_reverse", *_bounds(reverse), False)
            terms = [self.columns[forward.name], column], [1.0, 1.0], 0.0
            self.add_row(f"{forward.name}_forward", terms, *_bounds(forward))
        return self.columns[reverse.name]

    def store(self, x: Array) -> None:
        raise UnsupportedError("a cobra.Model holds no fluxes: use result.to_pandas(), which model.summary() takes too")


def _bounds(variable: Any) -> tuple[float, float]:
    return -math.inf if variable.lb is None else variable.lb, math.inf if variable.ub is None else variable.ub
