"""A model that grows term by term, for the sources that name their variables."""

import math
from array import array
from collections.abc import Sequence
from typing import TypeVar

import numpy as np
from scipy import sparse

from effset.formats.fields import require_sizes
from effset.model.problem import Problem

Kind = TypeVar("Kind", bound=Problem)
Terms = tuple[Sequence[int], Sequence[float], float]  # columns, their coefficients, and a constant

NO_TERMS: Terms = (), (), 0.0


class Draft:
    """Criteria and constraints are both rows here. A row is a criterion once it has an entry in `senses`."""

    def __init__(self) -> None:
        self.name = ""
        self.variable_names: list[str] = []
        self.lower: dict[int, float] = {}  # 0 where not given
        self.upper: dict[int, float] = {}
        self.integers: set[int] = set()
        self.strays: list[str] = []  # variables that have only a bound or a type, and so may be misspelt
        self.row_names: list[str] = []
        self.row_lower: list[float] = []
        self.row_upper: list[float] = []
        self.senses: dict[int, str] = {}
        self.constants: dict[int, float] = {}
        self.dropped: set[int] = set()  # rows that are no part of the model
        self.entries = array("i"), array("i"), array("d")  # rows, columns and values

    def bound(self, column: int, lower: float | None, upper: float | None) -> None:
        """Set those bounds of a variable that are not None."""
        if lower is not None:
            self.lower[column] = lower
        if upper is not None:
            self.upper[column] = upper

    def add_row(
        self, name: str, terms: Terms = NO_TERMS, lower: float | None = None, upper: float | None = None
    ) -> int:
        """Add a row, which gets a default name if `name` is empty. The constant moves to the sides."""
        row, (columns, values, constant) = len(self.row_names), terms
        self.row_names.append(name)
        self.row_lower.append(-math.inf if lower is None else lower - constant)
        self.row_upper.append(math.inf if upper is None else upper - constant)
        if columns:
            self.add_terms(row, columns, values)
        return row

    def add_criterion(self, name: str, sense: str, terms: Terms = NO_TERMS) -> None:
        row = self.add_row(name, terms)
        self.senses[row], self.constants[row] = sense, terms[2]

    def add_terms(self, row: int, columns: Sequence[int], values: Sequence[float]) -> None:
        self.entries[0].extend([row] * len(columns))
        self.entries[1].extend(columns)
        self.entries[2].extend(values)

    def build(self, kind: type[Kind], relax: bool) -> Kind:
        """Return the problem. Repeated terms add up. `relax` makes integer variables continuous."""
        criteria, count = list(self.senses), len(self.variable_names)
        rows = [row for row in range(len(self.row_names)) if row not in self.senses and row not in self.dropped]
        require_sizes(len(criteria), len(rows), count)
        i, j, values = self.entries
        matrix = sparse.csr_array((values, (i, j)), shape=(len(self.row_names), count))
        lower, upper = np.zeros(count), np.full(count, np.inf)
        lower[list(self.lower)], upper[list(self.upper)] = list(self.lower.values()), list(self.upper.values())
        return kind.from_rows(
            matrix[criteria],
            list(self.senses.values()),
            matrix[rows],
            np.array(self.row_lower)[rows],
            np.array(self.row_upper)[rows],
            lower,
            upper,
            constants=[self.constants[row] for row in criteria],
            integrality=None if relax else np.isin(np.arange(count), list(self.integers)),
            variable_names=distinct(self.variable_names, "x"),
            row_names=distinct([self.row_names[row] for row in rows], "r"),
            criterion_names=distinct([self.row_names[row] for row in criteria], "f"),
            name=self.name,
        )


def distinct(names: Sequence[str], prefix: str) -> list[str]:
    """Number the empty names by position, and add _2, _3… to repeats. The first bearer of a name keeps it."""
    used, taken, suffixes, result = set[str](), set(names), dict[str, int](), []
    for position, given in enumerate(names, 1):
        name = stem = given or f"{prefix}{position}"
        if not given or given in used:
            while name in taken:
                suffixes[stem] = suffixes.get(stem, 1) + 1
                name = f"{stem}_{suffixes[stem]}"
            taken.add(name)
        used.add(name)
        result.append(name)
    return result


def reverse(sense: str) -> str:
    return "min" if sense == "max" else "max"
