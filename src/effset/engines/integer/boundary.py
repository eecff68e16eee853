"""The boundary of what the known plans dominate, if both of two criteria depend on continuous variables.

Each choice of the integers gives a chain of segments, and the front lies on their upper envelope (Sierra-Altamiranda
and Charkhgard, 2019). A piece of it is final once an MILP has shown that no outcome lies above it.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from effset.efficiency.integer import IntegerRegion
from effset.geometry.envelope import Piece, floor, raised
from effset.model.arrays import Array
from effset.model.status import Trouble
from effset.model.tolerances import FEASIBLE, RESOLUTION, TIGHT
from effset.search.method import State


class Segment(NamedTuple):
    """The plans at the ends of a segment of the front, and whether each end is dominated."""

    plans: tuple[Array, Array]
    is_open: tuple[bool, bool]


class Boundary:
    """Its rows are outcomes, as `axes` @ x in units of their size, followed by the plans that attain them."""

    def __init__(self, region: IntegerRegion, state: State | None = None) -> None:
        self.region = region
        if state:
            self.axes = state["axes"]
            self.pieces = [
                Piece(left, right, start, end, bound, bool(is_final))
                for (left, right, bound, is_final), (start, end) in zip(state["pieces"], state["ends"], strict=True)
            ]
            return
        ends = [region.best(weights).x for weights in np.eye(2)]
        terms = np.abs(region.criteria) @ np.abs(np.array(ends)).T
        self.axes = region.criteria / np.maximum(terms.max(axis=1), region.sizes)[:, None]
        self.pieces = [floor(2 + region.form.n)]
        for x in ends:
            assert x is not None
            self.pieces = raised(self.pieces, self._chain(x))

    def save(self) -> State:
        numbers = np.array([(piece.left, piece.right, piece.bound, piece.is_final) for piece in self.pieces])
        return {
            "axes": self.axes,
            "pieces": numbers,
            "ends": np.array([(each.start, each.end) for each in self.pieces]),
        }

    def to_heights(self, outcome: Array) -> Array:
        return outcome * np.abs(self.region.criteria).max(axis=1) / np.abs(self.axes).max(axis=1)

    def probe(self, k: int) -> None:
        """Make piece k final, or raise it by the chain of the plan that lies deepest in the zone above it."""
        piece, region = self.pieces[k], self.region
        if piece.right == np.inf:  # it begins at the first criterion's maximum
            self.pieces[k] = piece._replace(is_final=True)
            return
        normals = np.vstack([np.eye(2), piece.normal])
        levels = np.array([piece.left, piece.at(piece.right)[1], piece.normal @ piece.end[:2]])
        rows = np.column_stack([normals @ self.axes, np.full(3, -1.0)])
        milp = region.new_milp([rows], np.append(-np.inf, levels), np.append(1.0, np.full(3, np.inf)), [0.0])
        x = milp.maximize(np.eye(1, region.form.n + 1, region.form.n)[0], RESOLUTION).x
        if x is None:
            self.pieces[k] = piece._replace(is_final=True)
            return
        before, self.pieces = self.pieces, raised(self.pieces, self._chain(x[:-1]))
        if [each[:2] for each in before] == [each[:2] for each in self.pieces] and self.pieces[k].end is piece.end:
            raise Trouble("an MILP and an LP disagree on whether a plan is dominated")

    def parts(self) -> Iterator[Array | Segment | None]:
        """Finish the pieces from left to right.

        Yield each segment of the front and a plan for each vertex once they are sure, and None for an MILP.
        """
        k = 0
        while k + 1 < len(self.pieces):
            if waiting := [j for j in (k, k + 1) if not self.pieces[j].is_final]:
                self.probe(waiting[0])
                yield None
                continue
            piece, following = self.pieces[k : k + 2]
            start, end = piece.at(piece.left), piece.at(piece.right)
            goes_on = following.at(following.left)[1] >= end[1] - RESOLUTION
            is_end_open = bool(goes_on and (piece.is_flat or following.is_flat))
            if not is_end_open:
                yield end[2:]
            if not piece.is_flat:
                previous = self.pieces[k - 1]
                is_start_open = bool(previous.at(piece.left)[1] > start[1] + RESOLUTION)
                if previous.is_flat and not is_start_open:  # or else a segment has ended there
                    yield start[2:]
                yield Segment((start[2:], end[2:]), (is_start_open, is_end_open))
            k += 1

    def _chain(self, x: Array) -> list[Array]:
        """Return the vertices of the front among the plans with the integers of x, by weighted sums."""
        done, waiting = [self._vertex(np.array([0.0, 1.0]), x)], [self._vertex(np.array([1.0, 0.0]), x)]
        while waiting:
            link = Piece(0.0, 0.0, done[-1], waiting[-1])
            if link.end[1] >= link.start[1] - FEASIBLE:
                done.pop()  # it is dominated, or the same
            elif link.end[0] <= link.start[0] + TIGHT:
                waiting.pop()
                continue
            elif link.rise(vertex := self._vertex(link.normal, x)) > FEASIBLE:
                waiting.append(vertex)
                continue
            done.append(waiting.pop())
        return done

    def _vertex(self, weights: Array, like: Array) -> Array:
        if (x := self.region.relaxed(weights @ self.axes, like).x) is None:
            raise Trouble("an LP that has a feasible point was reported infeasible")
        return np.append(self.axes @ x, x)
