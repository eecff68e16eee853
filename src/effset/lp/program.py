"""An LP as compiled code sees it, whichever solver stands behind it."""

from typing import Self

import numpy as np

from effset.jit import lean_kernel
from effset.jit.bundle import Bundle
from effset.jit.lanes import padded
from effset.jit.pointers import call
from effset.model.arrays import Array, Indices
from effset.model.tolerances import FLAT, STEEP

OPTIMAL, INFEASIBLE, UNBOUNDED, TROUBLE = range(4)
AGAIN, STALE = range(4, 6)  # outcomes within a solve: it needs another round, or new factors too
SOLVES, PIVOTS, PAUSED = range(3)  # the entries of `Program.counts`
SIMPLEX, PENALTIES, BASIS, FALLBACK = range(4)  # and of `Program.addresses`
MAX_WORK = 1_000_000_000  # entries that one call of a simplex may read, so that it returns within a second


class Program(Bundle):
    """The arrays of an `LP`, which describes them, and the addresses of its solvers."""

    lower: Array
    upper: Array
    cost: Array  # with room for whole lanes
    cutoff: Array
    flatness: Array
    values: Array
    reduced: Array
    ray: Array
    losses: Array
    counts: Indices
    addresses: Indices

    @classmethod
    def of(cls, n: int, lower: Array, upper: Array) -> Self:
        vectors = np.zeros((5, len(lower)))
        vectors[0], vectors[1] = lower, upper
        settings = np.zeros(padded(n))[:n], np.array([-np.inf]), np.array([FLAT, STEEP])
        integers = np.zeros((2, 4), np.int64)
        return cls(*vectors[:2], *settings, *vectors[2:], np.zeros(2 * len(lower)), *integers)  # type: ignore[call-arg]


@lean_kernel
def solve(lp: Program) -> int:
    """`LP.solve` for kernels. TROUBLE means that it has raised an exception, which `Stepper` passes on."""
    outcome = solve_compiled(lp)
    return call(lp.addresses[FALLBACK], 0) if outcome == TROUBLE else outcome


@lean_kernel
def solve_compiled(lp: Program) -> int:
    return call(lp.addresses[SIMPLEX], lp.addresses[BASIS]) if lp.addresses[SIMPLEX] else TROUBLE


@lean_kernel
def effort(one: Program, other: Program, steps: int) -> int:
    """Return the work of some steps on two LPs, in units that take about equally long."""
    return steps + (one.counts[PIVOTS] + other.counts[PIVOTS]) // 4


@lean_kernel
def find_losses(lp: Program) -> bool:
    """After an optimal solve, bound what it costs to reach each side with a nonzero `losses`, if the solver can."""
    return lp.addresses[PENALTIES] != 0 and call(lp.addresses[PENALTIES], lp.addresses[BASIS]) != 0
