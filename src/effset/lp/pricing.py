"""The simplex's choices: which variable enters, and which leaves. Each is one or two sweeps over padded vectors.

No sweep asks which variables are basic: those have price 0, and the others lie within their bounds and do not move.
"""

from typing import Any

import numpy as np

from effset.jit import lean_kernel
from effset.jit.lanes import LANES, at_least, at_most, counting, highest, load, lowest, store, where
from effset.lp.basis import DUST, ROUNDING, Basis
from effset.lp.vectors import largest

NEGLIGIBLE = 1e-11  # a ratio test ignores smaller entries


@lean_kernel
def choose_entering(b: Basis, flat: float) -> int:
    """Return the variable with the steepest improving edge, or −1."""
    best, chosen = counting(0.0, 0.0), counting(-1.0, 0.0)
    for j in range(0, len(b.price), LANES):
        price, level = load(b.price, j), load(b.level, j)
        improving = ((price > flat) & (level < load(b.high, j))) | ((price < -flat) & (level > load(b.low, j)))
        score = where(improving, price * price / load(b.primal.norms, j), 0.0)
        best, chosen = at_least(score, best), where(score > best, counting(j, 1.0), chosen)
    return _winner(best, chosen)


@lean_kernel
def choose_leaving(b: Basis, room: float) -> int:
    """Return the variable that misses a bound most steeply, or −1."""
    best, chosen = counting(0.0, 0.0), counting(-1.0, 0.0)
    for j in range(0, len(b.level), LANES):
        miss = at_least(load(b.low, j) - load(b.level, j), load(b.level, j) - load(b.high, j))
        score = where(miss > room, miss * miss / load(b.dual.norms, j), 0.0)
        best, chosen = at_least(score, best), where(score > best, counting(j, 1.0), chosen)
    return _winner(best, chosen)


@lean_kernel
def blocking_value(b: Basis, sign: float, room: float, negligible: float) -> tuple[int, float]:
    """Return the variable that first meets a bound along `sign` times the column, and the step; or −1."""
    limit, least = counting(np.inf, 0.0), negligible + DUST * largest(b.column)
    for j in range(0, len(b.level), LANES):
        rate, level = sign * load(b.column, j), load(b.level, j)
        slack = at_least(where(rate > 0.0, load(b.high, j) - level, level - load(b.low, j)), 0.0)
        speed = where(abs(rate) > least, abs(rate), 0.0)
        limit = at_most((slack + room) / speed, limit)
        store(b.work, j, speed)
        store(b.spare, j, slack)
    return _largest_pivot(b, lowest(limit))


@lean_kernel
def blocking_price(b: Basis, sign: float, flat: float) -> tuple[int, float]:
    """Of the variables that can move the row in the direction `sign`, return the cheapest and its cost; or −1."""
    limit, least = counting(np.inf, 0.0), NEGLIGIBLE + DUST * largest(b.row)
    for j in range(0, len(b.level), LANES):
        rate, level, price = sign * load(b.row, j), load(b.level, j), load(b.price, j)
        free = ((rate > least) & (level < load(b.high, j))) | ((rate < -least) & (level > load(b.low, j)))
        slack, speed = at_least(where(rate > 0.0, 0.0 - price, price), 0.0), where(free, abs(rate), 0.0)
        limit = at_most((slack + flat) / speed, limit)
        store(b.work, j, speed)
        store(b.spare, j, slack)
    return _largest_pivot(b, lowest(limit))


@lean_kernel
def _largest_pivot(b: Basis, limit: float) -> tuple[int, float]:
    """The second pass of Harris's ratio test: of the variables that block within the tolerance, take the fastest."""
    if limit == np.inf:
        return -1, np.inf
    best, chosen, limit = counting(0.0, 0.0), counting(-1.0, 0.0), limit * (1 + ROUNDING)
    for j in range(0, len(b.work), LANES):
        speed = where(load(b.spare, j) <= limit * load(b.work, j), load(b.work, j), 0.0)
        best, chosen = at_least(speed, best), where(speed > best, counting(j, 1.0), chosen)
    winner = _winner(best, chosen)
    return winner, b.spare[winner] / b.work[winner]


@lean_kernel
def _winner(best: Any, chosen: Any) -> int:
    return int(highest(where(best == highest(best), chosen, -1.0)))
