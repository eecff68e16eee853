"""The LP that every algorithm uses, whichever solver stands behind it."""

from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse

from effset.lp.basis import PAUSED, PIVOTS, SOLVES, WEAR, Basis, allocate
from effset.lp.simplex import INFEASIBLE, OPTIMAL, STEEP, TROUBLE, UNBOUNDED, solve_basis
from effset.model.arrays import Array, Mask
from effset.model.clock import Clock
from effset.model.matrices import count_nonzero, fitting, stacked

if TYPE_CHECKING:
    from effset.lp.highs import Highs

__all__ = ["FLAT", "INFEASIBLE", "LP", "OPTIMAL", "TROUBLE", "UNBOUNDED"]

FLAT = 1e-11
SMALL = 1_000_000  # with up to this many nonzeros, and entries in the inverse, a compiled pivot is faster than HiGHS's
LARGE = 2_000_000  # and with up to this many if the matrix is dense
COLD = 300  # with more rows and columns than this, HiGHS makes the first solve of a sparse LP
PIVOTS_PER_VARIABLE = 10
WORN_OUT = 2**40  # makes the next solve start with a refactorisation
FORGIVEN = 5  # troubles before a basis that fails one solve in ten is given up


class LP:
    """Maximise `cost`·x over z = (x, Ax) with `lower` ≤ z ≤ `upper`.

    Change `lower`, `upper` and `cost` in place and call `solve`, which starts from the last basis. It overwrites
    `values`, a vertex z, and either `reduced` or `ray`. The objective equals `reduced`·z for all z = (x, Ax), so a
    reduced cost is positive on an upper bound and negative on a lower one. A solve may stop early, as OPTIMAL, at a
    value that shows the optimum to lie outside `window`; below the window, `values` is then not feasible. A reduced
    cost counts as zero below `flatness[0]` times the largest cost, and the compiled simplex leaves an LP to HiGHS
    if one exceeds `flatness[1]` times that.
    """

    def __init__(self, matrix: Any, lower: Array, upper: Array, clock: Clock, *, compiled: bool = True) -> None:
        m, self.n = matrix.shape
        self.matrix, self.clock = fitting(matrix) if compiled else matrix, clock
        self.lower, self.upper = np.array(lower, dtype=float), np.array(upper, dtype=float)
        self.cost, self.window = np.zeros(self.n), np.array([-np.inf, np.inf])
        self.flatness = np.array([FLAT, STEEP])
        self.values, self.reduced, self.ray = np.zeros((3, self.n + m))
        self.basis = self._allocate() if compiled else None
        self._highs: Highs | None = None
        self._solves, self._troubles, self._is_cold = 0, 0, True

    @property
    def x(self) -> Array:
        return self.values[: self.n].copy()

    @property
    def objective(self) -> float:
        return float(self.cost @ self.values[: self.n])

    def maximize(self, cost: Array) -> int:
        self.cost[:] = cost
        return self.solve()

    def solve(self) -> int:
        """Return OPTIMAL, INFEASIBLE or UNBOUNDED. Raise `Stop` at the deadline, or if no solver succeeds."""
        self.clock.check()
        if self.basis is not None and (outcome := self._solve_compiled(self.basis)) != TROUBLE:
            return outcome
        self.clock.counts["lps"] += 1
        outcome = self._highs_instance().solve(self)
        if self.basis is not None:
            self._seat(self.basis, self._highs_instance().basic_variables(), self.values)
        self._is_cold = False
        return outcome

    def start_from(self, other: "LP") -> None:
        """Start from the last basis of an LP whose matrix is the upper left part of this one's."""
        if other._is_cold:
            return
        size = len(other.lower)
        places = np.concatenate([np.arange(other.n), np.arange(self.n, self.n + size - other.n)])
        is_basic, values = np.arange(len(self.lower)) >= self.n, np.zeros(len(self.lower))
        is_basic[places], values[places] = other.basic_variables(), other.values
        self.start_at(is_basic, values)

    def start_at(self, is_basic: Mask, values: Array) -> None:
        """Start with these variables basic, and the others on the bounds nearest to these values."""
        self._is_cold = False
        if self.basis is None:
            self._highs_instance().set_basis(self, is_basic, values)
        else:
            self._seat(self.basis, is_basic, values)

    def basic_variables(self) -> Mask:
        if self.basis is None:
            return self._highs_instance().basic_variables()
        return self.basis.is_basic[: len(self.lower)] > 0

    @property
    def is_large(self) -> bool:
        """Whether a cold start takes so long that one from another LP's basis pays."""
        return self.basis is None or min(self.matrix.shape) > COLD

    def add_rows(self, rows: Any, lower: Any, upper: Any) -> None:
        """Append constraints and keep the basis. All arrays of length n + m are replaced."""
        rows = rows if sparse.issparse(rows) else np.atleast_2d(rows)
        count, size, old = rows.shape[0], len(self.lower), self.basis
        self.matrix = stacked(self.matrix, rows)
        self.lower = np.concatenate([self.lower, np.broadcast_to(lower, count)])
        self.upper = np.concatenate([self.upper, np.broadcast_to(upper, count)])
        self.values, self.reduced, self.ray = np.zeros((3, size + count))
        if self._highs is not None:
            self._highs.add_rows(sparse.csr_array(rows))
        self.basis = None if old is None else self._allocate()
        if old is not None and self.basis is not None:
            self._seat(self.basis, old.is_basic[:size] > 0, old.level[:size])

    def collect_counts(self) -> None:
        """Move the work that compiled code has counted to the clock."""
        if self.basis is not None:
            counts = self.basis.counts
            self._solves += counts[SOLVES]
            self._is_cold &= not counts[SOLVES]
            self.clock.counts["lps"] += int(counts[SOLVES])
            self.clock.counts["pivots"] += int(counts[PIVOTS])
            counts[SOLVES] = counts[PIVOTS] = 0

    def _highs_instance(self) -> "Highs":
        if self._highs is None:
            from effset.lp.highs import Highs

            self._highs = Highs(sparse.csr_array(self.matrix), self.clock)
        return self._highs

    def _allocate(self) -> Basis | None:
        size = max(count_nonzero(self.matrix), min(self.matrix.shape) ** 2)
        if size > (SMALL if sparse.issparse(self.matrix) else LARGE):
            return None
        shared = self.lower, self.upper, self.cost, self.window, self.flatness, self.values, self.reduced, self.ray
        return allocate(self.matrix, *shared)

    def _solve_compiled(self, basis: Basis) -> int:
        if self._is_cold and self.is_large and sparse.issparse(self.matrix):
            return TROUBLE
        self._is_cold, last = False, self.clock.counts["pivots"] + PIVOTS_PER_VARIABLE * len(self.lower)
        while (outcome := solve_basis(basis)) == TROUBLE and basis.counts[PAUSED]:
            self.collect_counts()
            self.clock.check()
            if self.clock.counts["pivots"] > last:
                break
        self.collect_counts()
        if outcome == TROUBLE:
            self._troubles += 1
            self.clock.counts["fallbacks"] += 1
            self.basis = self._allocate() if self._troubles <= FORGIVEN + self._solves // 10 else None
        return outcome

    @staticmethod
    def _seat(basis: Basis, is_basic: Mask, values: Array) -> None:
        basis.is_basic[: len(values)], basis.level[: len(values)], basis.counts[WEAR] = is_basic, values, WORN_OUT


def warm_up() -> None:
    LP(np.ones((1, 1)), np.zeros(2), np.ones(2), Clock()).maximize(np.ones(1))
