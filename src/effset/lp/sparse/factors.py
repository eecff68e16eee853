"""Solves with the LU factors of a basis, and Forrest and Tomlin's update of them.

Vectors are indexed by *slots*, the places in the order of the pivots. An update retires the slot of the leaving
variable and opens a new last one, so no stored entry ever moves: a retired slot has the inverse pivot 0 and lists of
zeros, which silence whatever still points to it.
"""

from typing import Self

import numpy as np

from effset.jit import kernel
from effset.jit.bundle import Bundle
from effset.jit.lanes import LANES, aligned_zeros, bits, load, padded, store, where
from effset.lp.sparse.lists import Lists, Unsigned, add_list, dot_list, finish, gather, signed, subtract_lists
from effset.model.arrays import Array

FEWEST_UPDATES = 96  # that there is room for; a large basis has room for more
BLOCK = 2 * LANES
REFACTORING = 16  # a factorisation costs about as much as reading its entries this many times in each solve of a pivot


class Factors(Bundle):
    """B = L R⁻¹ U, where R has one row for each update. L and U are kept by columns and by rows.

    Neither holds its diagonal, and each list of U is divided by its pivot.
    """

    m: int
    lower: Lists
    lower_rows: Lists
    upper: Lists  # an update appends its column here, and not to `upper_rows`
    upper_rows: Lists
    etas: Lists  # the rows of R
    slot_of_row: Unsigned
    row_of_slot: Unsigned
    variable: Unsigned  # that is basic in each slot
    retired: Unsigned  # the slot that each update has replaced
    inverse: Array  # of each pivot

    updates: int = 0
    first_lower: int = 0  # the first slot whose column of L has entries
    first_upper: int = 0
    overhead: int = 0  # entries that solves have read since the factorisation, because of the updates

    @classmethod
    def empty(cls, m: int, entries: int) -> Self:
        slots = padded(m + FEWEST_UPDATES + m // 32 + BLOCK)
        lists = (Lists.empty(slots, entries + 2 * slots) for _ in range(5))
        return cls(m, *lists, *np.zeros((4, slots), np.uint32), aligned_zeros(slots))  # type: ignore[arg-type, call-arg]


@kernel
def solve(f: Factors, vector: Array, tiny: float, entering: bool) -> None:
    """Apply B⁻¹ in place, dropping entries up to `tiny`. If the vector is `entering`, keep what `update` needs."""
    m, updates = f.m, f.updates
    _substitute(vector, f.lower, f.first_lower, m, tiny, False)
    for k in range(updates):
        vector[m + k] = vector[f.retired[k]] - dot_list(vector, f.etas, k)
        vector[f.retired[k]] = 0.0
    if entering:
        gather(vector, tiny, f.upper, m + updates, False)
    _substitute(vector, f.upper, f.first_upper, m + updates, tiny, True)
    _divide(vector, f, tiny)


@kernel
def solve_transposed(f: Factors, vector: Array, tiny: float, leaving: bool) -> None:
    """Apply B⁻ᵀ in place. If the vector is the unit vector of the `leaving` slot, keep what `update` needs."""
    m, updates = f.m, f.updates
    _substitute(vector, f.upper_rows, 0, m, tiny, False)
    _divide(vector, f, tiny)
    for slot in range(m, m + updates):
        vector[slot] -= dot_list(vector, f.upper, slot)
    if leaving:
        gather(vector, tiny, f.etas, updates, False)
    for k in range(updates - 1, -1, -1):
        value, vector[m + k] = vector[m + k], 0.0
        if abs(value) > tiny:
            add_list(vector, -value, f.etas, k)
            vector[f.retired[k]] = value
    _substitute(vector, f.lower_rows, f.first_lower, m, tiny, True)


@kernel
def update(f: Factors, slot: int, entering: int, pivot: float) -> bool:
    """Put the entering variable in the place of the one in `slot`. Return whether new factors would now pay."""
    k, etas, diagonal = f.updates, f.etas, 1.0 / f.inverse[slot]
    new = f.m + k
    for entry in range(etas.starts[k], etas.starts[k + 1]):
        etas.value[entry] *= 0.0 if etas.index[entry] == slot else -diagonal
    f.inverse[slot], f.inverse[new], f.retired[k], f.variable[new] = 0.0, f.inverse[slot] / pivot, slot, entering
    finish(f.upper, new, f.inverse[new])
    finish(f.upper, slot, 0.0)
    if slot < f.m:
        finish(f.upper_rows, slot, 0.0)
    added = signed(f.upper.starts[new + 1]) - signed(f.upper.starts[f.m]) + signed(etas.starts[k + 1])
    f.updates += 1
    f.overhead += added + 4 * k
    size = signed(f.upper.starts[f.m]) + signed(f.lower.starts[f.m])
    is_full = added + size + 2 * len(f.inverse) > len(etas.index) or new + 1 + BLOCK >= len(f.inverse)
    return is_full or f.overhead > REFACTORING * (size + 2 * f.m)


@kernel
def _substitute(vector: Array, lists: Lists, first: int, end: int, tiny: float, backwards: bool) -> None:
    """Solve with a triangle that has a unit diagonal, passing over the blocks of slots that hold only zeros."""
    start, stop = first // BLOCK, (end + BLOCK - 1) // BLOCK
    for k in range(start, stop):
        block = BLOCK * (start + stop - 1 - k if backwards else k)
        if bits((abs(load(vector, block)) > tiny) | (abs(load(vector, block + LANES)) > tiny)):
            subtract_lists(vector, vector, lists, block, min(block + BLOCK, end), backwards)


@kernel
def _divide(vector: Array, f: Factors, tiny: float) -> None:
    for block in range(0, f.m + f.updates, LANES):
        value = load(vector, block) * load(f.inverse, block)
        store(vector, block, where(abs(value) > tiny, value, 0.0))
