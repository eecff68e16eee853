"""The relaxation solved by HiGHS, for subproblems whose bound is too close to the incumbent for cheap steps to tell."""

import numpy as np
from scipy import sparse

from effset.flow.relaxation import FAR_PRICE, NEAR_PRICE, NEAR_ROW, SIDE, Relaxation
from effset.lp.gate import LP, OPTIMAL
from effset.model.arrays import Array
from effset.model.clock import Clock
from effset.model.status import dispensable
from effset.model.tolerances import FEASIBLE

MAX_PRICE = 1e3  # conservation may be broken at this price, so every subproblem has multipliers and none needs a ray


class ExactRelaxation:
    """Columns are the sides, the four shares of all arcs, and slacks. Its answers are only hints to `certify`."""

    def __init__(self, relaxation: Relaxation, clock: Clock) -> None:
        self.relaxation, self.lp = relaxation, _build(relaxation, clock)

    def solve(self, sides: np.ndarray) -> Array | None:
        """Return an optimal point, or None if HiGHS fails."""
        lp = self.lp
        lp.lower[: len(sides)], lp.upper[: len(sides)] = sides == 1, sides != 0
        with dispensable("an exact bound"):
            if lp.solve() == OPTIMAL:
                return self._point(lp.x, lp.reduced[lp.n :])
        return None

    def _point(self, values: Array, multipliers: Array) -> Array:
        relaxation = self.relaxation
        n, m = relaxation.graph.size, len(relaxation.capacities)
        points = np.zeros((1, relaxation.length))
        (nodes,), (arcs,) = relaxation.split(points)
        nodes[:, SIDE] = values[:n]
        nodes[2:, [NEAR_PRICE, FAR_PRICE]] = (multipliers[3 * m :].reshape(2, -1) / relaxation.weights[2:]).T
        arcs[:, :NEAR_ROW] = values[n : n + 4 * m].reshape(4, m).T
        arcs[:, NEAR_ROW:] = (multipliers[: 3 * m].reshape(3, m) / relaxation.capacities).T
        return points[0]


def _build(relaxation: Relaxation, clock: Clock) -> LP:
    """The rows are the three of each arc, and then the two balances of each inner node."""
    graph, capacities, weights = relaxation.graph, relaxation.capacities, relaxation.weights[2:]
    n, m = graph.size, len(capacities)
    one, slack = sparse.eye_array(m), sparse.hstack([sparse.eye_array(n - 2), -sparse.eye_array(n - 2)])
    tail, head = (sparse.eye_array(n, format="csr")[ends] for ends in (graph.tails, graph.heads))
    out, into = (sparse.diags_array(1 / weights) @ end.T[2:] @ sparse.diags_array(capacities) for end in (tail, head))
    blocks = [
        [-tail, one, one, None, None, None, None],
        [tail - head, -one, None, one, None, None, None],
        [head, one, None, None, one, None, None],
        [None, out, out - into, -into, None, slack, None],
        [None, -into, None, out, out - into, None, slack],
    ]
    costs = np.r_[np.zeros(n), np.outer([1, 0, -1, 0], capacities).ravel(), MAX_PRICE * np.tile(weights, 4)]
    balances = np.zeros(2 * (n - 2))
    lower = np.r_[np.zeros(len(costs)), np.full(3 * m, -np.inf), balances]
    upper = np.r_[np.full(len(costs), np.inf), np.repeat([0.0, 0.0, 1.0], m), balances]
    upper[n : n + m][~relaxation.fillable] = 0
    lp = LP(sparse.block_array(blocks, format="csr"), lower, upper, clock, compiled=False)
    lp.cost[:] = -costs
    lp.program.flat = FEASIBLE * np.sqrt(capacities.max() * np.median(capacities)) / costs.max()  # small arcs count too
    return lp
