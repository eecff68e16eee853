"""The least and the greatest value of many linear functions on one face, with far fewer than two LPs for each.

Functions that are multiples of each other are one coordinate of z = (x, Ax). A coordinate has two ends, numbered like
its sides: −z[k] is end 2k and z[k] is end 2k + 1, so that each end is maximised. An end needs no LP of its own if

- the face's bounds keep it from rising above what has been reached already, on this face or on another;
- it rests on a bound together with others, and their sum cannot rise;
- the edges that leave the last vertex cannot carry it far enough.
"""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
from scipy import sparse

from effset.efficiency.region import Region
from effset.goals.conditions import Conditions
from effset.lp.gate import INFEASIBLE, LP, OPTIMAL, UNBOUNDED
from effset.model.arrays import Array, Indices, Mask
from effset.model.status import Trouble
from effset.model.tolerances import CANCELLED, FLAT

FACTORISING = 8  # LPs that take as long as finding the first edges of a face, however few they are
ENTRIES_PER_LP = 10_000  # of those edges
MOST_ENTRIES = 5_000_000


class Spans:
    """Function i is `factors[i]` · z[`places[i]`] in `lp`, which has a further row for each function that needs one."""

    def __init__(self, region: Region, functions: sparse.csr_array, conditions: Conditions | None = None) -> None:
        self.whole = region.form if conditions is None else region.form.with_rows(*conditions)
        rows, self.places, self.factors = _as_coordinates(self.whole.matrix, functions)
        self.whole = self.whole.with_rows(rows) if rows.shape[0] else self.whole
        self.lp = region.warmed(region.new_lp(self.whole))
        self.is_wanted = np.isin(np.arange(len(self.lp.lower)), self.places[self.factors != 0]).repeat(2)
        self._has_conditions = self._may_be_empty = conditions is not None
        self._transposed, self._sizes = self.whole.operator.T, abs(self.whole.operator.T)

    def restrict(self, sides: Mask, may_be_empty: bool = False) -> None:
        """Go to the face where these sides of the region are tight. Say if further bounds may leave nothing of it."""
        self._may_be_empty = may_be_empty or self._has_conditions
        self.lp.lower[:], self.lp.upper[:] = self.whole.face(np.pad(sides, (0, len(self.is_wanted) - len(sides))))

    def of_functions(self, ends: Array) -> Array:
        """Return the least and the greatest value of each function, given the ends of the coordinates."""
        is_reversed, sizes = self.factors < 0, np.abs(self.factors)
        lows, highs = (np.where(sizes > 0, ends[2 * self.places + side], 0.0) for side in (is_reversed, ~is_reversed))
        return np.array([-sizes * lows, sizes * highs])

    def of_ranges(self, ranges: Array) -> Array:
        """Return the bounds on the ends that follow from the least and the greatest value of each function."""
        ends, moves = np.full(len(self.is_wanted), np.inf), self.factors != 0
        places, factors = self.places[moves], self.factors[moves]
        np.minimum.at(ends, 2 * places + (factors < 0), -ranges[0, moves] / np.abs(factors))
        np.minimum.at(ends, 2 * places + (factors > 0), ranges[1, moves] / np.abs(factors))
        return ends

    def maximize(self, prices: Array) -> int:
        """Maximise `prices`·z. What is left of a cancellation is cleared, as the LP would optimise that noise."""
        own, rows = prices[: self.lp.n], prices[self.lp.n :]
        if rows.any():
            cost, terms = own + self._transposed @ rows, np.abs(own) + self._sizes @ np.abs(rows)
            own = np.where(np.abs(cost) > CANCELLED * terms, cost, 0.0)
        return self.lp.maximize(own)

    def widen(self, reached: Array, ceilings: Array) -> Iterator[Mask]:
        """Raise `reached` to the greatest value of each wanted end within the bounds of `lp`, if that is greater.

        `ceilings` are known bounds on the ends. At each vertex of `lp` that raises some ends, yield which.
        """
        lp, edges = self.lp, _Edges(self.lp, self.whole.matrix)
        ceilings = np.minimum(ceilings, as_ends(lp.lower, lp.upper))
        floors = -ceilings.reshape(-1, 2)[:, ::-1].ravel()
        is_open = self.is_wanted & exceeds(ceilings, reached)
        is_resting, is_first = is_open.copy(), True
        while is_open.any():
            is_resting &= is_open
            aims = np.flatnonzero(is_resting) if is_resting.sum() > 1 and not is_first else np.flatnonzero(is_open)[:1]
            outcome = self.maximize(np.bincount(aims // 2, 2 * (aims % 2) - 1, len(lp.lower)).astype(float))
            if outcome == INFEASIBLE and is_first and self._may_be_empty:
                return
            is_endless = outcome == UNBOUNDED and ceilings[aims].max() == np.inf
            if (lp.maximize(np.zeros(lp.n)) if is_endless else outcome) != OPTIMAL:
                raise Trouble("an efficient face was reported empty, or endless within its bounds")
            here, is_first = np.minimum(as_ends(lp.values, lp.values), ceilings), False
            is_resting &= ~exceeds(here, floors)
            if is_endless and len(aims) > 1:
                is_resting[:] = False
            elif is_endless:
                here[aims] = np.inf
            elif len(aims) == 1 or is_resting[aims].all():
                ceilings[aims] = here[aims]
            if (raised := self.is_wanted & exceeds(here, reached)).any():
                reached[raised] = here[raised]
                yield raised
            is_open &= exceeds(ceilings, reached)
            with suppress(RuntimeError, np.linalg.LinAlgError):  # a basis that SciPy finds singular bounds nothing
                edges.close(is_open, reached, ceilings)


class _Edges:
    """Bounds ends by the edges that leave the LP's vertex. It tries less and less often while that does not pay."""

    def __init__(self, lp: LP, matrix: sparse.csr_array) -> None:
        self.lp, self.matrix, self.wait, self.waited = lp, matrix, 0, 0
        self.held: Mask | None = None  # the fixed variables that were nonbasic when `directions` were found
        self.directions = np.empty((0, 0))  # in columns, they span every move of z within the LP's bounds

    def close(self, is_open: Mask, reached: Array, ceilings: Array) -> None:
        lp, ends = self.lp, np.flatnonzero(is_open)
        self.waited += 1
        if self.waited <= self.wait or len(ends) <= 1:
            return
        is_basic = lp.basic_variables()
        if self.held is None or (self.held & is_basic).any():
            held = ~is_basic & (lp.lower == lp.upper)
            entries = (lp.n - held.sum()) * len(held)
            if len(ends) <= FACTORISING + entries / ENTRIES_PER_LP or entries > MOST_ENTRIES:
                return
            self.held, self.directions = held, _directions(self.matrix, is_basic, np.flatnonzero(~is_basic & ~held))
        free = np.flatnonzero(~is_basic & ~self.held)
        rates = np.linalg.solve(self.directions[free].T, self.directions[ends // 2].T).T * (2 * (ends % 2) - 1)[:, None]
        rooms = (ceilings - (here := as_ends(lp.values, lp.values))).clip(0.0)
        gains = np.abs(rates) * np.where(rates > FLAT, rooms[2 * free + 1], np.where(rates < -FLAT, rooms[2 * free], 0))
        ceilings[ends] = np.minimum(ceilings[ends], here[ends] + gains.sum(axis=1))
        is_open[ends] = exceeds(ceilings[ends], reached[ends])
        has_paid = len(ends) - is_open.sum() >= 1 + rates.size / ENTRIES_PER_LP
        self.wait, self.waited = 0 if has_paid else 2 * self.wait + 1, 0


def as_ends(lower: Array, upper: Array) -> Array:
    ends = np.empty(2 * len(lower))
    ends[::2], ends[1::2] = -lower, upper
    return ends


def exceeds(values: Array, others: Array) -> Mask:
    """Mark the values that are greater by more than rounding."""
    return values * np.where(values > 0, 1 - CANCELLED, 1 + CANCELLED) - CANCELLED > others


def _directions(matrix: sparse.csr_array, is_basic: Mask, free: Indices) -> Array:
    """Return, in columns, how z changes with each of the nonbasic variables `free`."""
    n, edges = matrix.shape[1], np.zeros((len(is_basic), len(free)))
    edges[free, np.arange(len(free))] = 1.0
    columns, rows = np.flatnonzero(is_basic[:n]), np.flatnonzero(~is_basic[n:])
    if len(columns) and len(free):
        from scipy.sparse.linalg import splu  # slow to import

        tight = matrix[rows]
        edges[columns] = splu(tight[:, columns].tocsc()).solve(edges[n + rows] - tight @ edges[:n])
    edges[n:] = matrix @ edges[:n]
    return edges


def _as_coordinates(matrix: sparse.csr_array, functions: sparse.csr_array) -> tuple[sparse.csr_array, Indices, Array]:
    """Return the rows that `matrix` lacks for each function to be a multiple of some z[k], with that k and factor."""
    (m, n), added = matrix.shape, list[int]()
    known = {shape: (n + i, size) for i, (shape, size) in enumerate(_shapes(matrix)) if size}
    places, factors = np.zeros(functions.shape[0], np.int64), np.zeros(functions.shape[0])
    for i, (shape, size) in enumerate(_shapes(functions)):
        first, end = functions.indptr[i : i + 2]
        if end == first + 1:
            places[i], factors[i] = functions.indices[first], size
        elif size:
            if shape not in known:
                known[shape] = n + m + len(added), 1.0
                added.append(i)
            places[i], factors[i] = known[shape][0], size / known[shape][1]
    return sparse.csr_array(sparse.diags_array(1 / factors[added]) @ functions[added]), places, factors


def _shapes(matrix: sparse.csr_array) -> Iterator[tuple[bytes, float]]:
    """Yield for each row a key that its multiples share, and its largest entry with the sign of its first."""
    matrix.sort_indices()
    for span in map(slice, matrix.indptr, matrix.indptr[1:]):
        values = matrix.data[span]
        size = float(np.copysign(np.abs(values).max(), values[0])) if len(values) else 0.0
        fractions, powers = np.frexp(values / size)
        parts = matrix.indices[span].astype(np.int64), powers, np.round(fractions / CANCELLED)
        yield b"".join(part.tobytes() for part in parts), size
