"""Cheapest flows in whole numbers by the primal network simplex method, and a local search over cuts on top of it.

Source and sink are joined, so every flow is a circulation, and the last flow is a feasible start for any new costs.
The spanning tree hangs from an extra root and is kept strongly feasible (Cunningham), which rules out cycling.
"""

import numpy as np

from effset.flow.graph import Graph, joined
from effset.jit import kernel
from effset.model.arrays import Array, Indices
from effset.model.clock import Clock

TAIL, HEAD, CAPACITY, COST, FLOW, STATE = range(6)  # STATE: 1 if empty, −1 if full, 0 in the tree or without capacity
PARENT, LINK, DEPTH, PRICE, CHILD, NEXT, PREVIOUS = range(7)  # LINK is the arc to the parent
NONE = -1
ENDLESS = 2**62
SLICE = 2**22  # steps between returns to Python, where Ctrl-C is seen


class Circulation:
    """A feasible flow that can be made cheapest for one cost vector after another."""

    def __init__(self, graph: Graph) -> None:
        m, n = len(graph.tails), graph.size
        everyone = np.arange(n)
        self.arcs = np.zeros((m + n, 6), dtype=np.int64)
        self.arcs[:, TAIL] = np.concatenate([joined(graph.tails), everyone])
        self.arcs[:, HEAD] = np.concatenate([joined(graph.heads), np.full(n, n)])
        self.arcs[:, CAPACITY] = np.concatenate([graph.capacities, np.full(n, ENDLESS)])
        self.arcs[:m, STATE] = graph.capacities > 0
        self.nodes = np.full((n + 1, 7), NONE, dtype=np.int64)
        self.nodes[:n, PARENT], self.nodes[:n, LINK] = n, m + everyone
        self.nodes[: n - 1, NEXT], self.nodes[:n, PREVIOUS] = everyone[1:], everyone - 1
        self.nodes[n, [DEPTH, PRICE, CHILD]] = 0

    def cheapest(self, costs: np.ndarray, clock: Clock) -> Indices:
        self.arcs[: len(costs), COST] = costs
        while optimize(self.arcs, self.nodes, SLICE) >= SLICE:
            clock.check()
        return self.arcs[: len(costs), FLOW].copy()


@kernel
def _reprice(arcs: Indices, nodes: Indices, top: int) -> int:
    """Set depths and prices in the subtree of `top`, and return its size."""
    node, count = top, 0
    while True:
        parent, link = nodes[node, PARENT], nodes[node, LINK]
        if parent != NONE:
            cost = arcs[link, COST] if arcs[link, HEAD] == node else -arcs[link, COST]
            nodes[node, DEPTH], nodes[node, PRICE] = nodes[parent, DEPTH] + 1, nodes[parent, PRICE] + cost
        count += 1
        if nodes[node, CHILD] != NONE:
            node = nodes[node, CHILD]
            continue
        while node != top and nodes[node, NEXT] == NONE:
            node = nodes[node, PARENT]
        if node == top:
            return count
        node = nodes[node, NEXT]


@kernel
def _rehang(nodes: Indices, node: int, parent: int, link: int, last: int) -> None:
    """Hang `node` from `parent`, turning round the tree path from `node` up to `last`."""
    while True:
        old_parent, old_link = nodes[node, PARENT], nodes[node, LINK]
        before, after = nodes[node, PREVIOUS], nodes[node, NEXT]
        if before == NONE:
            nodes[old_parent, CHILD] = after
        else:
            nodes[before, NEXT] = after
        if after != NONE:
            nodes[after, PREVIOUS] = before
        first = nodes[parent, CHILD]
        if first != NONE:
            nodes[first, PREVIOUS] = node
        nodes[node, PARENT], nodes[node, LINK], nodes[node, PREVIOUS], nodes[node, NEXT] = parent, link, NONE, first
        nodes[parent, CHILD] = node
        if node == last:
            return
        node, parent, link = old_parent, node, old_link


@kernel
def _pivot(arcs: Indices, nodes: Indices, entering: int) -> int:
    """Push flow round the cycle that an arc closes in the tree, swap the last arc that blocks, and return the work."""
    direction = arcs[entering, STATE]
    start, end = arcs[entering, TAIL], arcs[entering, HEAD]
    if direction < 0:
        start, end = end, start
    amount, blocked, on_start_side = arcs[entering, CAPACITY], NONE, False
    down, up, work = start, end, 1
    while down != up:
        work += 2
        if nodes[down, DEPTH] > nodes[up, DEPTH]:
            link = nodes[down, LINK]
            room = arcs[link, FLOW] if arcs[link, TAIL] == down else arcs[link, CAPACITY] - arcs[link, FLOW]
            if room < amount:
                amount, blocked, on_start_side = room, down, True
            down = nodes[down, PARENT]
        else:
            link = nodes[up, LINK]
            room = arcs[link, FLOW] if arcs[link, HEAD] == up else arcs[link, CAPACITY] - arcs[link, FLOW]
            if room <= amount:
                amount, blocked, on_start_side = room, up, False
            up = nodes[up, PARENT]
    arcs[entering, FLOW] += direction * amount
    for node, upwards in ((start, -amount), (end, amount)):
        while node != up:
            link = nodes[node, LINK]
            arcs[link, FLOW] += upwards if arcs[link, TAIL] == node else -upwards
            node = nodes[node, PARENT]
    if blocked == NONE:
        arcs[entering, STATE] = -direction
        return work
    leaving = nodes[blocked, LINK]
    arcs[entering, STATE], arcs[leaving, STATE] = 0, 1 if arcs[leaving, FLOW] == 0 else -1
    top, parent = (start, end) if on_start_side else (end, start)
    _rehang(nodes, top, parent, entering, blocked)
    return work + _reprice(arcs, nodes, top)


@kernel
def optimize(arcs: Indices, nodes: Indices, budget: int) -> int:
    """Pivot until the flow is cheapest, and return the work done. A result of `budget` or more means unfinished."""
    count = len(arcs) - len(nodes) + 1
    block = 8 + int(count**0.5)
    _reprice(arcs, nodes, len(nodes) - 1)
    arc = work = 0
    while work < budget:
        best, entering, seen = 0, NONE, 0
        while seen < count and (entering == NONE or seen < block):
            reduced = arcs[arc, COST] + nodes[arcs[arc, TAIL], PRICE] - nodes[arcs[arc, HEAD], PRICE]
            if arcs[arc, STATE] * reduced < best:
                best, entering = arcs[arc, STATE] * reduced, arc
            arc, seen = arc + 1 if arc + 1 < count else 0, seen + 1
        if entering == NONE:
            break
        work += seen + _pivot(arcs, nodes, entering)
    return work


@kernel
def anneal(
    arcs: Indices, nodes: Indices, tails: Indices, heads: Indices, sides: Indices, moves: Indices, slack: Array
) -> int:
    """Move each node of `moves` across the cut unless that raises its value by more than the move's `slack`.

    A cut's value is its capacity less the most that can flow back over it. `sides[0]` is the current cut. Return the
    least value met, and leave its cut in `sides[1]`.
    """
    current = best = ENDLESS
    for step in range(-1, len(moves)):
        if step >= 0:
            sides[0, moves[step]] ^= 1
        value = 0
        for arc in range(len(tails)):
            change = sides[0, tails[arc]] - sides[0, heads[arc]]
            arcs[arc, COST] = min(change, 0)
            value += max(change, 0) * arcs[arc, CAPACITY]
        optimize(arcs, nodes, SLICE)  # if unfinished, the value is only too high
        for arc in range(len(tails)):
            value += arcs[arc, COST] * arcs[arc, FLOW]
        if step >= 0 and value - current > slack[step]:
            sides[0, moves[step]] ^= 1
            continue
        current = value
        if value < best:
            best = value
            for node in range(sides.shape[1]):
                sides[1, node] = sides[0, node]
    return best
