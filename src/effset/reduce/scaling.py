"""Factors that take the units out of a model. All are powers of two, so that scaling rounds nothing."""

import numpy as np

from effset.jit import kernel
from effset.jit.bundle import Bundle
from effset.model.arrays import NO_LIMIT, Array
from effset.model.tolerances import CANCELLED
from effset.reduce.links import Places
from effset.reduce.presolve import Rows

SWEEPS = 30
SETTLED = 0.1  # in powers of two, as are the next five
NOISE = 25  # an entry this far below its row and column is rounding noise, and must not steer their factors
ABOVE_SMALLEST = 7
BELOW_MEAN = 20
BELOW_FORCED = 15  # a bound that excludes zero is no big M; beside larger values, rounding would exceed the tolerances
BELOW_ANY = 60  # no bound is scaled past this, as HiGHS takes 1e20 for infinite
TINY_BOUND = 1e-9  # in the user's units; a bound below this and far below the others is a rounded zero
LOUDEST = 1e-3  # in the user's units; a larger bound that translation leaves is one of the model's ranges


class _Fit(Bundle):
    """Rows, with the criteria last. Each of the other vectors has an entry for each column and then for each row."""

    n: int
    starts: Places
    columns: Places
    values: Array
    logs: Array  # of the values, or −∞ for those that do not count
    units: Array  # first their logarithms
    blocks: Places
    total: Array
    count: Array
    least: Array
    mean: Array
    floor: Array
    noise: Array


def scale(rows: Rows, criteria: Array, lower: Array, upper: Array, origin: Array) -> tuple[Array, Array]:
    """Return the scaled entries of the rows, and the unit of each variable, row and criterion.

    The variables' units bring the entries as near to 1 as least squares on their logarithms can. That leaves one
    factor open in each connected block, which the bounds of z = (x, Ax) decide. After a translation to `origin`, the
    tiny ones among them only show how that point was rounded.
    """
    (p, n), entries = criteria.shape, len(rows.values)
    criterion, variable = criteria.nonzero()
    ends = entries + criterion.searchsorted(np.arange(1, p + 1))
    starts = np.concatenate([rows.starts, ends], dtype=np.int32)
    columns = np.concatenate([rows.columns, variable], dtype=np.int32)
    values = np.concatenate([rows.values, criteria[criterion, variable]])
    units, *scratch = np.zeros((7, len(lower) + p))
    blocks = np.arange(len(units), dtype=np.int32)
    logs = np.abs(values).view(np.int64) / 2**52 - 1023  # a float's bits are its logarithm, to within 0.09
    _scale(_Fit(n, starts, columns, values, logs, units, blocks, *scratch), lower, upper, origin)
    return values[:entries], units


@kernel
def _scale(fit: _Fit, lower: Array, upper: Array, origin: Array) -> None:
    _join_blocks(fit)
    _fit_entries(fit)
    if _discard_noise(fit):
        _fit_entries(fit)
    for k in range(len(fit.mean)):
        fit.mean[k] = fit.floor[k] = fit.noise[k] = -np.inf
    for j in range(fit.n):
        if origin[j]:
            noise = np.log2(min(CANCELLED * abs(origin[j]), LOUDEST)) - fit.units[j]
            fit.noise[fit.blocks[j]] = max(fit.noise[fit.blocks[j]], noise)
    limit = NO_LIMIT if _measure_bounds(fit, lower, upper, NO_LIMIT) else np.inf
    _measure_bounds(fit, lower, upper, limit)
    for j in range(fit.n):
        # Tolerances swallow small values but not large ones, and many bounds are only a big M: so lean to the small.
        block = fit.blocks[j]
        shift = max(min(fit.least[block] + ABOVE_SMALLEST, fit.mean[block]), fit.floor[block])
        fit.units[j] = np.exp2(np.rint(fit.units[j] + shift))
    for i in range(len(fit.starts) - 1):
        largest = 0.0
        for e in range(fit.starts[i], fit.starts[i + 1]):
            fit.values[e] *= fit.units[fit.columns[e]]
            largest = max(largest, abs(fit.values[e]))
        unit = fit.units[fit.n + i] = np.exp2(np.rint(np.log2(largest))) if largest else 1.0
        for e in range(fit.starts[i], fit.starts[i + 1]):
            fit.values[e] /= unit


@kernel
def _fit_entries(fit: _Fit) -> None:
    """Fit the logarithm of each entry by its row's unit less its column's, with alternating means."""
    for j in range(fit.n):
        fit.units[j] = 0.0
    for _ in range(SWEEPS):
        for j in range(fit.n):
            fit.total[j] = fit.count[j] = 0.0
        for i in range(len(fit.starts) - 1):
            total, count = 0.0, 0
            for e in range(fit.starts[i], fit.starts[i + 1]):
                if fit.logs[e] > -np.inf:
                    total, count = total + fit.logs[e] + fit.units[np.uint32(fit.columns[e])], count + 1
            unit = fit.units[fit.n + i] = total / max(count, 1)
            for e in range(fit.starts[i], fit.starts[i + 1]):
                if fit.logs[e] > -np.inf:
                    fit.total[np.uint32(fit.columns[e])] += unit - fit.logs[e]
                    fit.count[np.uint32(fit.columns[e])] += 1
        change = 0.0
        for j in range(fit.n):
            unit = fit.total[j] / max(fit.count[j], 1.0)
            change, fit.units[j] = max(change, abs(unit - fit.units[j])), unit
        if change < SETTLED:
            return


@kernel
def _discard_noise(fit: _Fit) -> bool:
    found = False
    for i in range(len(fit.starts) - 1):
        for e in range(fit.starts[i], fit.starts[i + 1]):
            if fit.logs[e] + fit.units[fit.columns[e]] - fit.units[fit.n + i] <= -NOISE:
                fit.logs[e], found = -np.inf, True
    return found


@kernel
def _join_blocks(fit: _Fit) -> None:
    """Label each column and row with the first member of its connected block."""
    blocks = fit.blocks
    for i in range(len(fit.starts) - 1):
        root = fit.n + i
        for e in range(fit.starts[i], fit.starts[i + 1]):
            k = fit.columns[e]
            while blocks[k] != k:
                blocks[k] = blocks[blocks[k]]
                k = blocks[k]
            blocks[max(k, root)] = min(k, root)
            root = min(k, root)
    for k in range(len(blocks)):
        blocks[k] = blocks[blocks[k]]


@kernel
def _measure_bounds(fit: _Fit, lower: Array, upper: Array, limit: float) -> bool:
    """Find the least and the mean logarithm of each block's bounds up to `limit`. Say whether there are any."""
    found = False
    for k in range(len(fit.mean)):
        fit.total[k], fit.count[k], fit.least[k] = 0.0, 0.0, np.inf
    for side in range(2 * len(lower)):
        k = side // 2
        bound, block = abs(upper[k] if side % 2 else lower[k]), fit.blocks[k]
        if bound == 0 or bound == np.inf:
            continue
        extent, is_forced = np.log2(bound) - fit.units[k], upper[k] < 0 if side % 2 else lower[k] > 0
        fit.floor[block] = max(fit.floor[block], extent - (BELOW_FORCED if is_forced else BELOW_ANY))
        is_noise = extent < fit.noise[block] or (bound <= TINY_BOUND and extent < fit.mean[block] - BELOW_MEAN)
        if bound < limit and not is_noise:
            fit.least[block] = min(fit.least[block], extent)
            fit.total[block], fit.count[block], found = fit.total[block] + extent, fit.count[block] + 1, True
    for k in range(len(fit.mean)):
        fit.mean[k] = fit.total[k] / max(fit.count[k], 1.0)
    return found
