"""The basis of a compiled LP, and solves with it.

Of the variables z = (x, Ax), k of the x are basic and k of the rows are not. Only the inverse of that k × k block of A
is kept, so a pivot reads k rows and k columns of A, however many there are. Every solve is refined against A itself:
the inverse only proposes corrections, and an error in it cannot reach an answer unseen.
"""

from typing import Any, Self

import numpy as np

from effset.jit import kernel
from effset.jit.bundle import Bundle
from effset.jit.lanes import LANES, aligned_zeros, padded, store
from effset.lp.program import Program
from effset.lp.solution import CORRECTIONS, BasicSolution
from effset.lp.vectors import Rows, Terms, add_rows, clear, copy, largest, nonzeros
from effset.model.arrays import Array, Indices, Mask
from effset.model.tolerances import CANCELLED, DROP, ROUNDING

WORN_OUT = 2**40  # makes the next solve start with a refactorisation


class Half(Bundle):
    """The system for values, or its transpose for prices.

    Row i of `inverse` cancels the residual at `watched[i]`. Its entry j goes with row `adjusted[j]` of `matrix`.
    """

    matrix: Rows
    width: int
    inverse: Rows
    watched: Indices
    adjusted: Indices
    part: Array  # room for k numbers


class DenseBasis(BasicSolution):
    """An edge's length is measured in x."""

    column: Array  # how z follows the entering variable
    row: Array  # the leaving variable in terms of the nonbasic ones
    work: Array
    spare: Array
    primal: Half
    dual: Half
    terms: Terms

    size: int = 0  # k
    age: int = 0  # pivots since the last refactorisation
    wear: int = 0  # and repeated corrections
    primal_lead: int = 0  # how many more of the recent pivots were the primal's than the dual's
    has_drifted: bool = True  # since values and prices were last checked against A
    is_shifted: bool = False  # the dual simplex has changed some prices

    @classmethod
    def of(cls, matrix: Any, lp: Program) -> Self:
        """Return the basis of the rows. A sparse matrix stays sparse."""
        m, n = matrix.shape
        most, length = min(m, n) + 1, padded(n + m + LANES)
        basic, tight = np.zeros((2, most), dtype=np.int64)
        columns_part, rows_part = aligned_zeros(2, padded(most))
        primal = Half(Rows.of(matrix.T), m, Rows.zeros(most, most), tight, basic, columns_part)
        dual = Half(Rows.of(matrix), n, Rows.zeros(most, most), basic, tight, rows_part)
        terms = Terms(np.zeros(length, dtype=np.int64), np.zeros(length))
        b = cls(lp, n, *aligned_zeros(13, length), primal=primal, dual=dual, terms=terms)  # type: ignore[misc]
        b.jitter[:] = 1 + np.arange(length) * (np.sqrt(5) - 1) / 2 % 1
        b.is_basic[n : n + m] = b.edge_norms[:] = b.row_norms[:] = 1.0
        return b

    def start_at(self, is_basic: Mask, values: Array) -> None:
        self.is_basic[: len(values)], self.level[: len(values)], self.wear = is_basic, values, WORN_OUT


@kernel
def _cancel(b: DenseBasis, half: Half, source: Array, image: Array, sign: float, enough: float, share: float) -> float:
    """Correct `source`, and `image` with it, until the watched entries of the image are zero.

    They may keep `enough`, and `share` of the largest correction. Return the residual, less that share.
    """
    k, terms, part, size, miss = b.size, b.terms, half.part, 0.0, 0.0
    for attempt in range(CORRECTIONS + 1):
        count, miss = 0, 0.0
        for i in range(k):
            residual = image[np.uint64(half.watched[i])]
            terms.rows[np.uint64(count)], terms.factors[np.uint64(count)] = i, -residual
            count, miss = count + (residual != 0), max(miss, abs(residual))
        if miss <= enough + share * size or attempt == CORRECTIONS:
            break
        b.wear += (attempt > 0) & (share > 0)
        for j in range(0, k, LANES):
            store(part, j, 0.0)
        add_rows(half.inverse, terms, count, part, k)
        count, least = 0, DROP * miss if share > 0 else 0.0
        for j in range(k):
            change, place = part[j] if abs(part[j]) > least else 0.0, half.adjusted[j]
            source[np.uint64(place)] += sign * change
            terms.rows[np.uint64(count)], terms.factors[np.uint64(count)] = place, change
            count, size = count + (change != 0), max(size, abs(change))
        add_rows(half.matrix, terms, count, image, half.width)
    for i in range(k):
        image[np.uint64(half.watched[i])] = 0.0
    return miss - share * size if size < np.inf else np.inf


@kernel
def complete(b: DenseBasis, z: Array, enough: float, share: float) -> float:
    """Fill in the basic entries of z, starting from those of its x. Return the residual."""
    n, tight, rows, kept = b.n, b.primal.watched, z[b.n :], b.dual.part
    for i in range(b.size):
        kept[i] = rows[np.uint64(tight[i])]
    for j in range(0, b.primal.width, LANES):
        store(rows, j, 0.0)
    add_rows(b.primal.matrix, b.terms, nonzeros(z, n, 1.0, b.terms), rows, b.primal.width)
    for i in range(b.size):
        rows[np.uint64(tight[i])] -= kept[i]
    miss = _cancel(b, b.primal, z, rows, 1.0, enough, share)
    for i in range(b.size):
        rows[np.uint64(tight[i])] = kept[i]
    return miss


@kernel
def express(b: DenseBasis, form: Array, enough: float, share: float) -> float:
    """Rewrite a linear form, which has no basic row in it, without the basic x. Return the residual."""
    return _cancel(b, b.dual, form[b.n :], form, -1.0, enough, share)


@kernel
def find_column(b: DenseBasis, entering: int) -> float:
    clear(b.column)
    b.column[entering] = 1.0
    return complete(b, b.column, CANCELLED, CANCELLED)


@kernel
def find_row(b: DenseBasis, leaving: int) -> float:
    clear(b.row)
    if leaving < b.n:
        b.row[leaving] = 1.0
    else:
        b.terms.rows[0], b.terms.factors[0] = leaving - b.n, 1.0
        add_rows(b.dual.matrix, b.terms, 1, b.row, b.n)
    return express(b, b.row, CANCELLED, CANCELLED)


@kernel
def reprice(b: DenseBasis, enough: float) -> float:
    """Compute the reduced costs from A, starting from the rows' current prices. Return the residual beyond rounding."""
    n, price = b.n, b.price
    copy(price, b.lp.cost, n)
    add_rows(b.dual.matrix, b.terms, nonzeros(price[n:], b.primal.width, -1.0, b.terms), price, n)
    return express(b, price, enough, 0.0) - ROUNDING * largest(price)
