"""The primal simplex, with projected steepest-edge pricing (Forrest and Goldfarb, 1992) and Harris's ratio test."""

import numpy as np

from effset.jit import kernel
from effset.lp.pricing import choose_entering
from effset.lp.program import OPTIMAL, STALE, TROUBLE, UNBOUNDED
from effset.lp.solution import LEAST_NORM
from effset.lp.sparse.basis import SparseBasis, advance, entry_of, exchange, find_column, find_row
from effset.lp.sparse.factors import solve_transposed
from effset.lp.sparse.lists import dot_list, entries, gather, signed
from effset.lp.vectors import clear, largest
from effset.model.tolerances import CLEAR, DROP, FLAT, TYPED

STABLE = 0.005  # a tie in the ratio test may go to a pivot of this share of the largest
DRIFTED = 10.0  # a norm that is wrong by this factor calls for a new reference


@kernel
def primal(b: SparseBasis, flat: float, room: float, last: int) -> int:
    """Pivot from a feasible basis until it is optimal, or needs new factors, or the count of pivots is `last`."""
    while b.lp.pivots < last:
        if b.old_factors:
            return STALE
        entering = choose_entering(b, flat)
        if entering < 0:
            return OPTIMAL
        find_column(b, entering)
        outcome = _enter(b, entering, flat, room)
        if outcome != OPTIMAL:
            return outcome
    return TROUBLE


@kernel
def _enter(b: SparseBasis, entering: int, flat: float, room: float) -> int:
    """Follow an edge to its end."""
    f, column, sign = b.factors, b.column, 1.0 if b.price[entering] > 0 else -1.0
    own_bound = b.high[entering] if sign > 0 else b.low[entering]
    while True:
        entry, step = _blocking(b, sign, room, abs(own_bound - b.level[entering]))
        if step == np.inf:
            return _report_ray(b, entering, sign, flat)
        if entry < 0:
            advance(b, entering, sign * step)
            b.level[entering] = own_bound
            return OPTIMAL
        leaving, pivot = signed(f.variable[column.index[entry]]), column.value[entry]
        find_row(b, leaving)
        agrees = abs(entry_of(b.row, entering) - pivot) <= TYPED * abs(pivot)
        if agrees and (abs(pivot) > CLEAR or not f.updates):
            break
        if f.updates:
            return STALE
        if abs(pivot) > CLEAR:
            return TROUBLE
        column.value[entry] = 0.0  # new factors give it two values, so it is rounding error
    b.nudge[entering] = b.jitter[entering]
    if step <= room and b.low[leaving] < b.high[leaving]:
        _pass_nudges(b, entering, sign, b.nudge[leaving] / abs(pivot), room)
    advance(b, entering, sign * step)
    b.level[leaving] = b.low[leaving] if sign * pivot > 0 else b.high[leaving]
    _update_norms(b, entering, leaving, pivot)
    exchange(b, entering, leaving, pivot)
    return OPTIMAL


@kernel
def _slack(b: SparseBasis, variable: int, rate: float) -> float:
    place = np.uint64(variable)
    return max(b.level[place] - b.low[place] if rate > 0 else b.high[place] - b.level[place], 0.0)


@kernel
def _blocking(b: SparseBasis, sign: float, room: float, reach: float) -> tuple[int, float]:
    """Return the entry of the column whose variable first meets a bound, and the step; or −1 if none does in `reach`.

    Of several that are on their bounds already, the one with the least nudge leaves. That perturbs the LP by
    infinitesimals, which ends a stall and leaves nothing to be undone.
    """
    column, variables, near = b.column, b.factors.variable, b.terms
    limit, count = reach, np.uint64(0)
    for entry in range(column.starts[1]):
        speed = abs(column.value[entry])
        slack = _slack(b, variables[column.index[entry]], sign * column.value[entry])
        if slack <= limit * speed and speed > FLAT and slack < np.inf:
            near.index[count], near.value[count], count = entry, slack, count + np.uint64(1)
            limit = min(limit, (slack + room) / speed)
    if limit == reach:
        return -1, reach
    chosen, fastest = -1, 0.0
    for k in range(count):
        speed = abs(column.value[near.index[k]])
        if speed > fastest and near.value[k] <= (limit + DROP * limit) * speed:
            chosen, fastest = signed(k), speed
    if near.value[chosen] <= room:
        least = np.inf
        for k in range(count):
            speed, variable = abs(column.value[near.index[k]]), variables[column.index[near.index[k]]]
            nudge = b.nudge[variable] if b.low[variable] < b.high[variable] else 0.0
            if speed >= STABLE * fastest and near.value[k] <= min(limit * speed, room) and nudge + DROP < least * speed:
                chosen, least = signed(k), (nudge + DROP) / speed
    return signed(near.index[chosen]), near.value[chosen] / abs(column.value[near.index[chosen]])


@kernel
def _pass_nudges(b: SparseBasis, entering: int, sign: float, step: float, room: float) -> None:
    """Take the infinitesimal step of a degenerate pivot."""
    for slot, rate in entries(b.column, 0):
        variable, inward = b.factors.variable[slot], -sign * step * rate
        if b.level[variable] - b.low[variable] > room:
            inward = -inward if b.high[variable] - b.level[variable] <= room else 0.0
        nudge = b.nudge[variable] + inward
        b.nudge[variable] = nudge if CLEAR < nudge < 1 / CLEAR else b.jitter[variable]
    if CLEAR < step < 1 / CLEAR:
        b.nudge[entering] = step


@kernel
def _update_norms(b: SparseBasis, entering: int, leaving: int, pivot: float) -> None:
    f, norms, cross, by_row, length = b.factors, b.edge_norms, b.cross, b.sums, b.reference[entering]
    for slot, rate in entries(b.column, 0):
        value = rate * b.reference[f.variable[slot]]
        cross[slot], length = value, length + value * value
    if not (length <= DRIFTED * norms[entering] and norms[entering] <= DRIFTED * max(length, LEAST_NORM)):
        clear(cross)
        for j in range(len(norms)):
            norms[j], b.reference[j] = 1.0, 1.0 - b.is_basic[j]
        b.reference[entering], b.reference[leaving] = 0.0, 1.0
        return
    solve_transposed(f, cross, DROP, False)
    gather(cross, 0.0, b.terms, 0, True)
    for slot, value in entries(b.terms, 0):
        by_row[f.row_of_slot[slot]] = value
    inverse = 1.0 / pivot
    for entry in range(b.row.starts[1]):  # the hottest loop: `entries` would cost some 4% of a pivot here
        j, ratio = b.row.index[entry], b.row.value[entry] * inverse
        updated = norms[j] + ratio * (ratio * length - 2 * dot_list(by_row, b.columns, j))
        norms[j] = max(updated, b.reference[j] + b.reference[entering] * ratio * ratio, LEAST_NORM)
    norms[leaving] = max(length * inverse * inverse, LEAST_NORM)
    clear(by_row[: f.m])


@kernel
def _report_ray(b: SparseBasis, entering: int, sign: float, flat: float) -> int:
    """Write out an edge that has no end. If its gain is only rounding, forget its price instead."""
    lp = b.lp
    clear(lp.ray)
    lp.ray[entering] = sign
    for slot, rate in entries(b.column, 0):
        lp.ray[b.factors.variable[slot]] = -sign * rate
    gain, terms, size = 0.0, 0.0, largest(lp.ray)
    for j in range(len(lp.ray)):
        gain, terms = gain + b.priced[j] * lp.ray[j], terms + abs(b.priced[j] * lp.ray[j])
        lp.ray[j] /= size
    if gain > flat / 2 + FLAT * terms:
        return UNBOUNDED
    b.priced[entering] -= b.price[entering]
    b.price[entering] = 0.0
    return OPTIMAL
