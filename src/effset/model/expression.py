"""Linear objectives, conditions and points given by name: vectors, mappings and text."""

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from effset.model.arrays import Array, as_vector
from effset.model.errors import InputError, some, suggestion
from effset.model.labels import by_label, name_of, positions
from effset.model.names import Names
from effset.model.objectives import Distance, Linear
from effset.model.parser import Parser
from effset.model.problem import Problem


@dataclass(frozen=True, eq=False)
class Condition:
    """`lower` ≤ `coefficients` @ x ≤ `upper`, with ±inf for a missing side, as read from `text`."""

    text: str
    coefficients: Array
    lower: float
    upper: float


def as_conditions(problem: Problem, texts: str | Iterable[str] | None) -> list[Condition]:
    """Read conditions such as "emissions <= 9000", "coal = 2 gas" and "1 <= a + b <= 2": none, one or several."""
    if isinstance(texts, Mapping) or not isinstance(texts, Iterable | None):
        raise InputError(f"conditions are a list of texts such as 'x1 + x2 <= 5', not {texts!r}")
    if texts is None:
        return []
    names = Names(problem, rows=True)
    return [_condition(text, names) for text in ([texts] if isinstance(texts, str) else texts)]


def _condition(text: str, names: Names) -> Condition:
    if not isinstance(text, str):
        raise InputError(f"a condition is a text such as 'x1 + x2 <= 5', not {text!r}")
    sums, relations = Parser(text, names, "the condition").condition()
    sides = [names.combine(terms) for terms in sums]
    if not all(np.isfinite(side.coefficients).all() and math.isfinite(side.constant) for side in sides):
        raise InputError(f"the condition {text!r} holds a number that is not finite")
    if all(name is None for terms in sums for name, _ in terms):
        raise InputError(f"the condition {text!r} names nothing; a name that looks like a number goes in quotes")
    if len(sides) == 2:
        left, right = sides
        coefficients, level = left.coefficients - right.coefficients, right.constant - left.constant
        lower, upper = -math.inf if relations == ["<="] else level, math.inf if relations == [">="] else level
        return Condition(text, coefficients, lower, upper)
    if relations not in (["<=", "<="], [">=", ">="]) or any(side.coefficients.any() for side in sides[::2]):
        raise InputError(f"the condition {text!r} must have the form 'NUMBER <= EXPRESSION <= NUMBER'; or split it")
    low, middle, high = sides if relations[0] == "<=" else sides[::-1]
    return Condition(text, middle.coefficients, low.constant - middle.constant, high.constant - middle.constant)


def as_linear(problem: Problem, objective: Any, names: Names | None = None) -> Linear:
    """Read a vector, a {name: coefficient} mapping or a linear expression. Pass `names` when reading many."""
    if hasattr(problem, "_translate"):  # a problem from a modelling library reads that library's expressions
        objective = problem._translate(objective)
    objective = by_label(objective, problem.variable_names, "the objective", terms=True)
    if isinstance(objective, str | Mapping):
        names = names or Names(problem)
        with suppress(InputError):  # rows come second, so that a variable need not be told from a row of its name
            return as_linear(problem, _by_name(objective, names))
        objective = _by_name(objective, names.with_rows)
    elif callable(objective):
        raise InputError("wrap a function in Convex, Concave, QuasiConvex or Nondecreasing, to say what shape it has")
    elif not isinstance(objective, Linear):
        objective = Linear(objective)
    coefficients = as_vector(objective.coefficients, len(problem.lower), "the objective", "variable")
    return Linear(coefficients, _number(objective.constant, "the constant", "the objective"))


def _by_name(objective: Any, names: Names) -> Linear:
    if isinstance(objective, str):
        return names.combine(Parser(objective, names, "the objective").expression())
    return names.combine(
        (name_of(key, names.kinds["variable"]), _number(value, key, "the objective"))
        for key, value in objective.items()
    )


def as_point(values: Any, names: Sequence[str], what: str, per: str, default: float | None = None) -> Array:
    """Read a vector or a {name: value} mapping. Names that a mapping leaves out get `default`, if there is one."""
    if not isinstance(values := by_label(values, names, what), Mapping):
        return as_vector(values, len(names), what, per)
    index, point = positions(names), np.full(len(names), math.nan if default is None else default)
    for key, value in values.items():
        if (name := name_of(key, index)) not in index:
            raise InputError(f"{what} names {key!r}, which is not a {per}{suggestion(name, names)}")
        point[index[name]] = _number(value, key, what)
    if default is None and (missing := [names[k] for k in np.flatnonzero(np.isnan(point)).tolist()]):
        raise InputError(f"{what} has no value for {some(missing)}; it needs one for every {per}")
    return point


def distance_terms(problem: Problem, distance: Distance) -> tuple[Array, Array]:
    """Return the weight of each coordinate, and its target. Both are 0 for a coordinate that does not count."""
    of_outcomes = distance.space == "outcomes"
    names, per = (problem.criterion_names, "criterion") if of_outcomes else (problem.variable_names, "variable")
    target = as_point(distance.target, names, "the target", per, default=math.nan)
    given = {} if distance.weights is None else distance.weights
    weights = as_point(given, names, "the weights of the Distance", per, default=1.0)
    if weights.min() < 0:
        raise InputError(f"the weight of {names[weights.argmin()]!r} is {weights.min()}; it must not be negative")
    weights = weights * ~np.isnan(target)
    return weights, np.where(weights > 0, target, 0.0)


def _number(value: Any, name: object, what: str) -> float:
    with suppress(OverflowError):  # an integer beyond the range of floats
        if isinstance(value, Real) and math.isfinite(value):
            return float(value)
    raise InputError(f"{what} gives {value!r} for {name!r}; it must be a finite number")
