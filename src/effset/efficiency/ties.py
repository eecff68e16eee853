"""Breaking the tie when a weighted sum has many optima: fix what its reduced costs fix, and maximise another sum.

Each stage judges reduced costs by its own criteria, so a small weight cannot hide a loss.
"""

from typing import Self

import numpy as np

from effset.jit import kernel
from effset.jit.bundle import Bundle
from effset.jit.lanes import LANES, aligned_zeros, counting, load, padded, store, where
from effset.lp.program import OPTIMAL, Program, solve
from effset.lp.vectors import clear, copy, largest
from effset.model.arrays import Array
from effset.model.tolerances import CANCELLED, FLAT, ROUNDING, SAFE_WEIGHT
from effset.reduce.standard import Form


class Ties(Bundle):
    """The kernels here take an LP over the region, and leave it with the region's bounds."""

    criteria: Array  # padded
    lower: Array
    upper: Array
    stage: Array  # the weights of one solve
    weights: Array  # those for which the point is optimal after all stages so far
    prices: Array  # and their reduced costs

    @classmethod
    def of(cls, form: Form) -> Self:
        criteria, vectors = aligned_zeros(form.p, padded(form.n)), np.zeros((3, len(form.lower)))
        criteria[:, : form.n], vectors[0], vectors[1] = form.criteria, form.lower, form.upper
        return cls(criteria, vectors[0], vectors[1], np.zeros(form.p), np.zeros(form.p), vectors[2])


@kernel
def weigh(ties: Ties, weights: Array, cost: Array) -> None:
    """Set an LP's cost to λC. What is left of a cancellation is cleared, as the LP would optimise that noise."""
    for j in range(0, ties.criteria.shape[1], LANES):
        total = size = counting(0.0, 0.0)
        for i in range(len(weights)):
            term = weights[i] * load(ties.criteria, (i, j))
            total, size = total + term, size + abs(term)
        store(cost, j, where(abs(total) > CANCELLED * size, total, 0.0))


@kernel
def make_efficient(lp: Program, ties: Ties, weights: Array, last: int) -> int:
    """Move from an optimum for `weights`, which sum to 1, to an efficient one, and leave its proof in `ties.weights`.

    The criteria with little or no weight break the tie together, and then criterion `last`, unless that is −1.
    """
    outcome, p = OPTIMAL, len(weights)
    clear(ties.weights)
    clear(ties.prices)
    copy(ties.stage, weights, p)
    _hold(lp, ties)
    for final in range(2):
        for i in range(p):
            ties.stage[i] = i == last if final else weights[i] < SAFE_WEIGHT and i != last
        if outcome == OPTIMAL and largest(ties.stage):
            outcome = _next_stage(lp, ties)
    release(lp, ties)
    return outcome


@kernel
def maximize_in_turn(lp: Program, ties: Ties, first: int) -> int:
    """Maximise one criterion, and then the others in their order. Return the outcome of the last stage."""
    outcome = OPTIMAL
    clear(ties.weights)
    clear(ties.prices)
    for turn in range(len(ties.stage)):
        if outcome == OPTIMAL:
            clear(ties.stage)
            ties.stage[first if turn == 0 else turn - (turn <= first)] = 1.0
            outcome = _next_stage(lp, ties)
    release(lp, ties)
    return outcome


@kernel
def release(lp: Program, ties: Ties) -> None:
    copy(lp.lower, ties.lower, len(lp.lower))
    copy(lp.upper, ties.upper, len(lp.upper))


@kernel
def _next_stage(lp: Program, ties: Ties) -> int:
    weigh(ties, ties.stage, lp.cost)
    outcome = solve(lp)
    if outcome == OPTIMAL:
        _hold(lp, ties)
    return outcome


@kernel
def _hold(lp: Program, ties: Ties) -> None:
    """Fix the variables that this stage prices, and add as much of its weights as keeps the earlier ones priced."""
    prices, reduced, least, step = ties.prices, lp.reduced, least_price(lp), 1.0
    for k in range(len(prices)):
        if prices[k] * reduced[k] < 0 and ties.lower[k] < ties.upper[k]:
            step = min(step, -prices[k] / (2 * reduced[k]))
    for k in range(len(prices)):
        if lp.lower[k] == lp.upper[k] or abs(reduced[k]) > least:
            prices[k] += step * reduced[k]
            lp.lower[k] = lp.upper[k] = lp.values[k] if lp.lower[k] < lp.upper[k] else lp.lower[k]
    for i in range(len(ties.stage)):
        ties.weights[i] += step * ties.stage[i]


@kernel
def least_price(lp: Program) -> float:
    """Return the size above which a reduced cost is one that the solve has respected, and not rounding."""
    return 4 * FLAT * largest(lp.cost) + ROUNDING * largest(lp.reduced)
