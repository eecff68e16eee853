"""The region as a graph: its nodes are bases, and its arcs are pivots.

A basis is a set of n sides, held as an integer whose bit k stands for side k, as a tour must remember many. Side 2j is
the lower bound of variable j, and side 2j + 1 its upper one. These variables are nonbasic, and leaving one of the sides
moves along an edge. A variable with both its sides in the set rests between them, where it was at the start, so that a
walk can begin at any point, and in a region that has no vertices.

Ties in the ratio test are broken as if each bound had moved by its own infinitesimal. A degenerate vertex thereby
falls apart into simple ones, joined by pivots of length 0, which between them have all its edges.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from effset.efficiency.region import Efficient, Region
from effset.model.arrays import Array, Indices, Mask
from effset.model.matrices import dense
from effset.model.status import Trouble
from effset.model.tolerances import CANCELLED, FEASIBLE, FLAT, ROUNDING, TYPED

DENSE_SIZE = 100  # dense algebra is faster for bases of up to this size
DENSE_SHARE = 0.25  # and for a matrix that is this full
MOST_DENSE = 2_000_000
LARGEST_KERNEL = 50_000_000  # entries of the dense matrix from which the first basis is picked


class Pivots(NamedTuple):
    """Where some edges lead. A ray has no basis at its end, and an infinite step."""

    bases: list[int | None]
    directions: Array
    steps: Array


class Graph:
    """The bases of a region. `root` is one that stands at the point `start` and is optimal for its weights."""

    def __init__(self, region: Region, start: Efficient) -> None:
        form = self.form = region.form
        self.region, self.sides, self.rest = region, form.sides, form.extend(start.x)
        entries = form.m * form.n
        is_dense = min(form.m, form.n) <= DENSE_SIZE or form.matrix.nnz >= DENSE_SHARE * entries
        self.matrix: Any = form.matrix.toarray() if is_dense and entries <= MOST_DENSE else form.matrix
        self.movable = ~form.fixed
        tight = form.tight(start.x).reshape(-1, 2)
        on_bound = tight[:, 0] | tight[:, 1]
        basic = self._first_basis(on_bound, start.weights)
        upper = tight[:, 1] & (form.upper - self.rest < self.rest - form.lower) & self.movable[::2]
        held = np.column_stack([~upper, upper | ~on_bound]) & ~basic[:, None]
        self.root = int.from_bytes(np.packbits(held, bitorder="little").tobytes(), "little")
        self.nudges = np.zeros(len(self.sides))
        for variable in np.flatnonzero(basic & ~self.movable[::2]).tolist():
            if (side := self._replacement(variable, start.weights)) is not None:
                self.root, basic[[variable, side // 2]] = _exchange(self.root, side, 2 * variable), (False, True)
        outwards = (1 + np.random.default_rng(0).random((len(basic), 2))) * [-1, 1]
        self.nudges = (outwards * basic[:, None]).ravel() * self.movable

    def _replacement(self, fixed: int, weights: Array) -> int | None:
        """Return a side whose variable can take a fixed one's place in the root, which stays optimal for the weights.

        Left in the basis, each fixed variable would multiply the bases of every vertex. A redundant one has to stay.
        """
        self.region.clock.check()
        vertex, n = Vertex(self, self.root), self.form.n
        row = np.eye(1, n, fixed) if fixed < n else self.form.matrix[[fixed - n]].toarray()
        rates = np.abs(vertex.rates(row)[:, 0])
        usable = np.flatnonzero(rates > FEASIBLE)
        if not len(usable):
            return None
        best = usable[np.lexsort((-rates[usable], np.abs(vertex.gains[usable] @ weights) / rates[usable]))[0]]
        return int(vertex.exits[best]) if rates[best] >= TYPED else None

    def _first_basis(self, on_bound: Mask, weights: Array) -> Mask:
        """Mark m basic variables, none of which has a price. Those inside their bounds go first, fixed ones last."""
        form, region, n = self.form, self.region, self.form.n
        if region.best_for(weights) is None:
            raise Trouble("a weighted sum that has an optimum was reported unbounded")
        order = np.lexsort((~self.movable[::2], on_bound))
        basic, rows = np.append(np.zeros(n, dtype=bool), ~on_bound[n:]), np.flatnonzero(on_bound[n:])
        order = order[(~basic & ((region.lp.reduced == 0) | ~on_bound))[order]]
        if len(order) == len(rows):
            basic[order] = True
            return basic
        if len(rows) * len(order) > LARGEST_KERNEL:
            raise MemoryError
        columns = sparse.hstack([form.matrix, sparse.eye_array(form.m)], format="csr")[rows][:, order].toarray()
        for place, variable in enumerate(order):
            region.clock.check()
            if (sizes := np.abs(columns[:, place])).max(initial=0.0) > FEASIBLE:
                basic[variable], row, touched = True, sizes.argmax(), np.flatnonzero(sizes)
                columns[touched, place:] -= np.outer(
                    columns[touched, place] / columns[row, place], columns[row, place:]
                )
        return basic


class Vertex:
    """One basis, factorised afresh so that no error builds up along a walk.

    `exits` are the sides that can be left, and row j of `gains` is what each criterion gains by leaving `exits[j]`.
    """

    def __init__(self, graph: Graph, basis: int) -> None:
        self.graph, self.basis, n, size = graph, basis, graph.form.n, len(graph.sides)
        packed = np.frombuffer(basis.to_bytes(size // 8 + 1, "little"), np.uint8)
        held = np.unpackbits(packed, count=size, bitorder="little").view(bool)
        nonbasic, sides = held[::2] | held[1::2], held.nonzero()[0]
        self._columns, self._rows = (~nonbasic[:n]).nonzero()[0], nonbasic[n:].nonzero()[0]
        self._tight = graph.matrix[self._rows]
        self._solve = _factorise(self._tight[:, self._columns])
        levels = np.zeros((2, size // 2))
        levels[0, sides // 2], levels[1, sides // 2] = graph.sides[sides], graph.nudges[sides]
        resting = held[::2] & held[1::2]
        levels[0, resting] = graph.rest[resting]
        self._z, self._nudged = self._complete(levels)
        self.x: Array = self._z[:n]
        self.exits: Indices = sides[graph.movable[sides]]
        self.gains = self.rates(graph.form.criteria)

    def rates(self, costs: Array) -> Array:
        """Return the change of each row of `costs` @ x, in a row for each of `exits`, when that is left by one unit."""
        n, prices = self.graph.form.n, self._solve(costs[:, self._columns].T, True).T
        reduced = np.zeros((len(costs), len(self._z)))
        reduced[:, :n], reduced[:, n + self._rows] = costs - prices @ self._tight, prices
        sizes = np.abs(reduced)
        reduced[sizes <= CANCELLED * sizes.max(axis=1, keepdims=True, initial=1.0)] = 0.0
        return (reduced[:, self.exits // 2] * (1 - 2 * (self.exits % 2))).T

    def directions(self, exits: Indices) -> Array:
        """Return the change of z, in a row for each side, when that side is left by one unit."""
        moves = np.zeros((len(exits), len(self._z)))
        moves[np.arange(len(exits)), exits // 2] = 1 - 2 * (exits % 2)
        moves = self._complete(moves)
        sizes = np.abs(moves)
        moves[sizes <= FLAT * sizes.max(axis=1, keepdims=True)] = 0.0
        return moves

    def pivots(self, exits: Indices) -> Pivots:
        """Follow the edge that leaves each of these sides."""
        graph, moves = self.graph, self.directions(exits)
        rising, rates = moves > 0, np.abs(moves)
        slacks = np.where(rising, graph.form.upper - self._z, self._z - graph.form.lower)
        slacks = np.where(rates > 0, np.maximum(slacks, 0.0), np.inf)
        ratios = slacks / rates
        room = FEASIBLE / 10 + ROUNDING * np.abs(self._z).max()  # sides that are met this close together are tied
        limits = ((slacks + room) / rates).min(axis=1, keepdims=True)
        nudges = np.where(rising, graph.nudges[1::2] - self._nudged, self._nudged - graph.nudges[::2])
        blocking = (np.where(ratios <= limits, nudges, np.inf) / np.maximum(rates, FLAT)).argmin(axis=1)
        each = np.arange(len(exits))
        steps, met = ratios[each, blocking], 2 * blocking + (rising[each, blocking] & graph.movable[2 * blocking])
        bases = [
            None if step == np.inf else _exchange(self.basis, left, side)
            for left, side, step in zip(exits.tolist(), met.tolist(), steps.tolist(), strict=True)
        ]
        return Pivots(bases, moves[:, : graph.form.n], steps)

    def _complete(self, levels: Array) -> Array:
        """Fill in the basic entries, now zero, of each row."""
        n = self.graph.form.n
        x, wanted = levels[:, :n], levels[:, n + self._rows]
        x[:, self._columns] = self._solve(wanted.T - self._tight @ x.T, False).T
        levels[:, n:] = (self.graph.matrix @ x.T).T
        levels[:, n + self._rows] = wanted
        return levels


def _exchange(basis: int, left: int, met: int) -> int:
    """Return the basis without both sides of the variable that has `left` one, and with the side that it `met`."""
    lower_side = 2 * (left // 2)
    return basis & ~(1 << lower_side) & ~(1 << lower_side + 1) | 1 << met


def _factorise(kernel: Any) -> Callable[[Array, bool], Array]:
    """Return a function that solves with a square matrix, or with its transpose."""
    try:
        if isinstance(kernel, np.ndarray) or not kernel.shape[0]:
            # LAPACK's triangular solves wake their threads at any size, which costs far more than an inverse.
            inverse = np.linalg.inv(dense(kernel))
            return lambda right, transposed: (inverse.T if transposed else inverse) @ right
        from scipy.sparse.linalg import splu

        factors = splu(kernel.tocsc())
    except (ValueError, RuntimeError):
        raise Trouble("a pivot led to a singular basis") from None
    return lambda right, transposed: factors.solve(right, "T" if transposed else "N")
