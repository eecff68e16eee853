"""Efficient edges (Lemma 2.8 of the survey), and the tour of the vertices that they connect (Theorem 2.7).

In case of doubt an edge counts as efficient. One too many costs a visit; one too few could hide the optimum.
"""

import heapq
import math
from collections.abc import Callable, Iterator

import numpy as np

from effset.efficiency.bases import Graph, Vertex
from effset.lp.gate import INFEASIBLE, LP, OPTIMAL, TROUBLE
from effset.model.arrays import Array, Indices, Mask
from effset.model.status import Trouble
from effset.model.tolerances import CLEAR, SAFE_WEIGHT

DOUBT = CLEAR / 10  # a weighted gain of this share of the edge's largest gain may be zero
LEAST_GAIN = 1e-2  # smaller gains are not scaled up in full, as that would turn rounding into a constraint
AT_ONCE = 200_000  # entries in the directions of the edges that are followed together


class Weights:
    """The weights λ for which a basis is optimal: those with λ·gain ≤ 0 on each of its edges.

    An edge is efficient if λ·gain = 0 for some positive one of them, or for any if `weak`.
    """

    def __init__(self, vertex: Vertex) -> None:
        region, gains = vertex.graph.region, vertex.gains
        self.weak, self.p = region.weak, gains.shape[1]
        best, worst = gains.max(axis=1), gains.min(axis=1)
        self.gains = gains / np.maximum(np.maximum(best, -worst), LEAST_GAIN)[:, None]
        self._open = best >= 0 if self.weak else (best > 0) | (worst >= -DOUBT * LEAST_GAIN)
        self._binding = best > 0
        self._places = self.p - 1 + np.cumsum(self._binding)
        rows = np.concatenate([self.gains[self._binding], np.ones((1, self.p))])
        lower, upper = np.full(self.p + len(rows), -np.inf), np.full(self.p + len(rows), DOUBT)
        lower[: self.p], upper[: self.p], lower[-1], upper[-1] = 0.0, np.inf, 1.0, 1.0
        self.lp = LP(rows, lower, upper, region.clock)

    def candidates(self) -> Indices | None:
        """Return the edges that the box around the weights does not rule out, or None if there are no weights."""
        edges = self._open.nonzero()[0]
        if len(edges) <= 2 * self.p:
            return None if self._solve(0.0) == INFEASIBLE else edges
        ends = np.empty((2 * self.p, self.p))
        for end, cost in zip(ends, np.concatenate([np.eye(self.p), -np.eye(self.p)]), strict=True):
            if (outcome := self._solve(cost)) != OPTIMAL:
                return None if outcome == INFEASIBLE else edges
            end[:] = self.lp.values[: self.p]
        low, high, gains = ends.min(axis=0), ends.max(axis=0), self.gains[edges]
        return edges[np.maximum(gains * low, gains * high).sum(axis=1) >= -2 * DOUBT]

    def admit(self, edge: int) -> bool:
        """Say whether one of the candidates is efficient."""
        lp, p = self.lp, self.p
        if self._solve(self.gains[edge]) != OPTIMAL:
            return True
        if lp.objective < -DOUBT:
            return False
        if self.weak or not self._binding[edge] or lp.values[:p].min() >= SAFE_WEIGHT:
            return True
        # Weights of at least 1 with no limit on their sum are the positive weights, however unequal.
        lp.lower[:p], lp.upper[-1], lp.lower[self._places[edge]] = 1.0, np.inf, -DOUBT
        efficient = self._solve(0.0) != INFEASIBLE
        lp.lower[:p], lp.upper[-1], lp.lower[self._places[edge]] = 0.0, 1.0, -np.inf
        return efficient

    def _solve(self, cost: Array | float) -> int:
        """Steep trade-offs can defeat both solvers here. That only leaves a doubt, which need not end the search."""
        self.lp.cost[:] = cost
        return solve_or_doubt(self.lp)


def solve_or_doubt(lp: LP) -> int:
    """Solve an LP that the search can do without. Return TROUBLE if no solver succeeds."""
    try:
        return lp.solve()
    except Trouble:
        return TROUBLE


class Tour:
    """Visits each basis that efficient edges lead to from `start`, by default the graph's root, highest `rank` first.

    A vertex of rank −inf is passed over. Given a `face`, the tour follows all edges that keep its sides tight.
    """

    def __init__(
        self, graph: Graph, rank: Callable[[Array], float], start: int | None = None, face: Mask | None = None
    ) -> None:
        self.graph, self.rank, self.face = graph, rank, face
        start = graph.root if start is None else start
        self._seen, self._waiting = {start}, [(-math.inf, 0, start)]

    def __bool__(self) -> bool:
        return bool(self._waiting)

    @property
    def top(self) -> float:
        """The highest rank among the neighbours of the vertices visited so far."""
        return -self._waiting[0][0] if self._waiting else -math.inf

    def visit(self) -> tuple[Vertex, list[Array]]:
        """Return the next vertex, and the rays that start there."""
        clock = self.graph.region.clock
        clock.check()
        vertex, rays = Vertex(self.graph, heapq.heappop(self._waiting)[-1]), []
        for basis, direction, step in self._new_edges(vertex):
            clock.check()
            if basis is None:
                rays.append(direction)
                continue
            self._seen.add(basis)
            if (rank := self.rank(vertex.x + step * direction)) > -math.inf:
                heapq.heappush(self._waiting, (-rank, -len(self._seen), basis))
        return vertex, rays

    def _new_edges(self, vertex: Vertex) -> Iterator[tuple[int | None, Array, float]]:
        """Yield the edges to follow. One that leads to a known basis is not worth a test."""
        weights, edges = None, None
        if self.face is None:
            weights = Weights(vertex)
            edges = weights.candidates()
        else:
            edges = np.flatnonzero(~self.face[vertex.exits])
        if edges is None:
            if len(self._seen) == 1:
                raise Trouble("no weights were found for the basis of an efficient point")
            return
        count = 1 + AT_ONCE // len(self.graph.sides)
        for part in (edges[start : start + count] for start in range(0, len(edges), count)):
            self.graph.region.clock.check()
            for edge, basis, direction, step in zip(part.tolist(), *vertex.pivots(vertex.exits[part]), strict=True):
                if basis not in self._seen and (weights is None or weights.admit(edge)):
                    yield basis, direction, step
