"""The best efficient plan of an integer model whose two criteria both depend on continuous variables.

The goal's maximum on and above a piece of the boundary is a bound, which mostly closes the piece. Otherwise the piece
is raised until it is part of the front, and the goal is maximised along it.
"""

import math
from time import perf_counter
from typing import ClassVar

import numpy as np

from effset.engines.integer.boundary import Boundary
from effset.engines.integer.search import IntegerSearch
from effset.geometry.envelope import Piece
from effset.lp.milp import MILP
from effset.model.arrays import Array
from effset.model.status import Status, Stop, Trouble
from effset.model.tolerances import RESOLUTION
from effset.search.method import State
from effset.search.search import Search


class SegmentEngine:
    name: ClassVar[str] = "integer segments"
    version: ClassVar[int] = 1

    def __init__(self, search: Search, state: State | None = None) -> None:
        assert isinstance(search, IntegerSearch)
        if search.region.is_open:
            raise search.refuse_open()
        self.search, self.region, self.boundary = search, search.region, Boundary(search.region, state)

    def advance(self, seconds: float) -> bool:
        end = perf_counter() + seconds
        while self.bound() > self.search.target:
            self._explore(int(np.argmax([piece.bound for piece in self.boundary.pieces])))
            if perf_counter() >= end:
                break
        return self.bound() <= self.search.target

    def bound(self) -> float:
        return float(max(piece.bound for piece in self.boundary.pieces))

    def save(self) -> State:
        return self.boundary.save()

    def split(self) -> State | None:
        """Give away the right half of the open pieces. Each part takes the other's as closed."""
        pieces = self.boundary.pieces
        opened = [k for k, piece in enumerate(pieces) if piece.bound > self.search.target]
        if len(opened) < 2:
            return None
        middle, closed = opened[len(opened) // 2], [piece._replace(bound=-math.inf) for piece in pieces]
        self.boundary.pieces = closed[:middle] + pieces[middle:]
        state, self.boundary.pieces = self.save(), pieces[:middle] + closed[middle:]
        return state

    def _explore(self, k: int) -> None:
        search, pieces = self.search, self.boundary.pieces
        piece = pieces[k]
        search.iterate("a piece of %d, with the bound %.10g", len(pieces), search.goal.to_user(piece.bound))
        if piece.is_final:
            self._search_along(piece)
            pieces[k] = piece._replace(bound=-math.inf)
            return
        x, value, ray = search.best_of(self._zone(piece))
        pieces[k] = piece._replace(bound=min(piece.bound, value))
        if x is not None and ray is None:
            search.accept(self.region.point(self.region.dominating_or_same(x)))
        if pieces[k].bound > search.target:
            self.boundary.probe(k)

    def _zone(self, piece: Piece) -> MILP:
        """Return the goal's MILP over the outcomes on or above a piece."""
        boundary, program = self.boundary, self.search.program
        line = () if piece.is_flat else (piece.normal @ boundary.axes, float(piece.normal @ piece.end[:2]))
        milp = program.new_milp(*line)
        milp.lower[-2:] = boundary.to_heights(np.array([piece.left, piece.at(piece.right)[1]]))
        milp.upper[-2:] = boundary.to_heights(np.array([piece.right, np.inf]))
        return milp

    def _search_along(self, piece: Piece) -> None:
        """Find the best efficient plan on a final piece. It is weakly efficient, but its ends may be dominated."""
        search, milp, excluded = self.search, self._zone(piece), list[Array]()
        if not search.weak:
            if piece.right == np.inf:
                return
            milp.upper[-1] = self.boundary.to_heights(piece.at(piece.left)[:2])[1]
            milp.lower[-2] = milp.upper[-2] if piece.is_flat else milp.lower[-2]
        while (best := milp.maximize(search.program.slope, search.target, excluded)).x is not None:
            x: Array | None = best.x[: search.form.n]
            if not search.weak and self.region.dominating(best.x[: search.form.n]) is not None:
                if piece.is_flat:
                    return
                x = self._beside(milp, best.x, best.value)
            if x is not None:
                if best.ray is not None:
                    raise Stop(Status.UNBOUNDED)
                search.settle(x)
                return
            excluded.append(best.x)

    def _beside(self, milp: MILP, end: Array, value: float) -> Array | None:
        """Return an efficient plan near one at an open end, if its integers allow any other point of the segment.

        The goal then comes as near to its value at the end as one likes. The plan gives up half of the margin.
        """
        search, n, axis = self.search, self.search.form.n, self.boundary.axes[0]
        direction = np.append(axis, np.zeros(len(end) - n))
        ends = [milp.relaxed(sign * direction, end).x for sign in (1, -1)]
        other = max((x for x in ends if x is not None), key=lambda x: abs(direction @ (x - end)), default=end)
        gain = float((self.boundary.axes @ (other - end)[:n]).max())
        if gain <= RESOLUTION:
            return None
        loss = max(value - float(search.program.slope @ other), 0.0) if value < math.inf else 0.0
        share = max(min(0.5, search.margin(value) / 2 / loss if loss else 0.5), RESOLUTION / gain)
        x = (end + share * (other - end))[:n]
        if self.region.dominating(x) is not None:
            raise Trouble("a plan beside the open end of a segment seems dominated")
        return x
