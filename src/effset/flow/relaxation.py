"""Lower bounds on the value of any flow that fills a cut with some fixed sides, from a linear relaxation.

Node v lies on the source's side to a degree y(v). The flow on an arc (u, v), as a share of its capacity c, is split by
the sides of its ends into `ahead` (source side to sink side, where the arc is full), `near` (both on the source side),
`back` and `far`. The relaxation minimises Σ c (ahead − back) subject to

    near + ahead ≤ y(u),    back − ahead ≤ y(v) − y(u),    far + ahead ≤ 1 − y(v),

and to conservation at each node, separately for the flow that it passes while on the source side and on the sink side.
This is the reformulation-linearisation of Sherali and Adams, applied to the conservation equations.

The simplex method needs hundreds of pivots after each branching. So sixteen subproblems at a time take cheap steps of
the primal-dual hybrid gradient method, with reflection and Halpern's anchor (Lu and Yang). They need not converge:
`certify` turns any multipliers into a valid bound.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from effset.flow.graph import FREE, Graph
from effset.jit import kernel
from effset.jit.lanes import CACHE_LINE, aligned_zeros, at_least, at_most, load, store
from effset.model.arrays import Array, Indices, Mask

BATCH = CACHE_LINE // 4  # subproblems that move together, in single precision
Table = NDArray[np.float32]  # indexed by item, field and subproblem

# Fields of an arc: four shares, the multipliers of its three rows, and then the anchors of these seven.
AHEAD, NEAR, BACK, FAR, NEAR_ROW, BACK_ROW, FAR_ROW, ARC_FIELDS = range(8)
# Fields of a node: y, the multipliers of its two equations, their anchors, the limits on y, and work space.
SIDE, NEAR_PRICE, FAR_PRICE, NODE_FIELDS = range(4)
LOW, HIGH, LEADING_SIDE, PULL, NEAR_EXCESS, FAR_EXCESS, NODE_WIDTH = range(2 * NODE_FIELDS, 2 * NODE_FIELDS + 7)

STEPS = 200  # between restarts
MAX_WORK = 2**21  # steps × arcs in one call, so that large networks still see the clock
BALANCES = (-6.0, 3.0)  # limits on the logarithm of the factor that lengthens primal steps and shortens dual ones
ADAPT = 0.35  # how far a restart moves the balance towards the ratio of the primal to the dual move
STILL = 1e-20  # keeps that ratio finite for a point that has not moved
EPSILON = float(np.finfo(float).eps)


class Certificate(NamedTuple):
    """A proved bound. It rises by a free node's slope if that is positive and the node takes side 1, or the reverse."""

    bound: float
    slopes: Array


class Relaxation:
    """Works on stacks of points, one for each subproblem. Only `fillable` arcs may lead from side 1 to side 0.

    A point holds all fields of the nodes, then those of the arcs, and last its balance.
    """

    def __init__(self, graph: Graph, fillable: Mask) -> None:
        self.graph, self.fillable = graph, fillable
        self.capacities = graph.capacities.astype(float)
        ends = np.r_[graph.tails, graph.heads]
        self.weights = np.bincount(ends, np.tile(self.capacities, 2), graph.size).astype(float)
        self.length = graph.size * NODE_FIELDS + len(graph.tails) * ARC_FIELDS + 1
        self._nodes, self._arcs = _table(graph.size, NODE_WIDTH), _table(len(graph.tails), 2 * ARC_FIELDS)
        self._arc_data = np.c_[self.capacities, fillable].astype(np.float32)
        self._scales = (1 / np.maximum(self.weights, 1)).astype(np.float32)
        self._steps = min(STEPS, MAX_WORK // len(graph.tails) + 1)
        self._lengths = _table(1, 2)
        self._norms = np.zeros((2, self.length), dtype=np.float32)  # of the primal and of the dual part of a move
        nodes, arcs = self.split(self._norms)
        nodes[0, :, SIDE], nodes[1, :, NEAR_PRICE:] = 2 * self.weights, 2 * self.weights[:, None]
        arcs[0, :, :NEAR_ROW] = np.outer(self.capacities, [5, 3, 3, 3])
        arcs[1, :, NEAR_ROW:] = np.outer(self.capacities, [3, 4, 3])
        self._norms /= self.capacities.sum()

    def split(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return views of the nodes' and of the arcs' fields, indexed by point, item and field."""
        edge, count = self.graph.size * NODE_FIELDS, len(points)
        return points[:, :edge].reshape(count, -1, NODE_FIELDS), points[:, edge:-1].reshape(count, -1, ARC_FIELDS)

    def improve(self, points: np.ndarray, sides: np.ndarray) -> None:
        """Move up to `BATCH` points towards the optima of their subproblems, in place."""
        count, (nodes, arcs) = len(points), self.split(points)
        self._nodes[:, :NODE_FIELDS, :count] = nodes.transpose(1, 2, 0)
        self._arcs[:, :ARC_FIELDS, :count] = arcs.transpose(1, 2, 0)
        self._nodes[:, LOW, :count], self._nodes[:, HIGH, :count] = sides.T == 1, sides.T != 0
        self._lengths[0] = 1
        self._lengths[0, :, :count] = np.exp([points[:, -1], -points[:, -1]])
        before = points.copy()
        tails, heads = self.graph.tails, self.graph.heads
        _iterate(self._nodes, self._arcs, tails, heads, self._arc_data, self._scales, self._lengths, self._steps)
        nodes[:] = self._nodes[:, :NODE_FIELDS, :count].transpose(2, 0, 1)
        arcs[:] = self._arcs[:, :ARC_FIELDS, :count].transpose(2, 0, 1)
        primal, dual = np.log(np.einsum("pk,nk->np", np.square(points - before), self._norms) + STILL) / 2
        points[:, -1] += ADAPT * (np.clip(primal - dual, *BALANCES) - points[:, -1])

    def degrees(self, point: np.ndarray) -> np.ndarray:
        """Return the degree to which each node lies on the source's side."""
        return point[SIDE : self.graph.size * NODE_FIELDS : NODE_FIELDS]

    def certify(self, point: np.ndarray, sides: np.ndarray) -> Certificate:
        """Bound a subproblem. The prices of source and sink must be zero; any other numbers will do."""
        (nodes,), (arcs,) = self.split(point.astype(float)[None])
        graph, slopes = self.graph, np.zeros(self.graph.size)
        bound = _certify(nodes, arcs, sides, graph.tails, graph.heads, self.capacities, self.fillable, slopes)
        return Certificate(bound, slopes)


def _table(items: int, fields: int) -> Table:
    return aligned_zeros(items, fields, BATCH, dtype=np.float32)


@kernel
def _add(fields: Table, item: int, field: int, amount: Table) -> None:
    store(fields, (item, field, 0), load(fields, (item, field, 0)) + amount)


@kernel
def _advance(fields: Table, item: int, field: int, anchor: int, target: Table, mix: tuple[float, float, float]) -> None:
    """Replace a field by a mixture of its plain next value, its present value and its anchor."""
    mixed = mix[0] * target + mix[1] * load(fields, (item, field, 0)) + mix[2] * load(fields, (item, field + anchor, 0))
    store(fields, (item, field, 0), mixed)


@kernel
def _iterate(
    nodes: Table,
    arcs: Table,
    tails: Indices,
    heads: Indices,
    arc_data: Table,
    scales: Table,
    lengths: Table,
    steps: int,
) -> None:
    """Anchor at the present point and take `steps` steps. Step sizes are the diagonal ones of Pock and Chambolle."""
    for node in range(len(nodes)):
        store(nodes, (node, PULL, 0), 0)
        for field in range(NODE_FIELDS):
            store(nodes, (node, field + NODE_FIELDS, 0), load(nodes, (node, field, 0)))
    for arc in range(len(arcs)):
        _pull(nodes, arcs, arc, tails[arc], heads[arc], arc_data[arc, 0])
        for field in range(ARC_FIELDS):
            store(arcs, (arc, field + ARC_FIELDS, 0), load(arcs, (arc, field, 0)))
    primal, dual = load(lengths, (0, 0, 0)), load(lengths, (0, 1, 0))
    for step in range(steps):
        share = (step + 1) / (step + 2)
        mix = (2 * share, -share, 1 - share) if step < steps - 1 else (1.0, 0.0, 0.0)
        for node in range(len(nodes)):
            side = load(nodes, (node, SIDE, 0))
            moved = side - primal * (1 / 2) * scales[node] * load(nodes, (node, PULL, 0))
            moved = at_most(at_least(moved, load(nodes, (node, LOW, 0))), load(nodes, (node, HIGH, 0)))
            store(nodes, (node, LEADING_SIDE, 0), moved + moved - side)
            _advance(nodes, node, SIDE, NODE_FIELDS, moved, mix)
            for field in (PULL, NEAR_EXCESS, FAR_EXCESS):
                store(nodes, (node, field, 0), 0)
        for arc in range(len(arcs)):
            u, v, capacity, fillable = tails[arc], heads[arc], arc_data[arc, 0], arc_data[arc, 1]
            near_u, near_v = load(nodes, (u, NEAR_PRICE, 0)), load(nodes, (v, NEAR_PRICE, 0))
            far_u, far_v = load(nodes, (u, FAR_PRICE, 0)), load(nodes, (v, FAR_PRICE, 0))
            near_row = load(arcs, (arc, NEAR_ROW, 0))
            back_row = load(arcs, (arc, BACK_ROW, 0))
            far_row = load(arcs, (arc, FAR_ROW, 0))
            ahead_cost = near_u - far_v + near_row - back_row + far_row + 1
            ahead = _descend(arcs, arc, AHEAD, primal * (fillable / 5) * ahead_cost, mix)
            near = _descend(arcs, arc, NEAR, primal * (1 / 3) * (near_u - near_v + near_row), mix)
            back = _descend(arcs, arc, BACK, primal * (1 / 3) * (far_u - near_v + back_row - 1), mix)
            far = _descend(arcs, arc, FAR, primal * (1 / 3) * (far_u - far_v + far_row), mix)
            side_u, side_v = load(nodes, (u, LEADING_SIDE, 0)), load(nodes, (v, LEADING_SIDE, 0))
            near_row = at_least(near_row + dual * (1 / 3) * (near + ahead - side_u), 0)
            back_row = at_least(back_row + dual * (1 / 4) * (back - ahead + side_u - side_v), 0)
            far_row = at_least(far_row + dual * (1 / 3) * (far + ahead + side_v - 1), 0)
            _advance(arcs, arc, NEAR_ROW, ARC_FIELDS, near_row, mix)
            _advance(arcs, arc, BACK_ROW, ARC_FIELDS, back_row, mix)
            _advance(arcs, arc, FAR_ROW, ARC_FIELDS, far_row, mix)
            _pull(nodes, arcs, arc, u, v, capacity)
            _add(nodes, u, NEAR_EXCESS, capacity * (near + ahead))
            _add(nodes, u, FAR_EXCESS, capacity * (far + back))
            _add(nodes, v, NEAR_EXCESS, -capacity * (near + back))
            _add(nodes, v, FAR_EXCESS, -capacity * (far + ahead))
        for node in range(2, len(nodes)):
            for price, excess in ((NEAR_PRICE, NEAR_EXCESS), (FAR_PRICE, FAR_EXCESS)):
                moved = load(nodes, (node, price, 0)) + dual * (1 / 2) * scales[node] * load(nodes, (node, excess, 0))
                _advance(nodes, node, price, NODE_FIELDS, moved, mix)


@kernel
def _descend(arcs: Table, arc: int, field: int, step: Table, mix: tuple[float, float, float]) -> Table:
    """Move a share downhill, and return where a second such move would lead."""
    share = load(arcs, (arc, field, 0))
    moved = at_least(share - step, 0)
    _advance(arcs, arc, field, ARC_FIELDS, moved, mix)
    return moved + moved - share


@kernel
def _pull(nodes: Table, arcs: Table, arc: int, tail: int, head: int, capacity: float) -> None:
    """Add an arc's part to the derivatives of the Lagrangian by the sides of its ends."""
    back_row = load(arcs, (arc, BACK_ROW, 0))
    _add(nodes, tail, PULL, capacity * (back_row - load(arcs, (arc, NEAR_ROW, 0))))
    _add(nodes, head, PULL, capacity * (load(arcs, (arc, FAR_ROW, 0)) - back_row))


@kernel
def _certify(
    nodes: Array,
    arcs: Array,
    sides: np.ndarray,
    tails: Indices,
    heads: Indices,
    capacities: Array,
    fillable: Mask,
    slopes: Array,
) -> float:
    """Return the least value of the Lagrangian, less all that rounding can have added, and fill in `slopes`.

    With conservation priced out, an arc has a least cost for each pair of sides of its ends. The row multipliers shift
    cost from arcs to nodes, and then each arc and each node picks its cheapest sides alone.
    """
    bound = size = 0.0
    for arc in range(len(arcs)):
        u, v, capacity = tails[arc], heads[arc], capacities[arc]
        near_u, near_v = nodes[u, NEAR_PRICE], nodes[v, NEAR_PRICE]
        far_u, far_v = nodes[u, FAR_PRICE], nodes[v, FAR_PRICE]
        near_row, back_row, far_row = arcs[arc, NEAR_ROW], arcs[arc, BACK_ROW], arcs[arc, FAR_ROW]
        to_tail, to_head = back_row - near_row, far_row - back_row
        slopes[u] += capacity * to_tail
        slopes[v] += capacity * to_head
        ahead, near, back, far = near_u - far_v + 1, near_u - near_v, far_u - near_v - 1, far_u - far_v
        least = np.inf
        if sides[u] != 0 and sides[v] != 1 and fillable[arc]:
            least = ahead - to_tail
        if sides[u] != 0 and sides[v] != 0:
            least = min(least, min(near, 0.0) - to_tail - to_head)
        if sides[u] != 1 and sides[v] != 0:
            least = min(least, min(back, 0.0) - to_head)
        if sides[u] != 1 and sides[v] != 1:
            least = min(least, min(far, 0.0))
        bound += capacity * least
        size += capacity * (1 + abs(near_u) + abs(near_v) + abs(far_u) + abs(far_v) + abs(to_tail) + abs(to_head))
    for node in range(len(nodes)):
        bound += min(slopes[node], 0.0) if sides[node] == FREE else sides[node] * slopes[node]
    return bound - 2 * EPSILON * (len(arcs) + len(nodes) + 8) * size
