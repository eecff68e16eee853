"""The dense tableau of a small LP, and its algebra: pivots, prices, refactorisation and residuals."""

from typing import NamedTuple

import numpy as np

from effset.jit import lean_kernel
from effset.model.arrays import Array, Indices

DUST = 1e-14  # smaller entries are cancellation errors; keeping them would fill a sparse tableau
SINGULAR = 1e-10  # a refactorisation gives up on a column whose best pivot is smaller
SOLVES, PIVOTS, AGE, SEED = range(4)  # the entries of `Tableau.counters`


class Tableau(NamedTuple):
    """The LP max cost·x over z = (x, Ax) with lower ≤ z ≤ upper, solved for m basic variables.

    The first eight arrays are shared with `LP`, which describes them. The working arrays are ordered by position:
    `variable[j]` is nonbasic for j < n, and `variable[n + i]` equals `table[i]` times the nonbasic variables.
    """

    lower: Array
    upper: Array
    cost: Array
    window: Array
    flatness: Array
    values: Array
    reduced: Array
    ray: Array
    rows: Array  # A
    columns: Array  # A transposed
    table: Array
    variable: Indices
    level: Array  # the current value at each position
    low: Array  # the working bounds, which a stalling simplex perturbs
    high: Array
    norms: Array  # 1 + the squared length of each column and row of the table, for steepest-edge pricing
    price: Array  # the reduced cost of each column
    priced: Array  # the cost that `price` belongs to
    work: Array
    spare: Array
    moved: Indices
    counters: Indices


def allocate(matrix: Array, *shared: Array) -> Tableau:
    """Return the tableau in which the row activities are basic."""
    m, n = matrix.shape
    rows = np.array(matrix, dtype=float, order="C")
    level, low, high, norms, work, spare = np.zeros((6, n + m))
    lower, upper, cost, window, flatness, values, reduced, ray = shared
    tableau = Tableau(
        *(lower, upper, cost, window, flatness, values, reduced, ray),
        *(rows, rows.T.copy(), np.empty((m, n)), np.arange(n + m), level, low, high, norms),
        *(np.zeros(n), np.zeros(n), work, spare, np.zeros(n + m, dtype=np.int64), np.array([0, 0, 0, 1])),
    )
    refactorise(tableau)
    return tableau


@lean_kernel
def dot(left: Array, right: Array) -> float:
    """Return the inner product over the length of `left`."""
    total = 0.0
    for j in range(len(left)):
        total += left[j] * right[j]
    return total


@lean_kernel
def largest(vector: Array) -> float:
    size = 0.0
    for j in range(len(vector)):
        size = max(size, abs(vector[j]))
    return size


@lean_kernel
def add_multiple(target: Array, factor: float, source: Array) -> None:
    for j in range(len(source)):
        target[j] += factor * source[j]


@lean_kernel
def fill(vector: Array, value: float) -> None:
    for j in range(len(vector)):
        vector[j] = value


@lean_kernel
def pivot(t: Tableau, row: int, column: int) -> None:
    """Exchange a basic and a nonbasic variable, and update prices and norms in the same sweep."""
    table, norms = t.table, t.norms
    m, n = table.shape
    source, inverse = table[row], 1.0 / table[row, column]
    source[column] = -1.0
    length = 1.0
    for j in range(n):
        new = -source[j] * inverse if abs(source[j]) > DUST else 0.0
        norms[j] += new * new - source[j] * source[j]
        length += new * new
        source[j] = new
    norms[n + row], norms[column] = length, 1.0 + inverse * inverse
    for i in range(m):
        target, factor = table[i], table[i, column]
        if i == row:
            continue
        target[column] = 0.0
        if abs(factor) > DUST:
            length = 1.0
            for j in range(n):
                old = target[j]
                new = old + factor * source[j]
                norms[j] += new * new - old * old
                length += new * new
                target[j] = new
            norms[n + i] = length
    factor, t.price[column] = t.price[column], 0.0
    add_multiple(t.price, factor, source)
    a, b = column, n + row
    t.variable[a], t.variable[b] = t.variable[b], t.variable[a]
    t.level[a], t.level[b] = t.level[b], t.level[a]
    t.low[a], t.low[b] = t.low[b], t.low[a]
    t.high[a], t.high[b] = t.high[b], t.high[a]
    t.counters[PIVOTS] += 1
    t.counters[AGE] += 1


@lean_kernel
def reprice(t: Tableau) -> None:
    m, n = t.table.shape
    for j in range(n):
        t.price[j] = t.cost[t.variable[j]] if t.variable[j] < n else 0.0
        t.priced[j] = t.cost[j]
    for i in range(m):
        if t.variable[n + i] < n and t.cost[t.variable[n + i]] != 0:
            add_multiple(t.price, t.cost[t.variable[n + i]], t.table[i])


@lean_kernel
def refactorise(t: Tableau) -> None:
    """Rebuild the tableau of the current basis from A. Dependent columns drop out of the basis."""
    m, n = t.table.shape
    was_basic, value = t.moved, t.spare
    for k in range(n + m):
        was_basic[t.variable[k]], value[t.variable[k]] = k >= n, t.level[k]
    for k in range(n + m):
        t.variable[k], t.level[k], t.low[k], t.high[k] = k, value[k], t.lower[k], t.upper[k]
    for i in range(m):
        for j in range(n):
            t.table[i, j] = t.rows[i, j]
    for j in range(n):
        row, size = -1, SINGULAR
        for i in range(m if was_basic[j] else 0):
            if not was_basic[t.variable[n + i]] and abs(t.table[i, j]) > size:
                row, size = i, abs(t.table[i, j])
        if row >= 0:
            pivot(t, row, j)
    fill(t.norms, 1.0)
    for i in range(m):
        for j in range(n):
            t.norms[j] += t.table[i, j] ** 2
        t.norms[n + i] += dot(t.table[i], t.table[i])
        t.level[n + i] = dot(t.table[i], t.level)
    reprice(t)
    t.counters[AGE] = 0


@lean_kernel
def column_error(t: Tableau, z: Array) -> float:
    """Return how far z = (x, s) is from s = Ax, relative to the size of the terms, measured on the original data."""
    m, n = t.table.shape
    total, size, error = t.work, t.spare, 0.0
    for i in range(m):
        total[i], size[i] = -z[n + i], 1.0
    for j in range(n):
        if z[j] != 0:
            column, factor = t.columns[j], z[j]
            for i in range(m):
                total[i] += factor * column[i]
                size[i] += abs(factor * column[i])
    for i in range(m):
        error += abs(total[i]) / size[i]
    return error / max(m, 1)


@lean_kernel
def row_error(t: Tableau, form: Array, equals_cost: bool) -> float:
    """Return how far the linear form in z = (x, Ax) is from cost·x, or else from zero, on the original data."""
    m, n = t.table.shape
    total, size = t.work, 1e-300
    for j in range(n):
        total[j] = form[j] - (t.cost[j] if equals_cost else 0.0)
        size += abs(form[j]) + (abs(t.cost[j]) if equals_cost else 0.0)
    for i in range(m):
        if form[n + i] != 0:
            add_multiple(total, form[n + i], t.rows[i])
            size += abs(form[n + i])
    error = 0.0
    for j in range(n):
        error += abs(total[j])
    return error / size
