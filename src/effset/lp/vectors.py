"""Compiled operations on vectors, and the one product that the simplex needs: a combination of a matrix's rows.

A *padded* vector has zeros after its entries, up to whole lanes.
"""

from typing import Any, Self

import numpy as np
from scipy import sparse

from effset.jit import kernel
from effset.jit.bundle import Bundle
from effset.jit.lanes import (
    LANES,
    aligned_zeros,
    at_least,
    bits,
    counting,
    highest,
    load,
    padded,
    store,
    total,
    trailing_zeros,
)
from effset.model.arrays import Array, Indices

BLOCK = 4 * LANES  # columns whose sums stay in registers while all the rows are added
_NO_INDICES = np.zeros(0, dtype=np.int64)


class Rows(Bundle):
    """A matrix by rows: padded ones that are `stride` apart in `data`, or compressed ones if `stride` is 0."""

    stride: int
    data: Array
    starts: Indices
    columns: Indices

    @classmethod
    def zeros(cls, height: int, width: int) -> Self:
        return cls(padded(width + 1), aligned_zeros(height * padded(width + 1)), _NO_INDICES, _NO_INDICES)

    @classmethod
    def of(cls, matrix: Any) -> Self:
        if sparse.issparse(matrix):
            matrix = sparse.csr_array(matrix, dtype=float)
            return cls(0, matrix.data.copy(), matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64))
        rows = cls.zeros(*matrix.shape)
        rows.data.reshape(-1, rows.stride)[:, : matrix.shape[1]] = matrix
        return rows


class Terms(Bundle):
    """Room for the numbers of some rows, with a factor for each."""

    rows: Indices
    factors: Array


@kernel
def add_rows(matrix: Rows, terms: Terms, count: int, target: Array, width: int) -> None:
    """Add the first `count` terms to `target`, which must have room for whole lanes."""
    data, rows, factors = matrix.data, terms.rows, terms.factors
    if matrix.stride == 0:
        for term in range(count):
            for k in range(np.uint64(matrix.starts[rows[term]]), np.uint64(matrix.starts[rows[term] + 1])):
                target[np.uint64(matrix.columns[k])] += factors[term] * data[k]  # unsigned indices need no wrapping
        return
    j = 0
    while j + BLOCK - LANES < width:
        a, b = load(target, j), load(target, j + LANES)
        c, d = load(target, j + 2 * LANES), load(target, j + 3 * LANES)
        for term in range(count):
            start, factor = rows[term] * matrix.stride + j, factors[term]
            a, b = a + factor * load(data, start), b + factor * load(data, start + LANES)
            c, d = c + factor * load(data, start + 2 * LANES), d + factor * load(data, start + 3 * LANES)
        store(target, j, a)
        store(target, j + LANES, b)
        store(target, j + 2 * LANES, c)
        store(target, j + 3 * LANES, d)
        j += BLOCK
    while j < width:
        a = load(target, j)
        for term in range(count):
            a += factors[term] * load(data, rows[term] * matrix.stride + j)
        store(target, j, a)
        j += LANES


@kernel
def nonzeros(vector: Array, length: int, sign: float, terms: Terms) -> int:
    """Make a term of each nonzero among the first entries of a vector that has room for whole lanes."""
    count = 0
    for j in range(0, length, LANES):
        flags = bits(load(vector, j) != 0.0) & ((1 << min(length - j, LANES)) - 1)
        while flags:
            row = j + trailing_zeros(flags)
            terms.rows[count], terms.factors[count] = row, sign * vector[row]
            count, flags = count + 1, flags & (flags - 1)
    return count


@kernel
def dot(left: Array, right: Array) -> float:
    """Return the inner product over the length of `left`."""
    sums, whole = counting(0.0, 0.0), len(left) & -LANES
    for j in range(0, whole, LANES):
        sums += load(left, j) * load(right, j)
    result = total(sums)
    for j in range(whole, len(left)):
        result += left[j] * right[j]
    return result


@kernel
def largest(vector: Array) -> float:
    sizes, whole = counting(0.0, 0.0), len(vector) & -LANES
    for j in range(0, whole, LANES):
        sizes = at_least(abs(load(vector, j)), sizes)
    size = highest(sizes)
    for j in range(whole, len(vector)):
        size = max(size, abs(vector[j]))
    return size


@kernel
def add_multiple(target: Array, factor: float, source: Array) -> None:
    """Add over the length of `source`."""
    whole = len(source) & -LANES
    for j in range(0, whole, LANES):
        store(target, j, load(target, j) + factor * load(source, j))
    for j in range(whole, len(source)):
        target[j] += factor * source[j]


@kernel
def copy(target: Array, source: Array, length: int) -> None:
    for j in range(0, length - LANES + 1, LANES):
        store(target, j, load(source, j))
    for j in range(length & -LANES, length):
        target[j] = source[j]


@kernel
def clear(vector: Array) -> None:
    for j in range(len(vector)):
        vector[j] = 0.0
