"""What `effset info` tells of a model: its sizes, and what looks wrong."""

import shlex
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

import effset
from effset.formats.draft import reverse
from effset.model.arrays import Array, Mask
from effset.model.errors import SolveError, some
from effset.model.problem import Problem, changed, has_cone, relaxation, signs
from effset.model.tolerances import FEASIBLE, STEEP

MAX_PAIRED = 6  # with more criteria, one payoff table stands in for a table per pair, and may miss a pair


@dataclass(frozen=True)
class Criterion:
    name: str
    sense: str
    terms: int
    best: float  # over the feasible plans; NaN if not known
    worst: float


@dataclass(frozen=True)
class Facts:
    name: str
    variables: dict[str, int]  # counts by kind
    rows: dict[str, int]
    nonzeros: int
    magnitudes: dict[str, tuple[float, float] | None]  # of the finite nonzero numbers in each part
    criteria: list[Criterion]
    warnings: list[str]


def inspect(problem: Problem, *, solve: bool) -> Facts:
    """With `solve`, LPs over the relaxation find each criterion's range, and the pairs that do not conflict."""
    magnitudes = {
        "criteria": _magnitudes(problem.criteria),
        "rows": _magnitudes(problem.matrix.data),
        "right-hand sides": _magnitudes(np.concatenate([problem.row_lower, problem.row_upper])),
        "bounds": _magnitudes(np.concatenate([problem.lower, problem.upper])),
    }
    warnings = [lone_criterion(problem)] if len(problem.sense) == 1 else []
    warnings += _odd_parts(problem)
    warnings += [
        f"the {part} hold numbers from {ends[0]:.3g} to {ends[1]:.3g}; other units would make the answers more accurate"
        for part, ends in magnitudes.items()
        if ends and ends[1] > STEEP * ends[0]
    ]
    terms = np.count_nonzero(problem.criteria, axis=1)
    constant, (best, worst) = terms == 0, np.full((2, len(terms)), np.nan)
    if solve:
        try:
            best, worst, constant = _extremes(relaxation(problem))
            warnings += _odd_criteria(problem, best, constant)
        except SolveError as error:
            warnings.append(str(error))
    warnings += _naming(problem.criterion_names, constant, "criteria that are constant, and so decide nothing")
    columns = problem.criterion_names, problem.sense, terms.tolist(), best.tolist(), worst.tolist()
    criteria = [Criterion(*row) for row in zip(*columns, strict=True)]
    return Facts(problem.name, _variables(problem), _rows(problem), problem.matrix.nnz, magnitudes, criteria, warnings)


def lone_criterion(problem: Problem) -> str:
    own = shlex.quote(f"{problem.sense[0]}:{problem.criterion_names[0]}")
    return (
        f"the model has one criterion, so there is no trade-off; add more with --criterion {own} --criterion min:NAME "
        "(or max:NAME), where NAME is a row, a variable or an expression"
    )


def _variables(problem: Problem) -> dict[str, int]:
    integer = problem.integrality
    binary = integer & (problem.lower == 0) & (problem.upper == 1)
    return _counts({"continuous": ~integer, "integer": integer & ~binary, "binary": binary})


def _rows(problem: Problem) -> dict[str, int]:
    sides = np.isfinite([problem.row_lower, problem.row_upper]).sum(axis=0)
    equal = problem.row_lower == problem.row_upper
    return _counts({"one-sided": sides == 1, "two-sided": (sides == 2) & ~equal, "equality": equal, "free": sides == 0})


def _counts(kinds: dict[str, Mask]) -> dict[str, int]:
    return {kind: int(mask.sum()) for kind, mask in kinds.items()}


def _magnitudes(values: Array) -> tuple[float, float] | None:
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    return (float(sizes.min()), float(sizes.max())) if sizes.size else None


def _odd_parts(problem: Problem) -> Iterator[str]:
    variables, rows, matrix = problem.variable_names, problem.row_names, problem.matrix
    unused = ~problem.criteria.any(axis=0) & (np.bincount(matrix.indices, minlength=len(variables)) == 0)
    yield from _naming(variables, problem.lower > problem.upper, "variables whose lower bound exceeds the upper")
    yield from _naming(rows, problem.row_lower > problem.row_upper, "rows whose lower side exceeds the upper")
    yield from _naming(variables, unused, "variables in no row and no criterion")
    yield from _naming(rows, np.diff(matrix.indptr) == 0, "rows without a variable")


def _naming(names: Sequence[str], chosen: Mask, what: str) -> list[str]:
    return [f"{what}: {some([names[k] for k in np.flatnonzero(chosen).tolist()])}"] if chosen.any() else []


def _extremes(problem: Problem) -> tuple[Array, Array, Mask]:
    """Return each criterion's best and worst value, and whether they are the same."""
    opposite = changed(problem, sense=tuple(map(reverse, problem.sense)))
    best, worst = effset.ideal(problem), effset.ideal(opposite)
    return best, worst, _same(best - problem.constants, worst - problem.constants, problem.criteria)


def _odd_criteria(problem: Problem, best: Array, constant: Mask) -> Iterator[str]:
    names, relaxed = problem.criterion_names, " with integers relaxed" if problem.integrality.any() else ""
    yield from _naming(names, np.isinf(best), "criteria that can improve without end")
    if has_cone(problem):
        return
    live = np.flatnonzero(np.isfinite(best) & ~constant).tolist()
    for group in map(list, combinations(live, 2)) if len(live) <= MAX_PAIRED else [live]:
        criteria = (signs(problem)[:, None] * problem.criteria)[group]
        limits = problem.matrix, problem.row_lower, problem.row_upper, problem.lower, problem.upper
        table = effset.payoff_table(Problem.from_rows(criteria, "max", *limits)).table
        at_best = _same(table.T, table.diagonal(), criteria)  # by plan, then by criterion
        for i, j in combinations(range(len(group)), 2):
            if (at_best[:, i] & at_best[:, j]).any():
                pair = f"{names[group[i]]!r} and {names[group[j]]!r}"
                yield f"{pair} do not conflict{relaxed}: one plan is best for both; are their senses right?"


def _same(first: Array, second: Array, criteria: Array) -> Mask:
    finite = np.isfinite(first) & np.isfinite(second)
    return finite & np.isclose(first, second, rtol=FEASIBLE, atol=FEASIBLE * np.abs(criteria).max(axis=1))
