"""A warm-started primal and dual simplex on a dense tableau. Every answer is checked against the original data."""

import numpy as np

from effset.jit import lean_kernel
from effset.lp.tableau import (
    AGE,
    PIVOTS,
    SEED,
    SOLVES,
    Tableau,
    column_error,
    dot,
    fill,
    largest,
    pivot,
    refactorise,
    reprice,
    row_error,
)
from effset.model.arrays import Array

OPTIMAL, INFEASIBLE, UNBOUNDED, TROUBLE, AGAIN, STALE, CUT_OFF = range(7)  # callers see the first four

FEASIBLE = 1e-9  # a bound may be missed by this much
ROUNDING = 1e-13  # and by this share of the largest value, which rounding cannot avoid
NEGLIGIBLE = 1e-11  # a ratio test ignores smaller entries
SAFE_PIVOT = 1e-7  # a smaller pivot may be accumulated error, so only a fresh tableau is trusted with it
LEAST_PIVOT = 1e-9
RESIDUAL = 2e-12  # a larger mean residual calls for a refactorisation
FRESH_RESIDUAL = 1e-10  # and right after one, for HiGHS
SHAKE = 1e-7  # the size of the perturbations that end a stall
PATIENCE = 25  # pivots without progress before a perturbation
ROUNDS = 8
MAX_WORK = 1e9  # entries that one solve may update, so that it returns within a second


@lean_kernel
def solve_tableau(t: Tableau) -> int:
    """Reoptimise from the current basis after any change of bounds or cost."""
    m, n = t.table.shape
    t.counters[SOLVES] += 1
    last = t.counters[PIVOTS] + int(min(20.0 * (m + n) + 200, MAX_WORK / (m * n + 1)))
    for k in range(n + m):
        if t.lower[k] > t.upper[k]:
            return INFEASIBLE
    changed = False
    for j in range(n):
        changed |= t.cost[j] != t.priced[j]
    if changed:
        reprice(t)
    flat = t.flatness[0] * largest(t.cost)
    for _ in range(ROUNDS):
        _seat(t, flat, False)
        outcome = _dual(t, flat, last)
        if outcome == OPTIMAL:
            outcome = _primal(t, flat, last)
        if outcome == TROUBLE:
            break
        if outcome != AGAIN and outcome != STALE:
            if _publish(t, outcome) <= (RESIDUAL if t.counters[AGE] > 10 else FRESH_RESIDUAL):
                return OPTIMAL if outcome == CUT_OFF else outcome
            if t.counters[AGE] == 0:
                break
        if outcome != AGAIN:
            refactorise(t)
    return TROUBLE


@lean_kernel
def _publish(t: Tableau, outcome: int) -> float:
    """Write values and reduced costs in the variables' order, and return the residual of what the outcome rests on."""
    n = len(t.price)
    if outcome == INFEASIBLE:
        return row_error(t, t.ray, False)
    for k in range(len(t.variable)):
        t.values[t.variable[k]] = t.level[k]
        t.reduced[t.variable[k]] = t.price[k] if k < n else 0.0
    error = column_error(t, t.values)
    return error + (column_error(t, t.ray) if outcome == UNBOUNDED else row_error(t, t.reduced, True))


@lean_kernel
def _seat(t: Tableau, flat: float, flipping: bool) -> None:
    """Load the true bounds and put each nonbasic variable on one: if `flipping`, on the one that its price prefers."""
    m, n = t.table.shape
    for k in range(n + m):
        t.low[k], t.high[k] = t.lower[t.variable[k]], t.upper[t.variable[k]]
    count = 0
    for j in range(n):
        low, high, value = t.low[j], t.high[j], t.level[j]
        if not flipping and (value <= low or value >= high):
            value = min(max(value, low), high)
        elif t.price[j] > flat and high < np.inf:
            value = high
        elif t.price[j] < -flat and low > -np.inf:
            value = low
        elif low == -np.inf and high == np.inf:
            value = 0.0
        else:
            value = low if value - low <= high - value else high
        if value != t.level[j]:
            t.moved[count], t.work[count], t.level[j] = j, value - t.level[j], value
            count += 1
    for i in range(m if count else 0):
        if 6 * count > n:
            t.level[n + i] = dot(t.table[i], t.level)
        else:
            for k in range(count):
                t.level[n + i] += t.table[i, t.moved[k]] * t.work[k]


@lean_kernel
def _jitter(t: Tableau) -> float:
    """Return a pseudo-random number between 1 and 2."""
    t.counters[SEED] = t.counters[SEED] * 48271 % 2147483647
    return 1.0 + t.counters[SEED] / 2147483647


@lean_kernel
def _objective(t: Tableau) -> float:
    return dot(t.price, t.level)


@lean_kernel
def _move(t: Tableau, column: int, step: float) -> None:
    m, n = t.table.shape
    t.level[column] += step
    for i in range(m):
        t.level[n + i] += step * t.table[i, column]


@lean_kernel
def _distrust(t: Tableau, row: int, column: int) -> int:
    size = abs(t.table[row, column])
    if size < SAFE_PIVOT and t.counters[AGE] > 0:
        return STALE
    return OPTIMAL if size >= LEAST_PIVOT else TROUBLE


@lean_kernel
def _primal(t: Tableau, flat: float, last: int) -> int:
    m, n = t.table.shape
    room = FEASIBLE + ROUNDING * largest(t.level)
    objective, stalled, shaken = _objective(t), 0, False
    while t.counters[PIVOTS] < last:
        column = _entering(t, flat)
        if column < 0 or objective >= t.window[1]:
            return AGAIN if shaken else OPTIMAL
        sign = 1.0 if t.price[column] > 0 else -1.0
        row, step = _blocking_row(t, column, sign, room)
        span = t.high[column] - t.low[column]
        if row < 0 and span == np.inf:
            size = 1.0
            for i in range(m):
                size = max(size, abs(t.table[i, column]))
            fill(t.ray, 0.0)
            t.ray[t.variable[column]] = sign / size
            for i in range(m):
                t.ray[t.variable[n + i]] = sign * t.table[i, column] / size
            return AGAIN if shaken else UNBOUNDED
        objective += min(step, span) * abs(t.price[column])
        if span <= step:
            _move(t, column, sign * span)
            t.level[column] = t.high[column] if sign > 0 else t.low[column]
            continue
        verdict = _distrust(t, row, column)
        if verdict != OPTIMAL:
            return verdict
        bound = t.high[n + row] if sign * t.table[row, column] > 0 else t.low[n + row]
        _move(t, column, (bound - t.level[n + row]) / t.table[row, column])
        t.level[n + row] = bound
        pivot(t, row, column)
        stalled = stalled + 1 if step <= room else 0
        if stalled > PATIENCE:
            stalled, shaken = 0, True
            for k in range(n, n + m):
                if t.low[k] < t.high[k]:
                    t.low[k] -= SHAKE * _jitter(t)
                    t.high[k] += SHAKE * _jitter(t)
    return TROUBLE


@lean_kernel
def _entering(t: Tableau, flat: float) -> int:
    """Return the steepest improving column, or −1."""
    column, best = -1, 0.0
    for j in range(len(t.price)):
        price = t.price[j]
        improving = ((price > flat) & (t.level[j] < t.high[j])) | ((price < -flat) & (t.level[j] > t.low[j]))
        if (price * price if improving else 0.0) > best * max(t.norms[j], 1.0):
            column, best = j, price * price / max(t.norms[j], 1.0)
    return column


@lean_kernel
def _blocking_row(t: Tableau, column: int, sign: float, room: float) -> tuple[int, float]:
    """Harris's ratio test: of the rows that block within the tolerance, take the one with the largest pivot."""
    m, n = t.table.shape
    speed, slack, limit = t.work, t.spare, np.inf
    for i in range(m):
        rate = sign * t.table[i, column]
        speed[i] = abs(rate)
        slack[i] = t.high[n + i] - t.level[n + i] if rate > 0 else t.level[n + i] - t.low[n + i]
        if speed[i] > NEGLIGIBLE and max(slack[i], 0.0) + room < limit * speed[i]:
            limit = (max(slack[i], 0.0) + room) / speed[i]
    return _best_pivot(speed, slack, m, limit)


@lean_kernel
def _best_pivot(speed: Array, slack: Array, count: int, limit: float) -> tuple[int, float]:
    best, size, limit = -1, NEGLIGIBLE, limit * (1 + ROUNDING)
    for k in range(count if limit < np.inf else 0):
        if (speed[k] > size) & (slack[k] <= limit * speed[k]):
            best, size = k, speed[k]
    return best, (np.inf if best < 0 else max(slack[best], 0.0) / size)


@lean_kernel
def _dual(t: Tableau, flat: float, last: int) -> int:
    """Regain feasibility. Prices of the wrong sign are shifted for the time being, and then restored."""
    n = len(t.price)
    room = FEASIBLE + ROUNDING * largest(t.level)
    if _leaving(t, room) < 0:
        return OPTIMAL
    _seat(t, flat, True)
    shake = SHAKE * (largest(t.cost) if flat > 0 else 1.0)
    shifted = _shift_prices(t, -10 * flat, shake)
    outcome, stalled = TROUBLE, 0
    while t.counters[PIVOTS] < last:
        row = _leaving(t, room)
        if row < 0:
            outcome = OPTIMAL
            break
        if not shifted and t.window[0] > -np.inf and _objective(t) <= t.window[0]:
            return CUT_OFF
        bound = t.low[n + row] if t.level[n + row] < t.low[n + row] else t.high[n + row]
        column, step = _blocking_column(t, row, 1.0 if bound > t.level[n + row] else -1.0, flat)
        if column < 0:
            fill(t.ray, 0.0)
            t.ray[t.variable[n + row]] = -1.0
            for j in range(n):
                t.ray[t.variable[j]] = t.table[row, j]
            marginal = abs(bound - t.level[n + row]) < 100 * room  # this may be drift in the basic values
            outcome = STALE if marginal and t.counters[AGE] > 0 else INFEASIBLE
            break
        verdict = _distrust(t, row, column)
        if verdict != OPTIMAL:
            return verdict
        _move(t, column, (bound - t.level[n + row]) / t.table[row, column])
        t.level[n + row] = bound
        pivot(t, row, column)
        stalled = stalled + 1 if step <= flat else 0
        if stalled > PATIENCE:
            shifted |= _shift_prices(t, shake, shake)
            stalled = 0
    if shifted:
        reprice(t)
    return outcome


@lean_kernel
def _shift_prices(t: Tableau, least: float, shake: float) -> bool:
    """Make each column that costs less than `least` to move cost about `shake`. Return whether any changed."""
    shifted = False
    for j in range(len(t.price)):
        rising, falling = t.level[j] < t.high[j], t.level[j] > t.low[j]
        if (rising and -t.price[j] < least) or (falling and t.price[j] < least):
            t.price[j] = (1.0 * falling - 1.0 * rising) * shake * _jitter(t)
            shifted = True
    return shifted


@lean_kernel
def _leaving(t: Tableau, room: float) -> int:
    """Return the most steeply violated row, or −1."""
    m, n = t.table.shape
    row, best = -1, 0.0
    for i in range(m):
        miss = max(t.low[n + i] - t.level[n + i], t.level[n + i] - t.high[n + i])
        if (miss > room) & (miss * miss > best * t.norms[n + i]):
            row, best = i, miss * miss / t.norms[n + i]
    return row


@lean_kernel
def _blocking_column(t: Tableau, row: int, sign: float, flat: float) -> tuple[int, float]:
    """Harris's ratio test on the prices, among the columns that move the row in the direction `sign`."""
    n = len(t.price)
    speed, slack, source, limit = t.work, t.spare, t.table[row], np.inf
    for j in range(n):
        rate = sign * source[j]
        free = ((rate > 0) & (t.level[j] < t.high[j])) | ((rate < 0) & (t.level[j] > t.low[j]))
        speed[j] = abs(rate) if free else 0.0
        slack[j] = -t.price[j] if rate > 0 else t.price[j]
    for j in range(n):
        if (speed[j] > NEGLIGIBLE) & (max(slack[j], 0.0) + flat < limit * speed[j]):
            limit = (max(slack[j], 0.0) + flat) / speed[j]
    return _best_pivot(speed, slack, n, limit)


@lean_kernel
def tableau_penalties(t: Tableau, losses: Array) -> None:
    """After an optimal solve, bound from below what it costs to push each variable onto each of its bounds.

    These are Driebeek's penalties, the loss in one dual pivot. Entry 2k is for the lower bound of variable k, and
    2k + 1 for its upper bound.
    """
    m, n = t.table.shape
    rise, fall, flat = t.work, t.spare, t.flatness[0] * largest(t.cost) + 1e-300
    for j in range(n):
        price = abs(t.price[j])
        rise[j] = 1 / (price + flat) if t.level[j] < t.high[j] else 0.0
        fall[j] = -1 / (price + flat) if t.level[j] > t.low[j] else 0.0
        losses[2 * t.variable[j]] = price * (t.level[j] - t.low[j]) if t.low[j] > -np.inf else 0.0
        losses[2 * t.variable[j] + 1] = price * (t.high[j] - t.level[j]) if t.high[j] < np.inf else 0.0
    for i in range(m):
        source = t.table[i]
        for side in range(2):
            sign = 2.0 * side - 1
            distance = (t.high[n + i] - t.level[n + i]) if side else (t.level[n + i] - t.low[n + i])
            rate = 1e-300
            if not FEASIBLE < distance < np.inf:
                distance = 0.0
            for j in range(n if distance > 0 else 0):
                rate = max(rate, max(sign * source[j] * rise[j], sign * source[j] * fall[j]))
            losses[2 * t.variable[n + i] + side] = max(distance - 100 * FEASIBLE, 0.0) / rate
