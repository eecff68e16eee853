"""The basis of a sparse LP: its values and prices, each refined against the matrix, and the exchange of a variable.

The constraints are (A, −I) z = 0, so rows and variables are treated alike.
"""

from typing import Self

import numpy as np
from scipy import sparse

from effset.jit import kernel
from effset.jit.lanes import LANES, aligned_zeros, load, padded, store
from effset.lp.program import Program
from effset.lp.solution import CORRECTIONS, BasicSolution
from effset.lp.sparse.factors import Factors, solve, solve_transposed, update
from effset.lp.sparse.lists import Lists, Unsigned, add_list, entries, finish, gather, signed, subtract_lists, transpose
from effset.lp.sparse.markowitz import Active, factorise
from effset.lp.vectors import clear, copy, largest
from effset.model.arrays import Array, Indices, Mask
from effset.model.tolerances import CANCELLED, DROP, FEASIBLE, ROUNDING

FILL = 40  # room for the factors, per entry of the matrix. Pages that they do not reach cost nothing.
LOOP = 12  # starting a loop costs as much as so many entries


class SparseBasis(BasicSolution):
    """The dual simplex shifts `priced`, and may so give a cost to a row."""

    reference: Array  # marks the variables in which an edge's length is measured
    nudge: Array  # how far a basic variable on a bound is imagined to be from it, in infinitesimals
    sums: Array  # zero between uses, as are the next two
    work: Array  # these are in the order of the factors' slots
    cross: Array
    column: Lists  # B⁻¹ times the entering column, by slot
    row: Lists  # the leaving variable's row of B⁻¹(A, −I), by nonbasic variable
    terms: Lists  # room for one more vector
    columns: Lists
    rows: Lists
    factors: Factors
    active: Active
    slot: Unsigned  # of each basic variable

    old_factors: bool = True  # these say what is out of date, or has not been checked since a pivot
    old_values: bool = True
    old_prices: bool = True
    is_new: bool = True

    @classmethod
    def of(cls, matrix: sparse.csr_array, lp: Program) -> Self:
        """Return the basis of the rows."""
        (m, n), count = matrix.shape, matrix.nnz + matrix.shape[0]
        size, room = padded(n + m), min(FILL * count, 4 * (m * m + count), 2**31) + 10_000
        factors, active = Factors.empty(m, room), Active.empty(m, n + m, 2 * room)
        vectors = *aligned_zeros(12, size), *aligned_zeros(2, len(factors.inverse))
        scratch = (Lists.empty(1, max(size, len(factors.inverse))) for _ in range(3))
        columns, rows = Lists.empty(n + m, count), Lists.empty(m, count)
        b = cls(lp, n, *vectors, *scratch, columns, rows, factors, active, np.zeros(size, np.uint32))  # type: ignore
        _fill(b, matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64), np.array(matrix.data, float))
        return b

    def start_at(self, is_basic: Mask, values: Array) -> None:
        self.is_basic[: len(values)], self.level[: len(values)] = is_basic, values
        self.old_factors = self.old_values = self.old_prices = self.is_new = True


@kernel
def _fill(b: SparseBasis, starts: Indices, index: Indices, value: Array) -> None:
    rows, m = b.rows, b.factors.m
    for row in range(m):
        for entry in range(starts[row], starts[row + 1]):
            rows.index[entry + row], rows.value[entry + row] = index[entry], value[entry]
        last = starts[row + 1] + row
        rows.index[last], rows.value[last], rows.starts[row + 1], b.is_basic[b.n + row] = b.n + row, -1.0, last + 1, 1.0
        finish(rows, row, 1.0)
    transpose(rows, m, b.columns, b.n + m)
    for j in range(len(b.jitter)):
        b.jitter[j] = b.nudge[j] = 1 + ((j + 1) ** 2 * 0x9E3779B1 & 0xFFFFFF) / 0x1000000
        b.edge_norms[j] = b.row_norms[j] = 1.0


@kernel
def refactorise(b: SparseBasis) -> bool:
    """Factorise the basis anew, and seat the variables that it has to drop. Say if there was room."""
    f = b.factors
    b.old_factors = b.old_values = b.old_prices = True
    if not factorise(f, b.active, b.columns, b.is_basic):
        return False
    for slot in range(f.m):
        b.slot[f.variable[slot]] = slot
    b.old_factors = False
    return True


@kernel
def correct_values(b: SparseBasis) -> bool:
    """Refine the basic values until the constraints hold. Say if they do."""
    f, terms, size = b.factors, b.terms, largest(b.level)
    for attempt in range(CORRECTIONS):
        gather(b.level, 0.0, terms, 0, False)
        if _is_sparse(b, terms.starts[1], len(b.level)):
            for variable, value in entries(terms, 0):
                add_list(b.sums, -value, b.columns, variable)
        else:
            subtract_lists(b.sums, b.level, b.columns, 0, b.n + f.m, False)
        residual = b.sums[: (f.m + LANES - 1) & -LANES]
        miss = largest(residual)
        if miss <= CANCELLED + min(DROP * size / 4, FEASIBLE / 10) or attempt == CORRECTIONS - 1:
            clear(residual)
            break
        for row in range(f.m):
            b.work[f.slot_of_row[row]], residual[row] = -residual[row], 0.0
        move_basics(b, DROP * miss)
        size = largest(b.level)
    b.old_values = False
    return miss <= FEASIBLE / 100 + ROUNDING * size


@kernel
def correct_prices(b: SparseBasis, enough: float) -> bool:
    """Compute the reduced costs from those of the rows, and refine until the basic ones are zero. Say if they are."""
    f, n, price, work = b.factors, b.n, b.price, b.work
    for row in range(f.m):
        work[f.slot_of_row[row]] = price[np.uint64(n + row)] - b.priced[np.uint64(n + row)]
    copy(price, b.priced, len(price))
    _combine_rows(b, -1.0, price)
    for attempt in range(CORRECTIONS + 1):
        miss = 0.0
        for slot in range(f.m + f.updates):
            work[slot] = price[f.variable[slot]] * (f.inverse[slot] != 0)
            miss = max(miss, abs(work[slot]))
        if miss <= enough / 100 or attempt == CORRECTIONS or (attempt and miss <= DROP * largest(price)):
            break
        solve_transposed(f, work, DROP * DROP * miss, False)
        _combine_rows(b, -1.0, price)
    clear(work)
    for j in range(0, len(price), LANES):
        store(price, j, load(price, j) * (1.0 - load(b.is_basic, j)))
    b.old_prices = False
    return miss <= enough + ROUNDING * largest(price)


@kernel
def scatter(b: SparseBasis, variable: int, factor: float) -> None:
    """Add a multiple of a column to `work`."""
    for row, value in entries(b.columns, variable):
        b.work[b.factors.slot_of_row[row]] += factor * value


@kernel
def move_basics(b: SparseBasis, tiny: float) -> None:
    """Let the basic variables make up for the change in the constraints that `work` holds."""
    solve(b.factors, b.work, tiny, False)
    gather(b.work, 0.0, b.terms, 0, True)
    for slot, change in entries(b.terms, 0):
        b.level[b.factors.variable[slot]] -= change


@kernel
def find_column(b: SparseBasis, entering: int) -> None:
    scatter(b, entering, 1.0)
    solve(b.factors, b.work, DROP, True)
    gather(b.work, 0.0, b.column, 0, True)


@kernel
def find_row(b: SparseBasis, leaving: int) -> None:
    """Find `row`, and leave the row of B⁻¹ in `terms`."""
    b.work[b.slot[leaving]] = 1.0
    solve_transposed(b.factors, b.work, DROP, True)
    _combine_rows(b, 1.0, b.sums)
    row, count = b.row, np.uint64(0)
    gather(b.sums, DROP, row, 0, True)
    for variable, rate in entries(row, 0):
        row.index[count], row.value[count] = variable, rate
        count += np.uint64(b.is_basic[variable] == 0)
    row.starts[1] = count


@kernel
def entry_of(vector: Lists, place: int) -> float:
    low, high = 0, signed(vector.starts[1])
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (middle, high) if vector.index[middle] <= place else (low, middle)
    return vector.value[low] if high > low and vector.index[low] == place else 0.0


@kernel
def advance(b: SparseBasis, entering: int, step: float) -> None:
    """Move the entering variable, and the basic ones along its column."""
    if step:
        for slot, rate in entries(b.column, 0):
            b.level[b.factors.variable[slot]] -= step * rate
    b.level[entering] += step
    b.old_values = True


@kernel
def exchange(b: SparseBasis, entering: int, leaving: int, pivot: float) -> None:
    """Exchange two variables whose `column` and `row` have been found, and update the prices."""
    f, factor = b.factors, b.price[entering] / pivot
    if factor:
        add_list(b.price, -factor, b.row, 0)
    b.price[entering], b.price[leaving], b.is_basic[entering], b.is_basic[leaving] = 0.0, -factor, 1.0, 0.0
    b.slot[entering] = f.m + f.updates
    b.old_factors, b.old_prices = update(f, b.slot[leaving], entering, pivot), True
    b.lp.pivots += 1


@kernel
def _is_sparse(b: SparseBasis, lists: int, among: int) -> bool:
    """Say whether it is faster to add so many rows or columns one by one than all in a single loop."""
    return lists * (LOOP + len(b.rows.index) / among) < len(b.rows.index)


@kernel
def _combine_rows(b: SparseBasis, sign: float, target: Array) -> None:
    """Move `work` to `terms`, and add the rows of (A, −I) to `target` with these factors."""
    terms, rows = b.terms, b.factors.row_of_slot
    gather(b.work, 0.0, terms, 0, True)
    if _is_sparse(b, terms.starts[1], b.factors.m + 1):
        for slot, factor in entries(terms, 0):
            add_list(target, sign * factor, b.rows, rows[slot])
        return
    for slot, factor in entries(terms, 0):
        b.work[rows[slot]] = -sign * factor
    subtract_lists(target, b.work, b.rows, 0, b.factors.m, False)
    clear(b.work)
