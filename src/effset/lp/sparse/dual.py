"""The dual simplex, with steepest-edge pricing and a ratio test that flips bounds.

It only has to find a feasible basis, so it shifts the costs as it likes.
"""

import numpy as np

from effset.jit import kernel
from effset.lp.pricing import choose_leaving
from effset.lp.program import INFEASIBLE, OPTIMAL, STALE, TROUBLE
from effset.lp.sparse.basis import SparseBasis, advance, entry_of, exchange, find_column, find_row, move_basics, scatter
from effset.lp.sparse.factors import solve
from effset.lp.sparse.lists import entries, signed
from effset.lp.vectors import clear, largest
from effset.model.tolerances import CLEAR, DROP, FLAT, ROUNDING, STEEP, TYPED

SHAKE = 1e-5  # of the largest cost: the least that a move costs after the shift, so that no ties stall the method
LEAST_NORM = 1e-4
WEAK = 0.01  # bounds are not flipped if that leaves a pivot of only this share of one passed over


@kernel
def dual(b: SparseBasis, room: float, last: int) -> int:
    """Pivot until the basis is feasible, or needs new factors, or the count of pivots is `last`."""
    shake = SHAKE * (largest(b.priced) or 1.0)
    _shift_costs(b, shake)
    while b.lp.pivots < last:
        if b.old_factors:
            return STALE
        leaving = choose_leaving(b, room)
        if leaving < 0:
            return OPTIMAL
        outcome = _leave(b, leaving, room, shake / 1000)
        if outcome != OPTIMAL:
            return outcome
    return TROUBLE


@kernel
def _shift_costs(b: SparseBasis, shake: float) -> None:
    """Make every move of a nonbasic variable cost something: by a flip to its other bound, or else by a new cost."""
    has_flipped = False
    for j in range(len(b.price)):
        if b.is_basic[j] or b.low[j] == b.high[j]:
            continue
        direction = 1.0 * (b.level[j] > b.low[j]) - (b.level[j] < b.high[j])
        if direction * b.price[j] < -shake and b.high[j] - b.low[j] < 1 / CLEAR:
            _flip(b, j)
            has_flipped = True
        elif direction * b.price[j] < shake / 1000:
            b.priced[j] += direction * shake * b.jitter[j] - b.price[j]
            b.price[j] = direction * shake * b.jitter[j]
    if has_flipped:
        move_basics(b, DROP)


@kernel
def _flip(b: SparseBasis, variable: int) -> None:
    other = b.low[variable] if b.level[variable] > b.low[variable] else b.high[variable]
    scatter(b, variable, other - b.level[variable])
    b.level[variable], b.old_values = other, True


@kernel
def _leave(b: SparseBasis, leaving: int, room: float, flat: float) -> int:
    f, cross = b.factors, b.cross
    bound = b.low[leaving] if b.level[leaving] < b.low[leaving] else b.high[leaving]
    sign, length = 1.0 if bound > b.level[leaving] else -1.0, 0.0
    find_row(b, leaving)
    for slot, value in entries(b.terms, 0):
        cross[slot], length = value, length + value**2
    entering, flips = _blocking(b, sign, abs(bound - b.level[leaving]) - room, flat)
    if entering >= 0:
        find_column(b, entering)
    pivot = entry_of(b.column, b.slot[leaving]) if entering >= 0 else 0.0
    agrees = entering >= 0 and abs(entry_of(b.row, entering) - pivot) <= TYPED * abs(pivot)
    if not agrees or (f.updates and abs(pivot) <= CLEAR):
        clear(cross)
        if f.updates:
            return STALE
        return TROUBLE if entering >= 0 and abs(pivot) > CLEAR else _judge_row(b, leaving, sign, bound, room)
    for k in range(flips):
        _flip(b, b.row.index[b.terms.index[k]])
    if flips:
        move_basics(b, DROP)
    if sign * pivot * b.price[entering] < 0:  # the ratio test let this price have the wrong sign
        b.priced[entering] -= b.price[entering]
        b.price[entering] = 0.0
    advance(b, entering, (b.level[leaving] - bound) / pivot)
    b.level[leaving] = bound
    solve(f, cross, DROP, False)
    for slot, rate in entries(b.column, 0):
        j, ratio = f.variable[slot], rate / pivot
        b.row_norms[j] = max(b.row_norms[j] + ratio * (ratio * length - 2 * cross[slot]), LEAST_NORM)
    clear(cross)
    b.row_norms[entering], b.edge_norms[leaving] = max(length / pivot**2, LEAST_NORM), 1.0
    exchange(b, entering, leaving, pivot)
    return OPTIMAL


@kernel
def _blocking(b: SparseBasis, sign: float, miss: float, flat: float) -> tuple[int, int]:
    """Return the entering variable or −1, and how many of the row's entries, listed in `terms`, flip before it.

    The variables that can lessen the miss come in groups of about equal cost. A group flips if that leaves some miss.
    """
    row, order, costs, count = b.row, b.terms.index, b.terms.value, np.uint64(0)
    limit = np.inf
    for entry in range(row.starts[1]):
        j, rate = row.index[entry], -sign * row.value[entry]
        if abs(rate) > FLAT and (b.level[j] < b.high[j] if rate > 0 else b.level[j] > b.low[j]):
            order[count], costs[count] = entry, max(-b.price[j] if rate > 0 else b.price[j], 0.0)
            limit, count = min(limit, (costs[count] + flat) / abs(rate)), count + np.uint64(1)
    chosen, flips, fastest, done = -1, 0, 0.0, 0
    while done < count and (miss > 0 or chosen < 0):
        end, best, speed, further = done, -1, 0.0, np.inf
        for k in range(done, signed(count)):
            entry, cost = order[k], costs[k]
            j, rate = row.index[entry], abs(row.value[entry])
            if cost > (limit + DROP * limit) * rate:
                further = min(further, (cost + flat) / rate)
                continue
            order[k], costs[k], order[end], costs[end], end = order[end], costs[end], entry, cost, end + 1
            miss -= rate * (b.high[j] - b.low[j])
            if rate > speed:
                best, speed = signed(j), rate
        if speed >= WEAK * fastest:
            chosen, flips, fastest = best, done, max(speed, fastest)
        done, limit = end, further
    return chosen, flips


@kernel
def _judge_row(b: SparseBasis, leaving: int, sign: float, bound: float, room: float) -> int:
    """No variable can take the leaving one's place. That proves the LP infeasible, unless the miss is rounding."""
    best = terms = steepest = 0.0
    for j, entry in entries(b.row, 0):
        rate = -sign * entry
        value = b.level[j] if abs(rate) <= FLAT else b.high[j] if rate > 0 else b.low[j]
        value = value if abs(value) < np.inf or abs(rate) > CLEAR else b.level[j]
        best, terms, steepest = best + rate * value, terms + abs(rate * value), max(steepest, abs(rate))
    if steepest > STEEP or terms == np.inf:
        return TROUBLE
    if sign * bound - best > 10 * room + ROUNDING * terms:
        return INFEASIBLE
    if abs(b.level[leaving] - bound) > 100 * room + 10 * ROUNDING * terms:
        return TROUBLE
    b.low[leaving], b.high[leaving] = min(b.low[leaving], b.level[leaving]), max(b.high[leaving], b.level[leaving])
    return OPTIMAL
