"""A convex model given in CVXPY, and its programs as Clarabel solves them."""

import math
import warnings
from collections.abc import Iterable, Mapping
from types import SimpleNamespace
from typing import Any

import numpy as np
from scipy import sparse

from effset.model.arrays import Array
from effset.model.clock import Clock
from effset.model.errors import InputError, UnsupportedError, import_extra
from effset.model.status import Status, Stop, Trouble
from effset.model.tolerances import CLEAR
from effset.survey.outcome.cover import unbounded_criterion

TOLERANCES = (1e-9, 1e-8, 1e-7, 1e-6, 1e-4)  # Clarabel's, tried in turn: a rough solution gives a plane, but no point
MARGIN = 2.0  # each plane is moved out by this many times the tolerance, relative to its terms


class Conic:
    """A convex model, whose criteria are signed so that more is better.

    The variables `levels` lie on or below the criteria, in units that each solve chooses: the solver's tolerance is
    relative to its largest variable, so one criterion in the millions would blur all the others.
    """

    def __init__(self, model: Any, criteria: Any, clock: Clock) -> None:
        cvxpy = self.cvxpy = import_extra("cvxpy", "cvxpy")
        self.clock, named = clock, _named(cvxpy, criteria)
        self.names, constraints = list(named), _constraints(cvxpy, model)
        self.signs = np.array([1.0 if isinstance(each, cvxpy.Maximize) else -1.0 for each in named.values()])
        self.criteria = [sign * each.expr for sign, each in zip(self.signs, named.values(), strict=True)]
        self.variables = _variables([*self.criteria, *constraints])
        self.levels, self._scale = cvxpy.Variable(len(named)), cvxpy.Parameter(len(named), nonneg=True)
        below = [self.levels[i] <= self._scale[i] * each for i, each in enumerate(self.criteria)]
        self.constraints = [*constraints, *below]
        self.tolerance = TOLERANCES[0]  # of the last solve

    def program(self, objective: Any, *constraints: Any) -> Any:
        return self.cvxpy.Problem(self.cvxpy.Maximize(objective), [*self.constraints, *constraints])

    def solve(self, program: Any, units: Array) -> str | None:
        """Return "optimal", "infeasible" or "unbounded", or None if Clarabel is not sure, or is seen to be wrong.

        It compares the dual residuals with the largest variable, though the value errs by their products with the
        variables: with those in the thousands, an optimum can be wrong in the third digit. So that error is measured,
        and each further attempt takes the sizes of the last solution as the units of Clarabel's variables.
        """
        self._scale.value, sizes = 1 / units, np.ones(1)
        for tolerance in TOLERANCES:
            self.clock.check()
            self.clock.counts["conic_solves"] += 1
            with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
                status, x, error = self._attempt(program, tolerance, sizes)
            self.tolerance = max(tolerance, error)
            if status == "optimal" and error <= max(tolerance, CLEAR):
                return status
            if status in ("infeasible", "unbounded") and sizes.max() == 1:  # or an earlier attempt has said otherwise
                return status
            if status in ("optimal", "optimal_inaccurate"):
                sizes = np.abs(x).clip(1.0)
        self.clock.check()
        return None

    def _attempt(self, program: Any, tolerance: float, sizes: Array) -> tuple[str | None, Array, float]:
        """Return the status, Clarabel's variables, and the share of the value that the dual residuals can hide."""
        options = dict.fromkeys(("tol_feas", "tol_gap_abs", "tol_gap_rel"), tolerance)
        options["time_limit"] = self.clock.remaining
        data, chain, inverse = program.get_problem_data("CLARABEL", solver_opts=options)
        if np.isnan(data["b"]).any() or not np.isfinite(data["A"].data).all():
            raise InputError("the model holds NaN or an infinite coefficient; check its constants and parameters")
        scaled = {"A": sparse.csc_array(data["A"].multiply(sizes[None])), "c": data["c"] * sizes}
        solution = chain.solve_via_data(program, data | scaled, solver_opts=options)
        x, residuals = np.array(solution.x) * sizes, data["A"].T @ solution.z + data["c"]
        fields = {name: getattr(solution, name) for name in dir(solution) if not name.startswith("_")}
        try:
            program.unpack_results(SimpleNamespace(**fields | {"x": x}), chain, inverse)
        except self.cvxpy.SolverError:
            return None, x, math.inf
        return program.status, x, float(np.abs(residuals) @ np.abs(x) / max(1.0, abs(solution.obj_val)))

    @property
    def is_accurate(self) -> bool:
        return self.tolerance <= CLEAR

    def reached(self) -> Array:
        """Return the outcomes of the last solution. Rounding can put it just outside a criterion's domain."""
        with np.errstate(all="ignore"):
            values = np.array([np.real(each.value).item() for each in self.criteria], dtype=float)
        return np.where(np.isfinite(values), values, self.levels.value / self._scale.value)

    def best_values(self, units: Array) -> tuple[Array, Array]:
        """Return the payoff table's worst value for each criterion, and a bound on its best."""
        table, ideal = np.zeros((len(self.names), len(self.names))), np.zeros(len(self.names))
        for i, name in enumerate(self.names):
            status = self.solve(program := self.program(self.levels[i]), units)
            if status == "unbounded":
                raise unbounded_criterion(name)
            if status != "optimal":
                failure = Trouble(f"the conic solver found no best value of {name!r}")
                raise Stop(Status.INFEASIBLE) if status else failure
            table[i] = self.reached()
            ideal[i] = units[i] * (program.value + MARGIN * self.tolerance * max(1.0, abs(program.value)))
        return table.min(axis=0), ideal


def _named(cvxpy: Any, criteria: Any) -> dict[str, Any]:
    if not isinstance(criteria, Mapping | list | tuple) or not criteria:
        raise InputError("criteria must be a list of Maximize and Minimize objects, or a mapping from names to them")
    named = dict(criteria) if isinstance(criteria, Mapping) else {f"f{i}": each for i, each in enumerate(criteria, 1)}
    for name, criterion in named.items():
        if not isinstance(criterion, cvxpy.Maximize | cvxpy.Minimize):
            raise InputError(f"the criterion {name!r} has no sense; wrap it in cvxpy.Maximize or cvxpy.Minimize")
        if not criterion.is_dcp():
            raise InputError(f"the criterion {name!r} must maximise a concave expression or minimise a convex one")
    return named


def _constraints(cvxpy: Any, model: Any) -> list[Any]:
    constraints = model.constraints if isinstance(model, cvxpy.Problem) else model
    if not isinstance(constraints, list | tuple) or not all(isinstance(each, cvxpy.Constraint) for each in constraints):
        raise InputError("the model must be a cvxpy.Problem, or a list that holds only constraints")
    for position, constraint in enumerate(constraints, 1):
        if isinstance(constraint, cvxpy.FiniteSet):  # it passes for convex, and Clarabel would solve its relaxation
            raise UnsupportedError(f"constraint {position} is a FiniteSet, so the model is not convex")
        if not constraint.is_dcp():
            raise InputError(f"constraint {position} is not convex by CVXPY's rules: {str(constraint)[:200]}")
    return list(constraints)


def _variables(parts: Iterable[Any]) -> list[Any]:
    variables = {}
    for part in parts:
        for parameter in part.parameters():
            if parameter.value is None:
                raise InputError(f"the parameter {parameter.name()!r} has no value")
        for variable in part.variables():
            if variable.attributes["boolean"] or variable.attributes["integer"]:
                raise UnsupportedError(f"the variable {variable.name()!r} is an integer, so the model is not convex")
            variables[variable.id] = variable
    return list(variables.values())
