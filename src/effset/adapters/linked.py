"""A problem that remembers the modelling library's model from which it came."""

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from effset.formats.draft import Draft, Terms
from effset.model.arrays import Array
from effset.model.errors import InputError
from effset.model.expression import as_point
from effset.model.objectives import Linear
from effset.model.problem import Problem, as_senses


class LinkedProblem(Problem):
    """A `Problem` that takes objectives written in its modelling library, and can put an answer back there."""

    _link: "Link"

    def load(self, result: Any) -> None:
        """Set the model's variables to `result.x`, or to a vector such as `check(...).dominating`."""
        x = result if isinstance(result, Mapping) or not hasattr(result, "x") else result.x
        if x is None:
            status = f": its status is '{result.status}'" if hasattr(result, "status") else ""
            raise InputError(f"the result has no point to load{status}")
        if not isinstance(x, Iterable):
            raise InputError(f"load takes the result of maximize or minimize, or one point, not {type(x).__name__}")
        self._link.store(as_point(x, self.variable_names, "the point", "variable"))

    def _translate(self, objective: Any) -> Any:
        if not self._link.is_expression(objective):
            return objective
        columns, values, constant = self._link.terms(objective, "the objective")
        return Linear(np.bincount(np.array(columns, int), values, len(self.lower)).astype(float), constant)

    def _entries(self, value: Any) -> list[Any] | None:
        return self._link.entries(value)

    def __reduce__(self) -> tuple[Any, ...]:
        """Other processes get the numbers alone: a library's model may be large, or impossible to pickle."""
        return object.__new__, (Problem,), {key: value for key, value in vars(self).items() if key != "_link"}


class Link(ABC):
    """What is particular to one library. A subclass fills `draft` with the variables and rows, then calls `finish`."""

    def __init__(self, name: str) -> None:
        self.draft = Draft()
        self.draft.name = name
        self.columns: dict[Any, int] = {}  # by whatever tells the library's variables apart
        self.finished = False

    @abstractmethod
    def is_expression(self, value: Any) -> bool: ...

    @abstractmethod
    def terms(self, expression: Any, what: str) -> Terms:
        """Read a scalar expression, or refuse it as `what`."""

    @abstractmethod
    def store(self, x: Array) -> None: ...

    def spell_out(self, criterion: Any) -> Any:
        """Turn the library's shorthand for an expression into one."""
        return criterion

    def describe(self, criterion: Any) -> tuple[str, str | None]:
        """Return the name and the sense that a criterion carries itself, if any."""
        return "", None

    def entries(self, value: Any) -> list[Any] | None:
        """Return an item of `ranges` for each variable that `value` stands for, or None if it is no such thing."""
        return None

    def add_variable(self, key: Hashable, name: str, lower: float | None, upper: float | None, integer: bool) -> int:
        if self.finished:
            raise InputError(f"the variable {name!r} was not part of the model when it was converted")
        column = self.columns[key] = len(self.draft.variable_names)
        self.draft.variable_names.append(name)
        self.draft.bound(column, -math.inf if lower is None else lower, upper)
        if integer and (lower is None or lower != upper or lower % 1):
            self.draft.integers.add(column)
        return column

    def add_row(self, name: str, terms: Terms, lower: float | None, upper: float | None) -> None:
        row = self.draft.add_row(name, terms, lower, upper)
        sides = self.draft.row_lower[row], self.draft.row_upper[row]
        _require_finite([*terms[1], *filter(math.isnan, sides)], f"the constraint {name!r}")

    def finish(self, criteria: Any, sense: str | Sequence[str] | None, relax: bool) -> LinkedProblem:
        named = self._named(criteria)
        senses = [None] * len(named) if sense is None else as_senses(sense, len(named))
        for position, ((name, criterion), given) in enumerate(zip(named, senses, strict=True), 1):
            self._add_criterion(name, self.spell_out(criterion), given, position)
        problem = self.draft.build(LinkedProblem, relax)
        vars(problem)["_link"], self.finished, self.draft = self, True, Draft()
        return problem

    def _named(self, criteria: Any) -> list[tuple[str, Any]]:
        if isinstance(criteria, Mapping) and not self.is_expression(criteria):
            return [(str(name), criterion) for name, criterion in criteria.items()]
        if self.is_expression(criteria) or isinstance(criteria, str | set) or not isinstance(criteria, Iterable):
            raise InputError("criteria must be a list of expressions, or a mapping from names to expressions")
        return [("", criterion) for criterion in criteria]

    def _add_criterion(self, name: str, criterion: Any, sense: str | None, position: int) -> None:
        if not self.is_expression(criterion):
            raise InputError(f"criterion {name or position!r} is {criterion!r}, not an expression of the model")
        own_name, own_sense = self.describe(criterion)
        what = f"criterion {name or own_name or position!r}"
        if own_sense and sense and sense != own_sense:
            raise InputError(f"{what} is declared as {own_sense!r}, but sense says {sense!r}")
        if not (sense := sense or own_sense):
            raise InputError(f"{what} has no sense; pass sense='max' or 'min', or one such word per criterion")
        columns, values, constant = self.terms(criterion, what)
        _require_finite([*values, constant], what)
        self.draft.add_criterion(name or own_name, sense, (columns, values, constant))


def not_linear(what: str, part: object) -> InputError:
    return InputError(f"{what} is not linear, but effset solves linear models: {str(part)[:200]}")


def _require_finite(values: Iterable[float], what: str) -> None:
    if not all(map(math.isfinite, values)):
        raise InputError(f"{what} holds NaN or an infinite coefficient")
