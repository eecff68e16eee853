"""Harris's ratio tests, each in two sweeps over padded vectors. Basic variables have price 0, and the others rate 0."""

import numpy as np

from effset.jit import kernel
from effset.jit.lanes import LANES, at_least, at_most, counting, load, lowest, store, where
from effset.lp.dense.basis import DenseBasis
from effset.lp.pricing import winner
from effset.lp.vectors import largest
from effset.model.tolerances import DROP, FLAT, ROUNDING


@kernel
def blocking_value(b: DenseBasis, sign: float, room: float, negligible: float) -> tuple[int, float]:
    """Return the variable that first meets a bound along `sign` times the column, and the step; or −1."""
    limit, least = counting(np.inf, 0.0), negligible + DROP * largest(b.column)
    for j in range(0, len(b.level), LANES):
        rate, level = sign * load(b.column, j), load(b.level, j)
        slack = at_least(where(rate > 0.0, load(b.high, j) - level, level - load(b.low, j)), 0.0)
        speed = where(abs(rate) > least, abs(rate), 0.0)
        limit = at_most((slack + room) / speed, limit)
        store(b.work, j, speed)
        store(b.spare, j, slack)
    return _largest_pivot(b, lowest(limit))


@kernel
def blocking_price(b: DenseBasis, sign: float, flat: float) -> tuple[int, float]:
    """Of the variables that can move the row in the direction `sign`, return the cheapest and its cost; or −1."""
    limit, least = counting(np.inf, 0.0), FLAT + DROP * largest(b.row)
    for j in range(0, len(b.level), LANES):
        rate, level, price = sign * load(b.row, j), load(b.level, j), load(b.price, j)
        free = ((rate > least) & (level < load(b.high, j))) | ((rate < -least) & (level > load(b.low, j)))
        slack, speed = at_least(where(rate > 0.0, 0.0 - price, price), 0.0), where(free, abs(rate), 0.0)
        limit = at_most((slack + flat) / speed, limit)
        store(b.work, j, speed)
        store(b.spare, j, slack)
    return _largest_pivot(b, lowest(limit))


@kernel
def _largest_pivot(b: DenseBasis, limit: float) -> tuple[int, float]:
    """The second pass of Harris's ratio test: of the variables that block within the tolerance, take the fastest."""
    if limit == np.inf:
        return -1, np.inf
    best, chosen, limit = counting(0.0, 0.0), counting(-1.0, 0.0), limit * (1 + ROUNDING)
    for j in range(0, len(b.work), LANES):
        speed = where(load(b.spare, j) <= limit * load(b.work, j), load(b.work, j), 0.0)
        best, chosen = at_least(speed, best), where(speed > best, counting(j, 1.0), chosen)
    variable = winner(best, chosen)
    return variable, b.spare[variable] / b.work[variable]
