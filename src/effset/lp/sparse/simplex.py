"""A solve from the last basis: the dual simplex makes it feasible, and the primal optimal. The data confirm both."""

from effset.jit import kernel
from effset.jit.lanes import LANES, bits, load, store, where
from effset.lp.pricing import choose_entering, choose_leaving
from effset.lp.program import AGAIN, INFEASIBLE, MAX_WORK, OPTIMAL, STALE, TROUBLE, UNBOUNDED
from effset.lp.solution import flat_price, is_steep, least_price, publish, take_bounds, take_cost
from effset.lp.sparse.basis import SparseBasis, correct_prices, correct_values, refactorise
from effset.lp.sparse.dual import dual
from effset.lp.sparse.primal import primal
from effset.lp.vectors import largest
from effset.model.tolerances import CLEAR, FEASIBLE, ROUNDING

SETBACKS = 20  # rounds in one solve that new factors or a failed check may cause beyond the usual


@kernel
def solve_sparse(b: SparseBasis) -> int:
    """Reoptimise after any change of bounds or cost. A TROUBLE that `is_paused` can resume."""
    lp, size, least = b.lp, len(b.lp.lower), least_price(b)
    lp.solves += 1
    first, setbacks = lp.pivots, 0
    last = first + min(5 * size + 200, 10 + MAX_WORK // (10 * len(b.rows.index) + 10 * size))
    take_bounds(b)
    outcome, is_priced = AGAIN, False
    while outcome in (AGAIN, STALE):
        setbacks += 1
        if setbacks > SETBACKS + (lp.pivots - first) // 4 or (b.old_factors and not refactorise(b)):
            outcome = TROUBLE
            break
        if not _seat(b):
            return INFEASIBLE
        if b.is_new:
            b.is_new = False
            b.old_prices |= take_cost(b)
        if (b.old_values and not correct_values(b)) or (outcome == STALE and not correct_prices(b, least)):
            outcome = _doubt(b)
            continue
        room = FEASIBLE + min(ROUNDING * largest(b.level), CLEAR)
        if choose_leaving(b, 2 * room) >= 0:
            if b.old_prices:
                correct_prices(b, least)
            outcome, is_priced = dual(b, room, last), False
            outcome = AGAIN if outcome == OPTIMAL else outcome
        else:
            if not is_priced:
                is_priced = True
                b.old_prices |= take_cost(b)
            outcome = _optimise(b, least, room, last)
        b.old_factors |= outcome == STALE
    lp.is_paused = lp.pivots >= last
    if outcome in (OPTIMAL, UNBOUNDED):
        publish(b)
    return outcome


@kernel
def _optimise(b: SparseBasis, least: float, room: float, last: int) -> int:
    """Run the primal simplex, and pass on its outcome if values and prices that are recomputed still show it."""
    if b.old_prices and not correct_prices(b, least):
        return _doubt(b)
    outcome = primal(b, flat_price(b, least), room, last)
    if outcome != OPTIMAL and outcome != UNBOUNDED:
        return outcome
    if b.old_values:
        if not correct_values(b):
            return _doubt(b)
        if choose_leaving(b, 2 * room) >= 0:
            return AGAIN
    if outcome == UNBOUNDED:
        return STALE if b.factors.updates else UNBOUNDED
    if b.old_prices:
        if not correct_prices(b, least):
            return _doubt(b)
        if choose_entering(b, 2 * flat_price(b, least)) >= 0:
            return AGAIN
    return TROUBLE if is_steep(b) else OPTIMAL


@kernel
def _doubt(b: SparseBasis) -> int:
    b.old_factors = True
    return STALE if b.factors.updates else TROUBLE


@kernel
def _seat(b: SparseBasis) -> bool:
    """Put each nonbasic variable on its nearest bound, or on 0 if that is far nearer. Say if the bounds agree."""
    moved = crossed = 0
    for j in range(0, len(b.level), LANES):
        low, high, value = load(b.low, j), load(b.high, j), load(b.level, j)
        if bits(((value != low) & (value != high) & (load(b.is_basic, j) == 0.0)) | (low > high)):
            nearest = where(value - low <= high - value, low, high)
            is_remote = (abs(nearest) > 1 / CLEAR) & (low < 0.0) & (high > 0.0) & (value != nearest)
            seat = where((load(b.is_basic, j) > 0.0) | (low > high), value, where(is_remote, 0.0, nearest))
            moved, crossed = moved | bits(seat != value), crossed | bits(low > high)
            store(b.level, j, seat)
    b.old_values |= moved != 0
    return not crossed
