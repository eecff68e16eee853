"""Shi and Yamamoto's outer approximation (1997; section 11 of the survey). It is for study, on small networks.

Give the arcs lower bounds l, and let γ(l) be the greatest value of a flow that respects them: the least, over all cuts,
of the capacity of the cut less the lower bounds that lead back over it. So γ is concave, and its minimum over the set L
of lower bounds that some flow meets is the minimum maximal flow. Over a polytope around L the minimum is at a vertex,
and is a bound. If that vertex is outside L, it exceeds a capacity, or asks more flow into some set of nodes than can
leave it, and that inequality cuts it off.

Filled in here: the first polytope is a simplex, in which γ falls by one for each unit beyond a capacity, and so stays
concave. Arcs out of the source or into the sink lead back over no cut, and get no lower bound. Each best vertex's cut
is offered as an incumbent.
"""

import math

import numpy as np
from scipy import sparse

from effset.flow.graph import Graph, joined
from effset.flow.network import SINK, SOURCE
from effset.flow.search import Search
from effset.geometry.polyhedron import FLOOR_SHARE
from effset.lp.gate import LP, OPTIMAL
from effset.model.arrays import Array, Mask
from effset.model.clock import Clock
from effset.model.errors import UnsupportedError
from effset.model.status import Trouble
from effset.model.tolerances import FEASIBLE, TIGHT
from effset.survey.outer import Outer

MOST_ARCS = 200  # each is a dimension of the polytope


def approximate(search: Search) -> None:
    bounds, clock = _LowerBounds(search.graph, search.clock), search.clock
    count = len(bounds.arcs)
    simplex = np.column_stack([np.eye(count + 1, count) * count, np.ones(count + 1)])
    polytope = Outer(simplex, np.eye(count + 1)[-1], clock)
    while True:
        number, negated = polytope.highest(lambda vertex: -bounds.gamma(vertex[:-1])[0])
        shares = polytope.vertex(number)[:-1]
        search.offer(bounds.gamma(shares)[1])
        search.tighten(bound := math.ceil(bounds.unit * (-negated - FEASIBLE * len(bounds.capacities))))
        if bound > search.cutoff or not polytope.cut(bounds.violated(shares), FLOOR_SHARE):
            return
        clock.counts["iterations"] += 1


class _LowerBounds:
    """Lower bounds as shares of the capacities of `arcs`, and an LP whose prices are the sides of a least cut.

    The LP holds a flow and each node's shortfall, with source and sink as one node. A node's net outflow is at least
    its shortfall, which is at most 0.
    """

    def __init__(self, graph: Graph, clock: Clock) -> None:
        self.graph, self.arcs = graph, np.flatnonzero((graph.tails != SOURCE) & (graph.heads != SINK))
        if len(self.arcs) > MOST_ARCS:
            raise UnsupportedError(
                f"the method 'outer' takes up to {MOST_ARCS} arcs between inner nodes, and the network has "
                f"{len(self.arcs):,}; use 'auto'"
            )
        self.unit, nodes = float(graph.capacities.max()), sparse.eye_array(graph.size, format="csr")
        self.capacities, self.signs, zeros = graph.capacities / self.unit, graph.signs(), np.zeros(graph.size)
        matrix = sparse.hstack([(nodes[joined(graph.tails)] - nodes[joined(graph.heads)]).T, -nodes], format="csr")
        lower, upper = np.r_[0 * self.capacities, zeros - np.inf, zeros], np.r_[self.capacities, zeros, zeros + np.inf]
        self.lp = LP(matrix, lower, upper, clock)

    def gamma(self, shares: Array) -> tuple[float, Mask]:
        """Return γ, and the nodes on the source's side of a cut that attains it."""
        inner = np.arange(self.graph.size) > SINK
        value, sides = self._solve(shares, np.append(self.signs, inner))
        sides[[SOURCE, SINK]] = True, False
        return value - (shares - 1).clip(0.0) @ self.capacities[self.arcs], sides

    def violated(self, shares: Array) -> Array:
        """Return an inequality normal·(shares, 1) ≥ 0 of L that the shares break, if they break any."""
        shortfall, nodes = self._solve(shares, np.append(0 * self.signs, np.ones(self.graph.size)))
        if shortfall > -TIGHT:
            return np.append(-1.0 * (np.arange(len(shares)) == shares.argmax()), 1.0) if len(shares) else np.ones(1)
        nodes[SINK] = nodes[SOURCE]
        entering, leaving = self.capacities * self.graph.crossing(~nodes), self.capacities @ self.graph.crossing(nodes)
        return np.append(-entering[self.arcs], leaving) / max(entering.max(), leaving, FEASIBLE)

    def _solve(self, shares: Array, cost: Array) -> tuple[float, Mask]:
        lp = self.lp
        lp.lower[self.arcs] = shares.clip(0.0, 1.0) * self.capacities[self.arcs]
        if lp.maximize(cost) != OPTIMAL:
            raise Trouble("the LP for a least cut found no optimum")
        return lp.objective, lp.reduced[lp.n :] < -0.5
