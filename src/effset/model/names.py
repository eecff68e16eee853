"""What the names in an expression stand for."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from effset.model.errors import InputError, listed, some, suggestion
from effset.model.labels import positions
from effset.model.objectives import Linear
from effset.model.problem import Problem

Term = tuple[str | None, float]  # a name and its factor; without a name, a constant
Meaning = tuple[str, int]  # the kind of thing that bears a name, and its index


class UnknownName(InputError):
    """The search for similar names is slow, so it waits until the message is read."""

    def __str__(self) -> str:
        name, problem = self.args
        known = (*problem.criterion_names, *problem._replaced, *problem.variable_names, *problem.row_names)
        hint = suggestion(name, known, most=3)
        hint = hint or f"; the model has {some(problem.variable_names)} and {some(problem.criterion_names)}"
        return f"{name!r} is neither a variable, a criterion nor a row{hint}"


class Names:
    """Looks up variables and criteria; with `rows`, also rows and the objectives that `criteria=` has replaced.

    A prefix, as in `row:coal`, tells namesakes apart.
    """

    def __init__(self, problem: Problem, *, rows: bool = False) -> None:
        self.problem = problem
        self.kinds = {"variable": positions(problem.variable_names), "criterion": positions(problem.criterion_names)}
        if rows:
            self.kinds |= {"row": positions(problem.row_names), "objective": positions(list(problem._replaced))}
        for i in range(len(problem.sense)):
            if not self.find(f"f{i + 1}") and f"f{i + 1}" not in problem._replaced:
                self.kinds["criterion"][f"f{i + 1}"] = i
        self.longest = max(max(map(len, names), default=0) for names in self.kinds.values()) + len("criterion:")

    @cached_property
    def with_rows(self) -> "Names":
        return Names(self.problem, rows=True)

    def find(self, name: str) -> list[Meaning]:
        if found := [(kind, names[name]) for kind, names in self.kinds.items() if name in names]:
            return found
        kind, _, rest = name.partition(":")
        return [(kind, self.kinds[kind][rest])] if rest in self.kinds.get(kind, ()) else []

    def find_one(self, name: str) -> Meaning:
        """Like `find`, but refuse a name that is unknown, or that stands for two different things."""
        if not (found := self.find(name)):
            raise UnknownName(name, self.problem)
        if len(found) > 1 and not self.agree(*([(f"{kind}:{name}", 1.0)] for kind, _ in found)):
            things = [f"an {kind}" if kind == "objective" else f"a {kind}" for kind, _ in found]
            forms = [f"{kind}:{name}" for kind, _ in found]
            raise InputError(f"{name!r} is {listed(things, 'and')}; write {listed(forms, 'or')}")
        return found[0]

    def agree(self, *sums: Iterable[Term]) -> bool:
        first, *others = map(self.combine, sums)
        return all(np.array_equal(first.coefficients, o.coefficients) and first.constant == o.constant for o in others)

    @np.errstate(over="ignore", invalid="ignore")  # callers refuse what is not finite
    def combine(self, terms: Iterable[Term]) -> Linear:
        problem, matrix = self.problem, self.problem.matrix
        coefficients, constant = np.zeros(len(problem.lower)), 0.0
        for name, factor in terms:
            kind, k = ("constant", 0) if name is None else self.find_one(name)
            if kind == "constant":
                constant += factor
            elif kind == "variable":
                coefficients[k] += factor
            elif kind == "row":
                span = slice(matrix.indptr[k], matrix.indptr[k + 1])
                coefficients[matrix.indices[span]] += factor * matrix.data[span]
            else:
                own = kind == "criterion"
                linear = Linear(problem.criteria[k], problem.constants[k]) if own else [*problem._replaced.values()][k]
                coefficients += factor * linear.coefficients
                constant += factor * linear.constant
        return Linear(coefficients, float(constant))
