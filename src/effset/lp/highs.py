"""HiGHS behind the gate: warm starts, rays, retries and the deadline."""

from typing import Any

import highspy
import numpy as np
from scipy import sparse

from effset.lp.isolated import IsolatedHighs
from effset.lp.program import INFEASIBLE, OPTIMAL, UNBOUNDED, Program
from effset.model.arrays import Array, Mask
from effset.model.clock import Clock
from effset.model.status import Status, Stop, Trouble
from effset.model.tolerances import CANCELLED, CLEAR, FEASIBLE, TYPED

# A warm start, and then cold ones with other scalings and tolerances: primal and dual tolerance, presolve, and scaling.
ATTEMPTS = (
    (FEASIBLE, FEASIBLE / 10, "off", 2),
    (FEASIBLE, FEASIBLE / 10, "off", 2),
    (FEASIBLE / 10, FEASIBLE / 10, "off", 0),
    (FEASIBLE, FEASIBLE / 10, "off", 4),
    (FEASIBLE, FEASIBLE, "on", 2),
    (CLEAR, CLEAR / 10, "off", 2),
)
INTERRUPTIBLE = 20_000  # from this many nonzeros on, a solve may outlast Ctrl-C, which is worth a callback
INTERIOR = 300  # with more rows and columns, the first solve is by interior points, which degeneracy does not slow
PRIMAL, DUAL = 4, 1  # values of the option simplex_strategy
BASIC = int(highspy.HighsBasisStatus.kBasic)
Model = highspy.HighsModelStatus


class Highs:
    """One HiGHS instance, which follows the bounds and cost of an `LP` by sending only what has changed."""

    def __init__(self, matrix: sparse.csr_array, clock: Clock) -> None:
        m, self.n = matrix.shape
        self.clock, self.matrix = clock, sparse.csr_array((0, self.n))
        self.lower, self.upper, self.cost = np.zeros(self.n), np.zeros(self.n), np.zeros(self.n)
        self.highs = IsolatedHighs()
        self._set(solver="simplex", small_matrix_value=CANCELLED)
        _require(self.highs.addVars(self.n, self.lower, self.upper))
        if m:
            self.add_rows(matrix)
        if matrix.nnz >= INTERRUPTIBLE:
            for callback in (self.highs.cbSimplexInterrupt, self.highs.cbIpmInterrupt):
                callback.subscribe(lambda event: event.interrupt(clock.interrupted))
        self.warm, self._is_fresh = False, True

    def add_rows(self, rows: sparse.csr_array) -> None:
        zeros = np.zeros(rows.shape[0])
        starts, indices = rows.indptr[:-1].astype(np.int32), rows.indices.astype(np.int32)
        _require(self.highs.addRows(len(zeros), zeros, zeros, rows.nnz, starts, indices, rows.data))
        self.matrix = sparse.vstack([self.matrix, rows], format="csr") if self.matrix.shape[0] else rows
        self.lower, self.upper = np.concatenate([self.lower, zeros]), np.concatenate([self.upper, zeros])

    def solve(self, lp: Program) -> int:
        if (lp.lower > lp.upper).any():
            return INFEASIBLE
        size = (np.abs(lp.cost).max() or 1.0) * lp.flat / ATTEMPTS[0][1]  # the dual tolerance is absolute
        for attempt, (primal, dual, presolve, scaling) in enumerate(ATTEMPTS):
            if attempt:
                self.highs.clearSolver()
                self.warm = False
            self._set(primal_feasibility_tolerance=primal, dual_feasibility_tolerance=dual, presolve=presolve)
            self._set(solver="ipm" if self._is_fresh and min(self.matrix.shape) > INTERIOR else "simplex")
            self._set(simplex_scale_strategy=scaling)
            self._is_fresh = False
            status = self._run(lp.lower, lp.upper, lp.cost / size)
            self._set(solver="simplex")
            if status == Model.kInfeasible and attempt:  # a warm start alone may not discard a part of a search
                return INFEASIBLE
            if status == Model.kOptimal and self._read_point(lp):
                solution = self.highs.getSolution()
                lp.reduced[: self.n], lp.reduced[self.n :] = solution.col_dual, solution.row_dual
                lp.reduced[:] *= -size
                return OPTIMAL
            if status in (Model.kUnbounded, Model.kUnboundedOrInfeasible):
                outcome = self._read_ray(lp, lp.cost / size, trust=not attempt and status == Model.kUnbounded)
                if outcome is not None:
                    return outcome
        raise Trouble(
            f"an LP failed from every start and in every scaling (HiGHS: {self.highs.modelStatusToString(status)})",
        )

    def set_basis(self, lp: Program, is_basic: Mask, values: Array) -> None:
        kind, basis = highspy.HighsBasisStatus, highspy.HighsBasis()
        kinds = np.array([kind.kBasic, kind.kLower, kind.kUpper, kind.kZero], dtype=object)
        statuses = kinds[np.select([is_basic, values <= lp.lower, values >= lp.upper], [0, 1, 2], 3)].tolist()
        basis.col_status, basis.row_status = statuses[: self.n], statuses[self.n :]
        basis.valid, basis.alien = True, False
        self._send(lp.lower, lp.upper, self.cost)
        self.highs.setBasis(basis)  # a basis that is refused only means a cold start
        self._is_fresh = False

    def basic_variables(self) -> Mask:
        """Mark the basic entries of z: those of the last basis, or the rows if there is none."""
        basis = self.highs.getBasis()  # getBasicVariables is faster, but crashes after an interior point solve
        if not basis.valid:
            return np.arange(len(self.lower)) >= self.n
        return np.array([int(status) for status in basis.col_status + basis.row_status]) == BASIC

    def _send(self, lower: Array, upper: Array, cost: Array) -> bool:
        """Pass on what has changed. Return whether that is little but the cost."""
        changed = np.flatnonzero((lower != self.lower) | (upper != self.upper)).astype(np.int32)
        columns, rows = changed[changed < self.n], changed[changed >= self.n]
        if len(columns):
            _require(self.highs.changeColsBounds(len(columns), columns, lower[columns], upper[columns]))
        if len(rows):
            _require(self.highs.changeRowsBounds(len(rows), rows - self.n, lower[rows], upper[rows]))
        priced = np.flatnonzero(cost != self.cost).astype(np.int32)
        if len(priced):
            _require(self.highs.changeColsCost(len(priced), priced, -cost[priced]))
        self.lower, self.upper, self.cost = lower.copy(), upper.copy(), cost.copy()
        return len(priced) > 0 and len(changed) < 2

    def _run(self, lower: Array, upper: Array, cost: Array) -> Any:
        self.clock.check()
        stays_feasible = self._send(lower, upper, cost) and self.warm
        limit = self.highs.getRunTime() + max(self.clock.remaining, 0.0)  # the limit applies to the sum over all runs
        self._set(time_limit=limit, simplex_strategy=PRIMAL if stays_feasible else DUAL)
        self.highs.run()
        self.warm = True
        info = self.highs.getInfo()
        self.clock.counts["pivots"] += max(info.simplex_iteration_count, 0) + max(info.crossover_iteration_count, 0)
        status = self.highs.getModelStatus()
        if status in (Model.kTimeLimit, Model.kInterrupt):
            raise Stop(Status.INTERRUPTED if self.clock.interrupted else Status.TIME_LIMIT)
        return status

    def _extend(self, x: Any) -> Array:
        x = np.asarray(x, dtype=float)
        return np.concatenate([x, self.matrix @ x])

    def _read_point(self, lp: Program) -> bool:
        solution = self.highs.getSolution()
        if not solution.value_valid:
            return False
        z = self._extend(solution.col_value)
        lp.values[: self.n], lp.values[self.n :] = z[: self.n], solution.row_value  # tight rows are exactly tight
        return bool(np.maximum(lp.lower - z, z - lp.upper).max() <= TYPED * max(1.0, np.abs(z).max()))

    def _read_ray(self, lp: Program, cost: Array, trust: bool) -> int | None:
        """Find a feasible point and an improving ray, by two more solves if HiGHS has not left them."""
        low, high = np.where(np.isinf(lp.lower), -np.inf, 0.0), np.where(np.isinf(lp.upper), np.inf, 0.0)
        if trust and self._read_point(lp):
            _, found, direction = self.highs.getPrimalRay()
            if found and np.any(direction):
                lp.ray[:] = self._extend(direction / np.abs(direction).max())
                if np.maximum(low - lp.ray, lp.ray - high).max() <= FEASIBLE < cost @ lp.ray[: self.n]:
                    return UNBOUNDED
        status = self._run(lp.lower, lp.upper, np.zeros(self.n))
        if status == Model.kInfeasible:
            return INFEASIBLE
        if status != Model.kOptimal or not self._read_point(lp):
            return None
        low[: self.n], high[: self.n] = np.maximum(low[: self.n], -1), np.minimum(high[: self.n], 1)
        if self._run(low, high, cost) != Model.kOptimal:
            return None
        lp.ray[:] = self._extend(self.highs.getSolution().col_value)
        return UNBOUNDED if cost @ lp.ray[: self.n] > FEASIBLE else None

    def _set(self, **options: object) -> None:
        for name, value in options.items():
            _require(self.highs.setOptionValue(name, value))


def _require(status: Any) -> None:
    if status == highspy.HighsStatus.kError:
        raise Trouble("HiGHS refused the data of an LP")
