"""The LP that every algorithm uses, whichever solver stands behind it."""

from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse

from effset.lp.basis import PIVOTS, SOLVES, WEAR, Basis, allocate
from effset.lp.simplex import INFEASIBLE, OPTIMAL, TROUBLE, UNBOUNDED, solve_basis
from effset.model.arrays import Array
from effset.model.clock import Clock
from effset.model.matrices import count_nonzero, fitting, stacked

if TYPE_CHECKING:
    from effset.lp.highs import Highs

__all__ = ["FLAT", "INFEASIBLE", "LP", "OPTIMAL", "TROUBLE", "UNBOUNDED"]

FLAT = 1e-11
SMALL = 400_000  # with up to this many nonzeros, and entries in the inverse, a compiled pivot is faster than HiGHS's
LARGE = 2_000_000  # and with up to this many if the matrix is dense
WORN_OUT = 2**40  # makes the next solve start with a refactorisation
FORGIVEN = 5  # troubles before a basis that fails one solve in ten is given up


class LP:
    """Maximise `cost`·x over z = (x, Ax) with `lower` ≤ z ≤ `upper`.

    Change `lower`, `upper` and `cost` in place and call `solve`, which starts from the last basis. It overwrites
    `values`, a vertex z, and either `reduced` or `ray`. The objective equals `reduced`·z for all z = (x, Ax), so a
    reduced cost is positive on an upper bound and negative on a lower one. A solve may stop early, as OPTIMAL, at a
    value that shows the optimum to lie outside `window`; below the window, `values` is then not feasible. A reduced
    cost counts as zero below `flatness[0]` times the largest cost.
    """

    def __init__(self, matrix: Any, lower: Array, upper: Array, clock: Clock, *, compiled: bool = True) -> None:
        m, self.n = matrix.shape
        self.matrix, self.clock = fitting(matrix) if compiled else matrix, clock
        self.lower, self.upper = np.array(lower, dtype=float), np.array(upper, dtype=float)
        self.cost, self.window = np.zeros(self.n), np.array([-np.inf, np.inf])
        self.flatness = np.array([FLAT])
        self.values, self.reduced, self.ray = np.zeros((3, self.n + m))
        self.basis = self._allocate() if compiled else None
        self._highs: Highs | None = None
        self._solves = self._troubles = 0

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
        if self.basis is not None:
            outcome = solve_basis(self.basis)
            self.collect_counts()
            if outcome != TROUBLE:
                return outcome
            self._recover()
        self.clock.counts["lps"] += 1
        return self._highs_instance().solve(self)

    def start_highs_from(self, other: "LP") -> None:
        """Let HiGHS start from the last basis of an LP with the same matrix."""
        if other.basis is not None:
            self._highs_instance().set_basis(self, other.basis.is_basic[: len(self.lower)] > 0, other.values)
        elif other._highs is not None:
            self._highs_instance().copy_basis(self, other._highs)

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
            self.basis.is_basic[:size], self.basis.level[:size] = old.is_basic[:size], old.level[:size]
            self.basis.counts[WEAR] = WORN_OUT

    def collect_counts(self) -> None:
        """Move the work that compiled code has counted to the clock."""
        if self.basis is not None:
            counts = self.basis.counts
            self._solves += counts[SOLVES]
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

    def _recover(self) -> None:
        self._troubles += 1
        self.clock.counts["fallbacks"] += 1
        if self._troubles > FORGIVEN + self._solves // 10:
            self.basis = None
        else:
            self.basis = self._allocate()


def warm_up() -> None:
    LP(np.ones((1, 1)), np.zeros(2), np.ones(2), Clock()).maximize(np.ones(1))
