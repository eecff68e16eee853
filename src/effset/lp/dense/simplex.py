"""A warm-started primal and dual simplex with steepest-edge pricing. Every answer is checked against the data."""

import numpy as np

from effset.jit import kernel
from effset.jit.lanes import LANES, bits, load, store, where
from effset.lp.dense.basis import (
    DenseBasis,
    complete,
    find_column,
    find_row,
    reprice,
)
from effset.lp.dense.ratios import blocking_price, blocking_value
from effset.lp.dense.updates import exchange, refactorise
from effset.lp.pricing import choose_entering, choose_leaving
from effset.lp.program import AGAIN, INFEASIBLE, MAX_WORK, OPTIMAL, STALE, TROUBLE, UNBOUNDED
from effset.lp.solution import flat_price, is_steep, least_price, publish, take_bounds, take_cost
from effset.lp.vectors import add_multiple, clear, dot, largest
from effset.model.tolerances import CANCELLED, CLEAR, FEASIBLE, FLAT, PRICE_NOISE, ROUNDING, STEEP, TYPED

CUT_OFF = STALE + 1  # one more outcome within a solve
PATIENCE = 25  # pivots without progress before a perturbation
LEAD = 200  # once one simplex has made this many more of the recent pivots, it stops updating the other's norms
ROUNDS = 10


@kernel
def solve_dense(b: DenseBasis) -> int:
    """Reoptimise from the current basis after any change of bounds or cost. A TROUBLE that `is_paused` can resume."""
    lp, size, least = b.lp, len(b.lp.lower), least_price(b)
    lp.solves += 1
    work = len(b.dual.matrix.data) + len(b.dual.inverse.data) + 10 * size
    last = lp.pivots + min(20 * size + 200, MAX_WORK // work)
    if take_cost(b):
        b.has_drifted |= reprice(b, least / 100) > least
    outcome = STALE if b.wear > b.size + PATIENCE else AGAIN
    for _ in range(ROUNDS):
        if outcome == STALE:
            refactorise(b)
            reprice(b, least / 100)
        take_bounds(b)
        flat = flat_price(b, least)
        if not _seat(b, flat, False):
            return INFEASIBLE
        outcome = _dual(b, flat, last)
        if b.is_shifted:
            b.is_shifted, b.has_drifted = False, True
            clear(b.price)
            reprice(b, flat / 100)
        if outcome == OPTIMAL:
            outcome = _primal(b, flat, last)
        if outcome in (OPTIMAL, UNBOUNDED, CUT_OFF) and b.has_drifted:
            outcome = _confirm(b, outcome, least)
        if outcome == TROUBLE or (outcome == STALE and b.age == 0):
            break
        if outcome not in (AGAIN, STALE):
            publish(b)
            return OPTIMAL if outcome == CUT_OFF else outcome
    lp.is_paused = lp.pivots >= last
    return TROUBLE


@kernel
def _confirm(b: DenseBasis, outcome: int, least: float) -> int:
    """Recompute values and prices from the data, and pass on the outcome if they still show it."""
    if not (complete(b, b.level, CANCELLED, 0.0) <= FLAT + ROUNDING * largest(b.level)):
        return STALE
    if not (reprice(b, least / 100) <= least):
        return STALE
    if outcome != UNBOUNDED and is_steep(b):
        return TROUBLE
    b.has_drifted, flat = False, flat_price(b, least)
    if outcome == CUT_OFF:
        fails = choose_entering(b, 20 * flat) >= 0 or dot(b.lp.cost, b.level) > b.lp.cutoff
    else:
        fails = choose_leaving(b, 2 * _room(b)) >= 0 or (outcome == OPTIMAL and choose_entering(b, 2 * flat) >= 0)
    return AGAIN if fails else outcome


@kernel
def _room(b: DenseBasis) -> float:
    return FEASIBLE + ROUNDING * largest(b.level)


@kernel
def _seat(b: DenseBasis, flat: float, flipping: bool) -> bool:
    """Put each nonbasic variable on a bound: if `flipping`, on the one that its price prefers. Say if bounds agree."""
    moved = crossed = 0
    for j in range(0, len(b.level), LANES):
        low, high, value, price = load(b.low, j), load(b.high, j), load(b.level, j), load(b.price, j)
        nearest = where(value - low <= high - value, low, high)
        nearest = where(abs(nearest) < np.inf, nearest, 0.0)
        seat = where((price > flat) & (high < np.inf), high, where((price < -flat) & (low > -np.inf), low, nearest))
        if not flipping:
            seat = where((value <= low) | (value >= high), nearest, seat)
        seat = where(load(b.is_basic, j) > 0.0, value, seat)
        moved, crossed = moved | bits(seat != value), crossed | bits(low > high)
        store(b.level, j, where(low > high, value, seat))
    if moved or b.age == 0:
        b.has_drifted |= not (complete(b, b.level, CANCELLED, 0.0) <= FLAT)
    return not crossed


@kernel
def _step(b: DenseBasis, entering: int, leaving: int, bound: float, lead: int) -> int:
    """Move along the column until a variable is on `bound`, and pivot. `lead` is 1 in the primal, −1 in the dual."""
    pivot = b.column[leaving]
    if entering != leaving:
        if not (abs(b.row[entering] - pivot) <= TYPED * abs(pivot)):
            return STALE
        if b.age > 0 and b.wear > (0 if abs(pivot) < CLEAR else 2 * b.size + PATIENCE):
            return STALE
    add_multiple(b.level, (bound - b.level[leaving]) / pivot, b.column)
    b.level[leaving] = bound
    b.has_drifted = True
    if entering != leaving:
        b.primal_lead = min(max(b.primal_lead + lead, -2 * LEAD), 2 * LEAD)
        exchange(b, entering, leaving, lead > 0 or b.primal_lead > -LEAD, lead < 0 or b.primal_lead < LEAD)
    return OPTIMAL


@kernel
def _primal(b: DenseBasis, flat: float, last: int) -> int:
    room, stalled, shaken = _room(b), 0, False
    while b.lp.pivots < last:
        entering = choose_entering(b, flat)
        if entering < 0:
            return AGAIN if shaken else OPTIMAL
        price = b.price[entering]
        sign = 1.0 if price > 0 else -1.0
        if not (find_column(b, entering) <= FLAT):
            return STALE
        leaving, step = blocking_value(b, sign, room, FLAT)
        if leaving < 0:  # a ray that gains little must not owe that to entries which were ignored
            leaving, step = blocking_value(b, sign, room, min(FLAT, CLEAR * abs(price) / largest(b.lp.cost)))
        if leaving < 0:
            size = largest(b.column)
            if abs(price) <= PRICE_NOISE * largest(b.price) * size:  # the ray gains only rounding
                b.price[entering], b.has_drifted = 0.0, True
                last -= 1
                continue
            clear(b.lp.ray)
            add_multiple(b.lp.ray, sign / size, b.column[: len(b.lp.ray)])
            return AGAIN if shaken else UNBOUNDED if sign * dot(b.lp.cost, b.column) > flat / 2 else STALE
        if leaving != entering and not (find_row(b, leaving) <= FLAT):
            return STALE
        bound = b.high[leaving] if sign * b.column[leaving] > 0 else b.low[leaving]
        if _step(b, entering, leaving, bound, 1) == STALE:
            return STALE
        stalled = stalled + 1 if step <= room else 0
        if stalled > PATIENCE:
            stalled, shaken = 0, True
            _widen_bounds(b)
    return TROUBLE


@kernel
def _widen_bounds(b: DenseBasis) -> None:
    for j in range(0, len(b.level), LANES):
        low, high = load(b.low, j), load(b.high, j)
        shake = where(low < high, CLEAR * load(b.jitter, j) * load(b.is_basic, j), 0.0)
        store(b.low, j, low - shake)
        store(b.high, j, high + shake)


@kernel
def _dual(b: DenseBasis, flat: float, last: int) -> int:
    """Regain feasibility. Prices of the wrong sign are shifted, and left for the caller to restore."""
    room, stalled = _room(b), 0
    if choose_leaving(b, room) < 0:
        return OPTIMAL
    _seat(b, flat, True)
    shake = CLEAR * (largest(b.lp.cost) or 1.0)
    _shift_prices(b, -10 * flat, shake)
    while b.lp.pivots < last:
        leaving = choose_leaving(b, room)
        if leaving < 0:
            return OPTIMAL
        if not b.is_shifted and b.lp.cutoff > -np.inf and dot(b.lp.cost, b.level) <= b.lp.cutoff:
            return CUT_OFF
        if not (find_row(b, leaving) <= FLAT):
            return STALE
        bound = b.low[leaving] if b.level[leaving] < b.low[leaving] else b.high[leaving]
        sign = 1.0 if bound > b.level[leaving] else -1.0
        entering, step = blocking_price(b, sign, flat)
        if entering < 0:
            outcome = _judge_row(b, leaving, sign, bound, room)
            if outcome != AGAIN:
                return outcome
            last -= 1
        elif not (find_column(b, entering) <= FLAT) or _step(b, entering, leaving, bound, -1) == STALE:
            return STALE
        stalled = stalled + 1 if step <= flat else 0
        if stalled > PATIENCE:
            stalled = 0
            _shift_prices(b, shake, shake)
    return TROUBLE


@kernel
def _judge_row(b: DenseBasis, leaving: int, sign: float, bound: float, room: float) -> int:
    """No variable can take the leaving one's place. The LP is infeasible, unless the miss is drift or rounding."""
    b.has_drifted, size = True, largest(b.row)
    if size > STEEP:
        return TROUBLE
    b.level[leaving] = dot(b.row, b.level)
    miss = sign * (bound - b.level[leaving])
    error = CANCELLED * size * largest(b.level)  # from the residual that `find_row` allows
    return INFEASIBLE if miss > room + error else TROUBLE if miss > room else AGAIN


@kernel
def _shift_prices(b: DenseBasis, least: float, shake: float) -> None:
    """Make each nonbasic variable that costs less than `least` to move cost about `shake`."""
    for j in range(0, len(b.level), LANES):
        price, level = load(b.price, j), load(b.level, j)
        rising, falling = level < load(b.high, j), level > load(b.low, j)
        cheap = ((rising & (price > -least)) | (falling & (price < least))) & (load(b.is_basic, j) == 0.0)
        direction = where(falling, shake, 0.0) - where(rising, shake, 0.0)
        store(b.price, j, where(cheap, direction * load(b.jitter, j), price))
        b.is_shifted |= bits(cheap) != 0
