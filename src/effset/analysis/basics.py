"""The survey's basics: the gap function, the test of efficiency, projection, the ideal point and the payoff table."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from numbers import Real

import numpy as np

from effset.analysis.judge import ContinuousJudge, Judge
from effset.driver.options import require_problem
from effset.efficiency.locate import locate
from effset.efficiency.payoff import payoff_points
from effset.efficiency.region import Region
from effset.jit import prepare
from effset.lp.gate import INFEASIBLE
from effset.model.arrays import Array
from effset.model.clock import Clock
from effset.model.errors import InputError, SolveError
from effset.model.expression import as_point
from effset.model.frames import labelled
from effset.model.hints import Point
from effset.model.problem import Problem, signs
from effset.model.results import CheckResult, PayoffTable
from effset.model.status import Status, Stop
from effset.model.tolerances import TYPED
from effset.reduce.units import Units

REASONS = {
    Status.INFEASIBLE: "the model is infeasible",
    Status.NO_EFFICIENT_POINT: "the model has no efficient point: every point can be improved without end",
}


@labelled
def check(problem: Problem, x: Point, *, weak: bool = False, tolerance: float = TYPED) -> CheckResult:
    """Say whether a point is feasible and efficient, and if it is dominated, by which point.

    Args:
        problem: The model.
        x: A vector, or a {name: value} mapping with every variable.
        weak: Ask whether x is weakly efficient.
        tolerance: x meets a constraint, or lies on it, if it does so to within this share of the size of the
            constraint's terms, so that a plan typed in with rounded numbers is judged as it was meant.

    Returns:
        The verdict, with the broken constraints, a dominating point or the weights that prove it.

    Raises:
        InputError: If x does not fit the model.

    Example:
        >>> problem = effset.Problem([[1, 0], [0, 1]], "max", A_ub=[[1, 2], [2, 1]], b_ub=[6, 6])
        >>> verdict = effset.check(problem, [2, 1])
        >>> verdict.feasible, verdict.efficient
        (True, False)
    """
    if not (isinstance(tolerance, Real) and 0 <= tolerance < 1):
        raise InputError(f"tolerance must be a number from 0 to below 1; got {tolerance!r}")
    point = _point(problem, x)
    with _judging(problem, [point], weak) as judge:
        return judge.verdict(point, tolerance, weighted=True)


def check_all(problem: Problem, points: Array, weak: bool) -> Iterator[CheckResult]:
    """Check many points with the same warm LPs."""
    with _judging(problem, points, weak) as judge:
        yield from map(judge.verdict, points)


def is_efficient(problem: Problem, x: Point, weak: bool = False) -> bool:
    """Say whether a point is feasible and efficient. `check` also says why not.

    Args:
        problem: The model.
        x: A vector, or a {name: value} mapping with every variable.
        weak: Ask whether x is weakly efficient.

    Returns:
        Whether it is both.

    Raises:
        InputError: If x does not fit the model.

    Example:
        >>> problem = effset.Problem([[1, 0], [0, 1]], "max", A_ub=[[1, 2], [2, 1]], b_ub=[6, 6])
        >>> effset.is_efficient(problem, {"x1": 2, "x2": 2})
        True
    """
    return check(problem, x, weak=weak).efficient


def gap_function(problem: Problem, x: Point) -> float:
    """Return the most that the criteria can gain in sum on the feasible point x, if none may lose.

    It is 0 exactly at efficient points, and infinite if the model has none. Under an ordering cone, the sum is over
    the generators of the dual cone.

    Args:
        problem: The model.
        x: A vector, or a {name: value} mapping with every variable.

    Returns:
        The gain, in the criteria's units.

    Raises:
        InputError: If x does not fit the model, or is not feasible.

    Example:
        >>> problem = effset.Problem([[1, 0], [0, 1]], "max", A_ub=[[1, 2], [2, 1]], b_ub=[6, 6])
        >>> round(effset.gap_function(problem, [1, 1]), 6)
        2.0
    """
    point = _point(problem, x)
    with _judging(problem, [point]) as judge:
        return judge.gain(judge.feasible(point))


def project(problem: Problem, x: Point) -> Array:
    """Return an efficient point that is at least as good as the feasible point x in every criterion; x if it is one.

    Args:
        problem: The model.
        x: A vector, or a {name: value} mapping with every variable.

    Returns:
        A value for each variable.

    Raises:
        InputError: If x does not fit the model, or is not feasible.
        Error: If the model has no efficient point.

    Example:
        >>> problem = effset.Problem([[1, 0], [0, 1]], "max", A_ub=[[1, 2], [2, 1]], b_ub=[6, 6])
        >>> effset.project(problem, [3, 0]).round(6), effset.project(problem, [1, 1]).round(6)
        (array([3., 0.]), array([2., 2.]))
    """
    point = _point(problem, x)
    with _judging(problem, [point]) as judge:
        return judge.project(judge.feasible(point))


def ideal(problem: Problem) -> Array:
    """Return the best value of each criterion over the feasible region, infinite where it is unbounded.

    Args:
        problem: The model.

    Returns:
        A value for each criterion.

    Raises:
        Error: If the model is infeasible.

    Example:
        >>> problem = effset.Problem([[1, 0], [0, 1]], "max", A_ub=[[1, 2], [2, 1]], b_ub=[6, 6])
        >>> effset.ideal(problem).round(6)
        array([3., 3.])
    """
    best = payoff_table(problem, lexicographic=False).table.diagonal()
    return np.where(np.isnan(best), signs(problem) * np.inf, best)


@labelled
def payoff_table(problem: Problem, lexicographic: bool = True) -> PayoffTable:
    """Optimise each criterion alone; if `lexicographic`, break ties by the others in their order.

    The column of an unbounded criterion is NaN. The table's estimate of the nadir point is often wrong: see `nadir`.

    Args:
        problem: The model.
        lexicographic: Break ties, so that each point is efficient.

    Returns:
        The table, its points and its estimate.

    Raises:
        Error: If the model is infeasible.

    Example:
        >>> problem = effset.Problem([[1, 0], [0, 1]], "max", A_ub=[[1, 2], [2, 1]], b_ub=[6, 6])
        >>> effset.payoff_table(problem).table.round(6).tolist()
        [[3.0, 0.0], [0.0, 3.0]]
    """
    require_problem(problem)
    with _explained():
        region, units = _without_cone(problem)
        best = payoff_points(region, lexicographic)
    points = np.array([np.full(len(problem.lower), np.nan) if x is None else units.to_user(x) for x in best])
    table, senses = points @ problem.criteria.T + problem.constants, signs(problem)
    return PayoffTable(table.T, points, senses * np.fmin.reduce(senses * table))


def _without_cone(problem: Problem) -> tuple[Region, Units]:
    """Return the region on which each criterion is optimised alone."""
    if problem.integrality.any():
        from effset.efficiency.integer import integer_region

        return integer_region(problem, Clock(), cone=False)
    region, units = locate(problem, Clock(), cone=False)
    if region.lp.solve() == INFEASIBLE:
        _ = region.first  # it raises the reason
    if units.ignores_limits and not region.bounded_criteria.all():
        return locate(problem, Clock(), cone=False, huge=True)
    return region, units


def _point(problem: Problem, x: Point) -> Array:
    require_problem(problem)
    return as_point(x, problem.variable_names, "the point", "variable")


@contextmanager
def _judging(problem: Problem, points: Iterable[Array], weak: bool = False) -> Iterator[Judge]:
    with _explained():
        if problem.integrality.any():
            from effset.analysis.integer_judge import IntegerJudge

            yield IntegerJudge(problem, weak)
        else:
            yield ContinuousJudge(problem, points, weak)


@contextmanager
def _explained() -> Iterator[None]:
    prepare()
    try:
        yield
    except Stop as stop:
        raise SolveError(REASONS.get(stop.status, stop.reason)) from None
