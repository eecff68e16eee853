"""The reductions of presolve. None adds a bound, and none changes the set of efficient points.

All but dual fixing keep the whole feasible region, so that they hold for any criteria and any further objective.
"""

import numpy as np

from effset.jit import kernel
from effset.jit.bundle import Bundle
from effset.model.arrays import NO_LIMIT, Array
from effset.model.tolerances import CANCELLED, DROP
from effset.reduce.links import COLUMN, ROW, Links, Places, entries, insert, remove, serve, unlink, wake
from effset.reduce.substitutions import Substitutions, eliminate

PIVOT = 1e-3  # an equation is not solved for a variable with a smaller share of its largest entry
FILL = 2  # the entries that a substitution may add, beyond those that it removes
SHORT = 4  # a column with more entries is rarely worth substituting, unless by a doubleton
LONG = 100  # a row with more entries is not searched for the bounds that it implies, as each would read it again


class Draft(Bundle):
    """Maximise `gains` @ x over z = (x, Ax) with `lower` ≤ z ≤ `upper`, as presolve rewrites it."""

    links: Links
    lower: Array
    upper: Array
    sizes: Array  # the largest term that went into the bounds of each z
    gains: Array
    gain_sizes: Array
    strictly: int  # the number of criteria that must gain for a point to be dominated
    steps: Substitutions
    constants: Array  # of each variable that is removed
    marks: Places  # scratch space for each z, zero between uses
    chain: Places  # of the rows in one bucket
    buckets: Places
    fixed: int = 0  # the number of such variables so far, as are the next two
    dominated: int = 0
    substituted: int = 0
    parallel: int = 0  # of rows
    is_contradictory: bool = False


@kernel
def apply_rules(draft: Draft, budget: int) -> None:
    """Visit what has changed until nothing does, or until about `budget` entries have been read."""
    links = draft.links
    while links.work < budget and not draft.is_contradictory:
        k = serve(links)
        if k < 0 and not _merge_parallel_rows(draft):
            return
        if k < 0 or links.length[k] < 0:
            continue
        if draft.lower[k] > draft.upper[k]:
            draft.is_contradictory = True
        elif k < links.n:
            _visit_column(draft, k)
        else:
            _visit_row(draft, k)


@kernel
def _visit_column(draft: Draft, j: int) -> None:
    links, is_fixed = draft.links, draft.lower[j] == draft.upper[j]
    if draft.fixed + draft.dominated + draft.substituted == links.n - 1:
        return  # an LP needs a variable
    value = draft.lower[j] if is_fixed else _best_value(draft, j)
    if np.isfinite(value):
        draft.fixed += is_fixed
        draft.dominated += not is_fixed
        _move_constant(draft, j, value)
        remove(links, j)
    elif links.length[j] <= SHORT:
        _wake_rows(links, j)


@kernel
def _best_value(draft: Draft, j: int) -> float:
    """Return the bound that the criteria all want x[j] at, if no row stands in its way. Otherwise return infinity."""
    links, rising, falling = draft.links, 0, 0
    for k in range(len(draft.gains)):
        rising += draft.gains[k, j] > 0
        falling += draft.gains[k, j] < 0
    if min(rising, falling) > 0 or max(rising, falling) < draft.strictly:
        return np.inf
    for e, i in entries(links, j):
        if np.isfinite(draft.upper[i] if (links.value[e] > 0) == (rising > 0) else draft.lower[i]):
            return np.inf
    return draft.upper[j] if rising else draft.lower[j]


@kernel
def _visit_row(draft: Draft, i: int) -> None:
    links, lower, upper = draft.links, draft.lower[i], draft.upper[i]
    if links.length[i] == 1:
        only = links.after[i, ROW]
        _tighten(draft, links.owner[only, COLUMN], i, links.value[only])
        return
    for sign in range(-1, 2, 2):
        limit = upper if sign > 0 else -lower
        if limit == np.inf:
            continue
        least, terms = _least(draft, i, sign, -1)
        size = max(draft.sizes[i], abs(limit), terms)
        if least > limit + CANCELLED * size:
            draft.is_contradictory = True
            return
        if least >= limit - DROP * size:
            _force(draft, i, sign)
            return
        if least > -np.inf:
            _drop_idle_bounds(draft, i, sign, limit - least)
        if lower < upper:
            opposite, terms = _least(draft, i, -sign, -1)
            if -opposite <= limit + DROP * max(draft.sizes[i], abs(limit), terms):
                (draft.upper if sign > 0 else draft.lower)[i] = sign * np.inf
    if draft.lower[i] == -np.inf and draft.upper[i] == np.inf:
        remove(links, i)
    elif lower == upper:
        pivot = _pivot(draft, i)
        if pivot >= 0:
            _substitute(draft, i, pivot)


@kernel
def _least(draft: Draft, i: int, sign: int, without: int) -> tuple[float, float]:
    """Return the least that the variables' bounds allow `sign` times a row to be, and its largest term there."""
    links, least, terms = draft.links, 0.0, 0.0
    for e, j in entries(links, i):
        entry = sign * links.value[e]
        if j != without:
            bound = draft.lower[j] if entry > 0 else draft.upper[j]
            if abs(bound) >= NO_LIMIT:
                return -np.inf, 0.0
            least, terms = least + entry * bound, max(terms, abs(entry * bound))
        links.work += 1
    return least, terms


@kernel
def _force(draft: Draft, i: int, sign: int) -> None:
    """Fix the variables of a row that can be met only at their bounds."""
    links = draft.links
    for e, j in entries(links, i):
        draft.lower[j] = draft.upper[j] = draft.lower[j] if sign * links.value[e] > 0 else draft.upper[j]
    remove(links, i)


@kernel
def _drop_idle_bounds(draft: Draft, i: int, sign: int, room: float) -> None:
    """Remove the bounds that stand for "no limit", where a row with this much room keeps far from them."""
    links = draft.links
    for e, j in entries(links, i):
        entry = sign * links.value[e]
        far, near = (draft.upper, draft.lower) if entry > 0 else (draft.lower, draft.upper)
        if abs(far[j]) >= NO_LIMIT and 2 * room < entry * (far[j] - near[j]):
            far[j] = entry * np.inf


@kernel
def _tighten(draft: Draft, k: int, i: int, ratio: float) -> None:
    """Remove row i, which is `ratio` times z[k], and give its bounds to z[k]."""
    low, high = draft.lower[i] / ratio, draft.upper[i] / ratio
    lower, upper = max(draft.lower[k], min(low, high)), min(draft.upper[k], max(low, high))
    remove(draft.links, i)
    if lower == draft.lower[k] and upper == draft.upper[k]:
        return
    draft.sizes[k] = max(draft.sizes[k], draft.sizes[i] / abs(ratio))
    size = max(draft.sizes[k], min(abs(lower), abs(upper)))
    if -CANCELLED * size <= upper - lower <= DROP * size:
        lower = upper = lower if lower == draft.lower[k] else upper
    draft.lower[k], draft.upper[k] = lower, upper
    wake(draft.links, k)
    if k < draft.links.n:
        _wake_rows(draft.links, k)


@kernel
def _wake_rows(links: Links, j: int) -> None:
    for _, i in entries(links, j):
        wake(links, i)
    links.work += links.length[j]


@kernel
def _pivot(draft: Draft, i: int) -> int:
    """Return the entry for whose variable an equation is best solved, or −1.

    The variable's bounds take the equation's place. That is a gain if they are implied, if they fall on a single
    other variable, or if the variable is only the equation's slack.
    """
    links, length, largest = draft.links, draft.links.length[i], 0.0
    for e, _ in entries(links, i):
        if abs(links.value[e]) < PIVOT * links.size[e]:
            return -1  # it has lost digits, and would pass that on
        largest = max(largest, abs(links.value[e]))
    best, least, is_free = -1, np.inf, False
    for e, j in entries(links, i):
        height, share = links.length[j], abs(links.value[e]) / largest
        added, cost = (length - 1) * (height - 1), height - share / 2
        if share < PIVOT or added > length + height - 1 + FILL or links.used + added > len(links.value):
            continue
        if is_free and cost >= least:
            continue
        free = length > 2 and _is_implied(draft, j, 1) and _is_implied(draft, j, -1)
        if free or (not is_free and cost < least and (length == 2 or height == 1)):
            best, least, is_free = e, cost, free
    if best < 0 or draft.steps.starts[draft.substituted] + length > len(draft.steps.sources):
        return -1
    if is_free:
        draft.lower[links.owner[best, COLUMN]], draft.upper[links.owner[best, COLUMN]] = -np.inf, np.inf
    return best


@kernel
def _is_implied(draft: Draft, j: int, sign: int) -> bool:
    """Say whether one of its rows keeps `sign` · x[j] within its upper bound."""
    links, bound = draft.links, draft.upper[j] if sign > 0 else -draft.lower[j]
    if bound == np.inf:
        return True
    for e, i in entries(links, j):
        way = sign if links.value[e] > 0 else -sign
        limit = draft.upper[i] if way > 0 else -draft.lower[i]
        if limit == np.inf or links.length[i] > LONG:
            continue
        if limit - _least(draft, i, way, j)[0] <= abs(links.value[e]) * bound:
            return True
    return False


@kernel
def _substitute(draft: Draft, i: int, pivot: int) -> None:
    """Solve an equation for one variable, and put that in the other rows and in the criteria."""
    links, steps, s = draft.links, draft.steps, draft.substituted
    j, entry, level, term = links.owner[pivot, COLUMN], links.value[pivot], draft.lower[i], steps.starts[s]
    unlink(links, pivot)
    for e, k in entries(links, i):
        steps.sources[term], steps.factors[term] = k, -links.value[e] / entry
        _add_column(draft, j, k, steps.factors[term])
        term += 1
    steps.targets[s], steps.starts[s + 1] = j, term
    draft.substituted += 1
    eliminate(steps, s, s + 1, draft.gains, draft.gain_sizes)
    _move_constant(draft, j, level / entry)
    low, high = -entry * draft.lower[j], -entry * draft.upper[j]
    draft.lower[i], draft.upper[i] = min(low, high), max(low, high)
    _shift(draft, i, level)
    remove(links, j)


@kernel
def _add_column(draft: Draft, j: int, k: int, factor: float) -> None:
    """Add `factor` times column j to column k."""
    links, marks = draft.links, draft.marks
    if not links.length[j]:
        return
    links.work += links.length[j] + links.length[k]
    for e, i in entries(links, j):
        marks[i] = e
    for e, i in entries(links, k):
        source = marks[i]
        if source:
            marks[i] = 0
            links.value[e] += factor * links.value[source]
            links.size[e] = max(links.size[e], abs(factor) * links.size[source])
            if abs(links.value[e]) <= CANCELLED * links.size[e]:
                unlink(links, e)
    for e, i in entries(links, j):
        if marks[i]:
            marks[i] = 0
            insert(links, i, k, factor * links.value[e], abs(factor) * links.size[e])
    wake(links, k)


@kernel
def _move_constant(draft: Draft, j: int, constant: float) -> None:
    """Take the constant part of a variable over to the bounds of its rows."""
    draft.constants[j] = constant
    for e, i in entries(draft.links, j):
        _shift(draft, i, -draft.links.value[e] * constant)


@kernel
def _shift(draft: Draft, i: int, amount: float) -> None:
    size = draft.sizes[i] = max(draft.sizes[i], abs(amount))
    lower, upper = draft.lower[i] + amount, draft.upper[i] + amount
    draft.lower[i] = 0.0 if amount and abs(lower) <= DROP * size else lower
    draft.upper[i] = 0.0 if amount and abs(upper) <= DROP * size else upper


@kernel
def _merge_parallel_rows(draft: Draft) -> bool:
    """Keep one of the rows that are multiples of each other. Say whether any went."""
    links, before = draft.links, draft.parallel
    for bucket in range(len(draft.buckets)):
        draft.buckets[bucket] = 0
    for i in range(links.n, len(links.length)):
        if links.length[i] < 2:
            continue
        bucket = _digest(links, i) % len(draft.buckets)
        other = draft.buckets[bucket]
        while other:
            ratio = _ratio(draft, i, other)
            if ratio:
                _tighten(draft, other, i, ratio)
                draft.parallel += 1
                break
            other = draft.chain[other]
        else:
            draft.chain[i], draft.buckets[bucket] = draft.buckets[bucket], i
    return draft.parallel > before


@kernel
def _digest(links: Links, i: int) -> int:
    """Return a number that multiples of a row share, whatever the order of their entries."""
    pattern, mixed, total = 0, 0.0, 0.0
    for e, j in entries(links, i):
        key = (j + 1) ** 2 * 2654435761 >> 8 & 0xFFFFFF
        pattern, mixed, total = pattern + key, mixed + key * links.value[e], total + abs(links.value[e])
    links.work += links.length[i]
    return pattern + int(abs(mixed) / total + np.pi)


@kernel
def _ratio(draft: Draft, i: int, other: int) -> float:
    """Return the factor by which row i is a multiple of another, or 0."""
    links, marks, ratio, is_multiple = draft.links, draft.marks, 0.0, True
    if links.length[i] != links.length[other]:
        return 0.0
    for e, j in entries(links, other):
        marks[j] = e
    for e, j in entries(links, i):
        twin = marks[j]
        if twin and not ratio:
            ratio = links.value[e] / links.value[twin]
        is_multiple &= twin > 0 and abs(links.value[e] - ratio * links.value[twin]) <= DROP * abs(links.value[e])
    for _, j in entries(links, other):
        marks[j] = 0
    links.work += links.length[i]
    return ratio if is_multiple else 0.0
