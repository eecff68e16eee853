"""Changing the basis: one exchange with its updates of prices, norms and inverse, or many to build it anew."""

import numpy as np

from effset.jit import kernel
from effset.jit.lanes import LANES, at_least, load, store
from effset.lp.dense.basis import DenseBasis, Half, complete, express, find_column, find_row
from effset.lp.solution import LEAST_NORM
from effset.lp.vectors import Terms, clear, copy, dot, nonzeros
from effset.model.arrays import Array
from effset.model.tolerances import FLAT, ROUNDING


@kernel
def exchange(b: DenseBasis, entering: int, leaving: int, primal_norms: bool, dual_norms: bool) -> None:
    """Exchange two variables whose `column` and `row` have been found, and update prices and the chosen norms."""
    n, column, row, cross = b.n, b.column, b.row, b.work
    pivot = row[entering]
    row[leaving] = -1.0
    if primal_norms:
        clear(cross)
        copy(cross, column, n)
        length = dot(cross, cross)
        express(b, cross, ROUNDING, 1.0)
        _update_norms(b.edge_norms, row, cross, pivot, length)
        b.edge_norms[leaving] = length / pivot**2 + LEAST_NORM
    if dual_norms:
        clear(cross)
        copy(cross[n:], row[n:], b.primal.width)
        length = dot(cross, cross)
        complete(b, cross, 0.0, 1.0)
        _update_norms(b.row_norms, column, cross, pivot, length)
        b.row_norms[entering] = length / pivot**2 + LEAST_NORM
    factor = b.price[entering] / pivot
    for j in range(0, len(row), LANES):
        store(b.price, j, load(b.price, j) - factor * load(row, j))
    b.price[entering], b.is_basic[entering], b.is_basic[leaving] = 0.0, 1.0, 0.0
    _update_inverse(b, entering, leaving, pivot)
    b.lp.pivots += 1
    b.age += 1
    b.has_drifted = True


@kernel
def _update_norms(norms: Array, rates: Array, cross: Array, pivot: float, length: float) -> None:
    """Goldfarb and Reid's recurrence. `cross` holds the inner products with the pivot's vector, of squared `length`."""
    inverse = 1.0 / pivot
    for j in range(0, len(norms), LANES):
        ratio = load(rates, j) * inverse
        updated = load(norms, j) + ratio * (ratio * length - 2.0 * load(cross, j))
        store(norms, j, at_least(updated, LEAST_NORM + LEAST_NORM * ratio * ratio))


@kernel
def _update_inverse(b: DenseBasis, entering: int, leaving: int, pivot: float) -> None:
    """Border the inverse for a new basic x or tight row, add a matrix of rank one, and drop what has left."""
    n, k, basic, tight = b.n, b.size, b.dual.watched, b.primal.watched
    height, width = k + (entering < n), k + (leaving >= n)
    basic[k], tight[k] = entering, leaving - n
    down, across, gone_basic, gone_tight = b.primal.part, b.dual.part, -1, -1
    for j in range(k & -LANES, k + 1, LANES):
        store(down, j, 0.0)
        store(across, j, 0.0)
    for i in range(height):
        down[i] = -b.column[np.uint64(basic[i])] / pivot
        gone_basic = i if basic[i] == leaving else gone_basic
    for i in range(width):
        across[i] = b.row[np.uint64(n + tight[i])]
        gone_tight = i if n + tight[i] == entering else gone_tight
    _rank_one(b.dual, b.terms, down, across, height, width, gone_basic, gone_tight)
    _rank_one(b.primal, b.terms, across, down, width, height, gone_tight, gone_basic)
    b.size = height - (gone_basic >= 0)


@kernel
def _rank_one(
    half: Half, terms: Terms, down: Array, across: Array, height: int, width: int, row: int, column: int
) -> None:
    """Add down × across to an inverse. Then move its last row and column to the given ones, unless those are −1."""
    data, stride = half.inverse.data, half.inverse.stride
    count = nonzeros(across, width, 1.0, terms) if width > 8 * LANES else width
    for i in range(height):
        start, factor = i * stride, down[i]
        if factor != 0 and count * LANES < width:
            for term in range(count):
                data[np.uint64(start + terms.rows[term])] += factor * terms.factors[term]
        elif factor != 0:
            for j in range(0, width, LANES):
                store(data, start + j, load(data, start + j) + factor * load(across, j))
    for i in range(height if column >= 0 else 0):
        data[np.uint64(i * stride + column)] = data[np.uint64(i * stride + width - 1)]
        data[np.uint64(i * stride + width - 1)] = 0.0
    if row >= 0:
        half.watched[row] = half.watched[height - 1]
        for j in range(0, width, LANES):
            store(data, row * stride + j, load(data, (height - 1) * stride + j))
            store(data, (height - 1) * stride + j, 0.0)


@kernel
def refactorise(b: DenseBasis) -> None:
    """Build the inverse and the norms anew for the variables marked in `is_basic`. Dependent columns drop out."""
    n, m, wanted = b.n, b.primal.width, b.spare
    for half in (b.primal, b.dual):
        clear(half.inverse.data[: (b.size + 1) * half.inverse.stride])
    for k in range(n + m):
        wanted[k], b.is_basic[k], b.edge_norms[k], b.row_norms[k] = b.is_basic[k], k >= n, 1.0, 1.0
    b.size = 0
    for entering in range(n):
        if not wanted[entering]:
            continue
        find_column(b, entering)
        leaving, size = -1, 10 * FLAT
        for k in range(n, n + m):
            if b.is_basic[k] > wanted[k] and abs(b.column[k]) > size:
                leaving, size = k, abs(b.column[k])
        if leaving >= 0:
            find_row(b, leaving)
            exchange(b, entering, leaving, True, True)
    clear(b.price)
    b.age, b.wear, b.has_drifted = 0, 0, True
