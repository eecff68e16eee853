"""An LP as compiled code sees it, whichever solver stands behind it."""

from typing import Self

import numpy as np

from effset.jit import kernel
from effset.jit.bundle import Bundle
from effset.jit.lanes import padded
from effset.jit.pointers import call
from effset.model.arrays import Array
from effset.model.tolerances import FLAT, STEEP

OPTIMAL, INFEASIBLE, UNBOUNDED, TROUBLE = range(4)
AGAIN, STALE = range(4, 6)  # outcomes within a solve: it needs another round, or new factors too
MAX_WORK = 1_000_000_000  # entries that one call of a simplex may read, so that it returns within a second


class Program(Bundle):
    """The arrays of an `LP`, which describes them, its settings, and the way to its solvers."""

    lower: Array
    upper: Array
    values: Array
    reduced: Array
    ray: Array
    cost: Array  # with room for whole lanes
    losses: Array  # by side; see `find_losses`

    flat: float = FLAT  # a reduced cost below this share of the largest cost counts as zero
    steep: float = STEEP  # and with one above this, a compiled simplex leaves the LP to HiGHS
    cutoff: float = -np.inf  # a solve may stop, as OPTIMAL, at infeasible `values` that show the optimum to be lower

    solves: int = 0  # since `LP` has last collected the counts
    pivots: int = 0
    is_paused: bool = False  # the last TROUBLE only means that the simplex had made as many pivots as one call may

    basis: int = 0  # the address of a bundle
    simplex: int = 0  # and of two functions on it, or 0
    penalties: int = 0
    fallback: int = 0  # that of `LP.solve`

    @classmethod
    def of(cls, n: int, lower: Array, upper: Array) -> Self:
        vectors = np.zeros((5, len(lower)))
        vectors[0], vectors[1] = lower, upper
        return cls(*vectors, cost=np.zeros(padded(n))[:n], losses=np.zeros(2 * len(lower)))  # type: ignore[misc]


@kernel
def solve(lp: Program) -> int:
    """`LP.solve` for kernels. TROUBLE means that it has raised an exception, which `Stepper` passes on."""
    outcome = solve_compiled(lp)
    return call(lp.fallback, 0) if outcome == TROUBLE else outcome


@kernel
def solve_compiled(lp: Program) -> int:
    return call(lp.simplex, lp.basis) if lp.simplex else TROUBLE


@kernel
def effort(one: Program, other: Program, steps: int) -> int:
    """Return the work of some steps on two LPs, in units that take about equally long."""
    return steps + (one.pivots + other.pivots) // 4


@kernel
def find_losses(lp: Program) -> bool:
    """After an optimal solve, bound what it costs to reach each side with a nonzero `losses`, if the solver can."""
    return lp.penalties != 0 and call(lp.penalties, lp.basis) != 0
