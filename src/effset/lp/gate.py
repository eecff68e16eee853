"""The LP that every algorithm uses, whichever solver stands behind it."""

import ctypes
import weakref
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse

from effset.jit.pointers import address, entry
from effset.lp.dense.basis import DenseBasis
from effset.lp.dense.penalties import penalise
from effset.lp.dense.simplex import solve_dense
from effset.lp.program import INFEASIBLE, OPTIMAL, TROUBLE, UNBOUNDED, Program, solve_compiled
from effset.lp.sparse.basis import SparseBasis
from effset.lp.sparse.simplex import solve_sparse
from effset.model.arrays import Array, Mask
from effset.model.clock import Clock
from effset.model.matrices import fitting, stacked
from effset.model.tolerances import FLAT

if TYPE_CHECKING:
    from effset.lp.highs import Highs

__all__ = ["FLAT", "INFEASIBLE", "LP", "OPTIMAL", "TROUBLE", "UNBOUNDED"]

LARGE = 2_000_000  # entries of a dense matrix from which HiGHS's pivots are faster than ours
NARROW = 24  # with up to so many rows or columns, an explicit inverse is faster than sparse factors
COLD = 300  # with more rows and columns than this, a cold start takes long even if the matrix is dense
PIVOTS_PER_VARIABLE = 10
FORGIVEN = 5  # troubles before a simplex that fails one solve in ten is given up
_Callback = ctypes.CFUNCTYPE(ctypes.c_ssize_t, ctypes.c_ssize_t)


class LP:
    """Maximise `cost`·x over z = (x, Ax) with `lower` ≤ z ≤ `upper`.

    Change `lower`, `upper` and `cost` in place and call `solve`, which starts from the last basis. It overwrites
    `values`, a vertex z, and either `reduced` or `ray`. The objective equals `reduced`·z for all z = (x, Ax), so a
    reduced cost is positive on an upper bound and negative on a lower one. Kernels get `program`, which also has the
    settings of a solve.
    """

    def __init__(self, matrix: Any, lower: Array, upper: Array, clock: Clock, *, compiled: bool = True) -> None:
        self.n, self.matrix, self.clock = matrix.shape[1], fitting(matrix) if compiled else matrix, clock
        self._highs: Highs | None = None
        self._solves, self._troubles, self._is_cold = 0, 0, True
        self._pending: BaseException | None = None
        myself = weakref.proxy(self)  # a cycle would keep the factors of a dropped LP in memory
        self._fallback = _Callback(lambda _: myself._solve_for_kernel())
        self._adopt(Program.of(self.n, lower, upper), compiled)

    @property
    def x(self) -> Array:
        return self.values[: self.n].copy()

    @property
    def objective(self) -> float:
        return float(self.cost @ self.values[: self.n])

    @property
    def is_large(self) -> bool:
        """Whether a cold start takes so long that one from another LP's basis pays."""
        return not isinstance(self.basis, DenseBasis) or min(self.matrix.shape) > COLD

    def maximize(self, cost: Array) -> int:
        self.cost[:] = cost
        return self.solve()

    def solve(self) -> int:
        """Return OPTIMAL, INFEASIBLE or UNBOUNDED. Raise `Stop` at the deadline, or if no solver succeeds."""
        self.clock.check()
        self._is_cold = False
        if self.basis is not None and (outcome := self._solve_compiled()) != TROUBLE:
            return outcome
        self.clock.counts["lps"] += 1
        outcome = self._highs_instance().solve(self.program)
        if self.basis is not None:
            self.basis.start_at(self._highs_instance().basic_variables(), self.values)
        return outcome

    def start_from(self, other: "LP") -> None:
        """Start from the last basis of an LP whose matrix is the upper left part of this one's."""
        if other._is_cold:
            return
        is_basic, values, theirs = np.zeros(len(self.lower), bool), np.zeros(len(self.lower)), other.basic_variables()
        end = self.n + len(theirs) - other.n
        is_basic[: other.n], is_basic[self.n : end], is_basic[end:] = theirs[: other.n], theirs[other.n :], True
        values[: other.n], values[self.n : end] = other.values[: other.n], other.values[other.n :]
        self.start_at(is_basic, values)

    def start_at(self, is_basic: Mask, values: Array) -> None:
        """Start with these variables basic, and the others on the bounds nearest to these values."""
        self._is_cold = False
        if self.basis is None:
            self._highs_instance().set_basis(self.program, is_basic, values)
        else:
            self.basis.start_at(is_basic, values)

    def basic_variables(self) -> Mask:
        if self.basis is None:
            return self._highs_instance().basic_variables()
        return self.basis.is_basic[: len(self.lower)] > 0

    def add_rows(self, rows: Any, lower: Any, upper: Any) -> None:
        """Append constraints and keep the basis. All arrays of length n + m are replaced."""
        rows = rows if sparse.issparse(rows) else np.atleast_2d(rows)
        count, size, old = rows.shape[0], len(self.lower), self.basis
        self.matrix = stacked(self.matrix, rows)
        if self._highs is not None:
            self._highs.add_rows(sparse.csr_array(rows))
        lower = np.concatenate([self.lower, np.broadcast_to(lower, count)])
        upper = np.concatenate([self.upper, np.broadcast_to(upper, count)])
        program = Program.of(self.n, lower, upper)
        self._adopt(replace(program, cost=self.cost, flat=self.program.flat, steep=self.program.steep), old is not None)
        if old is not None and self.basis is not None:
            self.basis.start_at(old.is_basic[:size] > 0, old.level[:size])

    def collect_counts(self) -> None:
        """Move the work that compiled code has counted to the clock."""
        solves, pivots = self.program.solves, self.program.pivots
        if solves:
            self._solves, self._is_cold = self._solves + solves, False
            self.clock.counts["lps"] += solves
            self.clock.counts["pivots"] += pivots
            self.program.solves = self.program.pivots = 0

    def raise_pending(self) -> None:
        """Raise what a solve for a kernel has raised, if anything."""
        error, self._pending = self._pending, None
        if error is not None:
            raise error

    def _solve_for_kernel(self) -> int:
        try:
            return self.solve()
        except BaseException as error:  # it must not cross compiled code
            self._pending = error
            return TROUBLE

    def _adopt(self, program: Program, compiled: bool) -> None:
        self.program, self.lower, self.upper, self.cost = program, program.lower, program.upper, program.cost
        self.values, self.reduced, self.ray = program.values, program.reduced, program.ray
        program.fallback = ctypes.c_void_p.from_buffer(self._fallback).value or 0
        self._use(self._new_basis() if compiled else None)

    def _new_basis(self) -> DenseBasis | SparseBasis | None:
        if not sparse.issparse(self.matrix):
            return DenseBasis.of(self.matrix, self.program) if self.matrix.size <= LARGE else None
        if min(self.matrix.shape) <= NARROW:
            return DenseBasis.of(self.matrix, self.program)
        return SparseBasis.of(self.matrix, self.program)

    def _use(self, basis: DenseBasis | SparseBasis | None) -> None:
        self.basis, program = basis, self.program
        program.simplex = program.penalties = 0
        if isinstance(basis, DenseBasis):
            program.simplex, program.penalties = entry(solve_dense, basis), entry(penalise, basis)
        elif basis is not None:
            program.simplex = entry(solve_sparse, basis)
        program.basis = 0 if basis is None else address(basis)

    def _highs_instance(self) -> "Highs":
        if self._highs is None:
            from effset.lp.highs import Highs

            self._highs = Highs(sparse.csr_array(self.matrix), self.clock)
        return self._highs

    def _solve_compiled(self) -> int:
        """Solve from the last basis, and failing that from none."""
        for _ in range(2):
            last = self.clock.counts["pivots"] + PIVOTS_PER_VARIABLE * len(self.lower)
            while (outcome := solve_compiled(self.program)) == TROUBLE and self.program.is_paused:
                self.collect_counts()
                self.clock.check()
                if self.clock.counts["pivots"] > last:
                    break
            self.collect_counts()
            if outcome != TROUBLE:
                return outcome
            self.clock.counts["restarts"] += 1
            self._use(self._new_basis())
        self._troubles += 1
        self.clock.counts["fallbacks"] += 1
        if self._troubles > FORGIVEN + self._solves // 10:
            self._use(None)
        return TROUBLE


def warm_up() -> None:
    for matrix in (np.ones((1, 1)), sparse.eye_array(2 * NARROW + 50, format="csr")):
        LP(matrix, np.zeros(sum(matrix.shape)), np.ones(sum(matrix.shape)), Clock()).maximize(np.ones(matrix.shape[1]))
