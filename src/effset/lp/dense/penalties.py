"""Driebeek's penalties: what one dual pivot shows of the cost of moving a variable to a bound."""

import numpy as np

from effset.jit import kernel
from effset.jit.lanes import LANES, at_least, counting, highest, load, store, where
from effset.lp.dense.basis import DenseBasis, find_row
from effset.lp.solution import least_price
from effset.model.tolerances import CLEAR, FLAT, TYPED


@kernel
def penalise(b: DenseBasis) -> int:
    """See `find_losses`."""
    losses = b.lp.losses
    _weigh_prices(b)
    for side in range(len(losses)):
        if losses[side]:  # the margin is there because a penalty is not checked against the data, as a solve is
            losses[side] = _penalty(b, side >> 1, side & 1) / (1 + TYPED)
    return 1


@kernel
def _weigh_prices(b: DenseBasis) -> None:
    """Store how far a unit of loss moves each variable, up and down."""
    flat = least_price(b)
    for j in range(0, len(b.level), LANES):
        reach, level = 1.0 / (abs(load(b.price, j)) + flat), load(b.level, j)
        store(b.work, j, where(level < load(b.high, j), reach, 0.0))
        store(b.spare, j, where(level > load(b.low, j), 0.0 - reach, 0.0))


@kernel
def _penalty(b: DenseBasis, variable: int, upward: int) -> float:
    """Return at least what the objective loses when a variable is pushed onto its upper or its lower bound."""
    distance = b.high[variable] - b.level[variable] if upward else b.level[variable] - b.low[variable]
    if not CLEAR < distance < np.inf:
        return 0.0
    if not b.is_basic[variable]:
        return abs(b.price[variable]) * distance
    if not (find_row(b, variable) <= FLAT):
        return 0.0
    rates, sign = counting(1e-300, 0.0), 2.0 * upward - 1
    for j in range(0, len(b.level), LANES):
        rate = sign * load(b.row, j)
        rates = at_least(at_least(rate * load(b.work, j), rate * load(b.spare, j)), rates)
    return (distance - CLEAR) / highest(rates)
