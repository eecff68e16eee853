"""Gaussian elimination on the columns of a basis, with pivots that keep the factors sparse (Markowitz, 1957).

Nothing is deleted from the active matrix. When a column's turn comes, its entries in earlier pivots' rows are its part
of U, and the others its part of L. A basis of a real model is mostly triangular, so most pivots only lower counts.
"""

from typing import Self

import numpy as np

from effset.jit import kernel
from effset.jit.bundle import Bundle
from effset.lp.sparse.factors import Factors
from effset.lp.sparse.lists import Lists, Unsigned, entries, signed, transpose
from effset.model.arrays import Array, Indices
from effset.model.tolerances import DROP, FLAT

START, END, LIMIT, COUNT, BEFORE, AFTER = range(6)  # the columns of `Active`'s tables; COUNT is −1 once a line is done
THRESHOLD = 0.1  # a pivot that changes other entries is at least this share of its column's largest
CANDIDATES = 3  # columns in which a pivot is sought


class Active(Bundle):
    """The matrix under elimination. Rows and columns share `index`; one that outgrows its room moves up."""

    rows: Indices  # a line of the table for each row
    columns: Indices  # and for each variable
    index: Unsigned
    value: Array  # of the columns' entries
    first: Indices  # per count, a column of a list that is linked by BEFORE and AFTER
    singles: Indices  # a stack of rows that have had a single entry
    place: Indices  # per row, its entry in the column being changed

    top: int = 0  # the end of what is in use of `index`
    stacked: int = 0  # and of `singles`
    shortest: int = 0  # no column has a smaller count
    slots: int = 0  # pivots so far

    @classmethod
    def empty(cls, m: int, variables: int, room: int) -> Self:
        table, vectors = np.empty((m + variables, 6), np.int64), np.empty((3, 2 * m + 2), np.int64)
        return cls(table[:m], table[m:], np.empty(room, np.uint32), np.empty(room), *vectors)


@kernel
def factorise(f: Factors, a: Active, matrix: Lists, is_basic: Array) -> bool:
    """Factorise the marked columns of (A, −I). Say if there was room. Columns of −I replace dependent ones."""
    m, n = f.m, len(a.columns) - f.m
    a.slots = 0
    for row in range(m):
        a.rows[row, COUNT], a.place[row] = 0, -1
        if is_basic[n + row]:
            _take_slack(f, a, row, n)
    left = _load(a, matrix, is_basic, n)
    for _ in range(left):
        row, column = _choose(a)
        _unlink(a, column)
        if row < 0:
            is_basic[column] = 0.0
            _retire_column(a, column)
        elif not _pivot(f, a, row, column):
            return False
    for row in range(m):
        if a.rows[row, COUNT] >= 0:
            is_basic[n + row] = 1.0
            _take_slack(f, a, row, n)
    for entry in range(f.lower.starts[m]):
        f.lower.index[entry] = f.slot_of_row[f.lower.index[entry]]
    transpose(f.lower, m, f.lower_rows, m)
    transpose(f.upper, m, f.upper_rows, m)
    _divide_lists(f.upper, f)
    _divide_lists(f.upper_rows, f)
    f.first_lower = f.lower.owner[0] if f.lower.starts[m] else m
    f.first_upper = f.upper.owner[0] if f.upper.starts[m] else m
    f.updates = f.overhead = 0
    return True


@kernel
def _divide_lists(lists: Lists, f: Factors) -> None:
    for entry in range(lists.starts[f.m]):
        lists.value[entry] *= f.inverse[lists.owner[entry]]


@kernel
def _open_slot(f: Factors, a: Active, row: int, variable: int, pivot: float) -> int:
    slot = a.slots
    a.slots, a.rows[row, COUNT] = slot + 1, -1
    f.slot_of_row[row], f.row_of_slot[slot], f.variable[slot], f.inverse[slot] = slot, row, variable, 1.0 / pivot
    return slot


@kernel
def _take_slack(f: Factors, a: Active, row: int, n: int) -> None:
    slot = _open_slot(f, a, row, n + row, -1.0)
    f.lower.starts[slot + 1], f.upper.starts[slot + 1] = f.lower.starts[slot], f.upper.starts[slot]


@kernel
def _load(a: Active, matrix: Lists, is_basic: Array, n: int) -> int:
    """Copy the basic columns of A, and list them by row. Return how many there are."""
    rows, columns, top, loaded = a.rows, a.columns, 0, 0
    for count in range(len(rows) + 1):
        a.first[count] = -1
    for column in range(n):
        if not is_basic[column]:
            continue
        columns[column, START], count = top, 0
        for row, value in entries(matrix, column):
            a.index[np.uint64(top)], a.value[np.uint64(top)] = row, value
            is_active = rows[row, COUNT] >= 0
            rows[row, COUNT] += is_active
            top, count = top + 1, count + is_active
        columns[column, END] = columns[column, LIMIT] = top
        _link(a, column, count)
        loaded += 1
    a.stacked = 0
    for i in range(len(rows)):
        rows[i, START] = rows[i, END] = top
        top = rows[i, LIMIT] = top + max(rows[i, COUNT], 0)
        _note_single(a, i)
    for column in range(n):
        if is_basic[column]:
            for row, _ in entries(matrix, column):
                line = rows[row]
                if line[COUNT] > 0:
                    a.index[np.uint64(line[END])] = column
                    line[END] += 1
    a.top, a.shortest = top, 0
    return loaded


@kernel
def _span(line: Indices) -> range:
    """Return the places of a row's or a column's entries."""
    return range(np.uint64(line[START]), np.uint64(line[END]))


@kernel
def _link(a: Active, column: int, count: int) -> None:
    line, after = a.columns[np.uint64(column)], a.first[np.uint64(count)]
    line[COUNT], line[BEFORE], line[AFTER], a.first[np.uint64(count)] = count, -1, after, column
    if after >= 0:
        a.columns[after, BEFORE] = column
    a.shortest = min(a.shortest, count)


@kernel
def _unlink(a: Active, column: int) -> None:
    line = a.columns[np.uint64(column)]
    before, after = line[BEFORE], line[AFTER]
    if before >= 0:
        a.columns[before, AFTER] = after
    else:
        a.first[np.uint64(line[COUNT])] = after
    if after >= 0:
        a.columns[after, BEFORE] = before


@kernel
def _note_single(a: Active, row: int) -> None:
    if a.rows[row, COUNT] == 1 and a.stacked < len(a.singles):
        a.singles[a.stacked] = row
        a.stacked += 1


@kernel
def _choose(a: Active) -> tuple[int, int]:
    """Return the row and the column of the next pivot. The row is −1 if the column depends on the earlier ones."""
    while a.first[a.shortest] < 0:
        a.shortest += 1
    count = a.shortest
    while count > 1 and a.stacked:
        a.stacked -= 1
        row = a.singles[a.stacked]
        if a.rows[row, COUNT] == 1:
            entry = a.rows[row, START]
            while a.columns[a.index[entry], COUNT] < 0:
                entry += 1
            if abs(_entry(a, row, a.index[entry])) > FLAT:
                return row, signed(a.index[entry])
    best_row, best_column, least, seen, column = -1, -1, np.inf, 0, a.first[count]
    while seen < CANDIDATES and least > 0 and count <= min(a.shortest + CANDIDATES, len(a.rows)):
        if column < 0:
            count += 1
            column = a.first[count] if count <= len(a.rows) else -1
            continue
        largest = 0.0
        for entry in _span(a.columns[column]):
            largest = max(largest, abs(a.value[entry]) if a.rows[a.index[entry], COUNT] >= 0 else 0.0)
        if largest <= FLAT:
            return -1, column
        for entry in _span(a.columns[column]):
            length, size = a.rows[a.index[entry], COUNT], abs(a.value[entry])
            fill = (count - 1) * (length - size / largest)
            if length >= 0 and size >= THRESHOLD * largest and fill < least:
                best_row, best_column, least = signed(a.index[entry]), column, fill
        seen, column = seen + 1, a.columns[column, AFTER]
    return best_row, best_column


@kernel
def _entry(a: Active, row: int, column: int) -> float:
    entry = np.uint64(a.columns[column, START])
    while a.index[entry] != row:
        entry += np.uint64(1)
    return a.value[entry]


@kernel
def _retire_column(a: Active, column: int) -> None:
    a.columns[column, COUNT] = -1
    for entry in _span(a.columns[column]):
        if a.rows[a.index[entry], COUNT] > 0:
            a.rows[a.index[entry], COUNT] -= 1
            _note_single(a, a.index[entry])


@kernel
def _pivot(f: Factors, a: Active, row: int, column: int) -> bool:
    """Move a column to L and U, and eliminate its pivot's row from the other columns."""
    lower, upper, pivot = f.lower, f.upper, _entry(a, row, column)
    slot = _open_slot(f, a, row, column, pivot)
    below, above = np.uint64(lower.starts[slot]), np.uint64(upper.starts[slot])
    if below + above + 3 * len(f.inverse) > len(lower.index):
        return False
    for entry in _span(a.columns[column]):
        other, value = a.index[entry], a.value[entry]
        if other == row or value == 0:
            continue
        if a.rows[other, COUNT] >= 0:
            lower.index[below], lower.value[below], lower.owner[below] = other, value / pivot, slot
            below += np.uint64(1)
        else:
            upper.index[above], upper.value[above], upper.owner[above] = f.slot_of_row[other], value, slot
            above += np.uint64(1)
    lower.starts[slot + 1], upper.starts[slot + 1] = below, above
    _retire_column(a, column)
    for entry in _span(a.rows[row]):
        other = a.index[entry]
        if a.columns[other, COUNT] >= 0:
            fill = _subtract(a, lower, slot, row, other) if below > lower.starts[slot] else 0
            if fill < 0:
                return False
            _unlink(a, other)
            _link(a, other, a.columns[other, COUNT] - 1 + fill)
    return True


@kernel
def _subtract(a: Active, lower: Lists, slot: int, pivot_row: int, column: int) -> int:
    """Take a multiple of L's newest column from a column. Return the number of new entries, or −1 for lack of room."""
    line, fill = a.columns[column], 0
    if not _make_room(a, line, signed(lower.starts[slot + 1]) - signed(lower.starts[slot])):
        return -1
    for entry in _span(line):
        a.place[a.index[entry]] = entry
    factor = a.value[a.place[pivot_row]]
    if not factor:
        return 0
    for row, multiple in entries(lower, slot):
        place, change = a.place[row], factor * multiple
        if line[START] <= place < line[END] and a.index[place] == row:
            value = a.value[place] - change
            a.value[place] = value if abs(value) > DROP * abs(change) else 0.0
            continue
        across = a.rows[row]
        if not _make_room(a, across, 1):
            return -1
        a.index[line[END]], a.value[line[END]], a.index[across[END]] = row, -change, column
        line[END], across[END], across[COUNT], fill = line[END] + 1, across[END] + 1, across[COUNT] + 1, fill + 1
    return fill


@kernel
def _make_room(a: Active, line: Indices, more: int) -> bool:
    if line[END] + more <= line[LIMIT]:
        return True
    top, length = a.top, line[END] - line[START]
    limit = top + 2 * (length + more)
    if limit > len(a.index):
        return False
    for k in range(length):
        source, target = np.uint64(line[START] + k), np.uint64(top + k)
        a.index[target], a.value[target] = a.index[source], a.value[source]
    line[START], line[END], line[LIMIT], a.top = top, top + length, limit, limit
    return True
