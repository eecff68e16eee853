"""A maximal flow by filling cycles, and the value of a maximum flow by Goldberg and Tarjan's push and relabel.

Every result needs both, also after a time limit. On large networks they take a small part of the simplex method's time.
SciPy's maximum flow holds only 32 bits, and by scaling in several rounds it takes fifty times as long there.
"""

import numpy as np

from effset.flow.graph import Graph, joined
from effset.flow.network import SINK, SOURCE
from effset.jit import kernel
from effset.model.arrays import Indices

ABSENT = -1


def filled(graph: Graph, flow: Indices) -> Indices:
    """Raise a flow until it is maximal."""
    order, first = _by_tail(graph.size, joined(graph.tails))
    room, raised = (graph.capacities - flow)[order], graph.capacities.copy()
    path, place = np.full((2, graph.size), ABSENT)
    _fill_cycles(first, joined(graph.heads)[order], room, first.copy(), path, place)
    raised[order] -= room
    return raised


def greatest_value(graph: Graph) -> int:
    """Return the value of a maximum flow."""
    count = len(graph.tails)
    order, first = _by_tail(graph.size, np.r_[graph.tails, graph.heads])
    heads, room = np.r_[graph.heads, graph.tails][order], np.r_[graph.capacities, np.zeros(count, np.int64)][order]
    twins, excess = np.roll(np.argsort(order), count)[order], np.zeros(graph.size, dtype=np.int64)
    excess[SOURCE] = graph.capacities[graph.tails == SOURCE].sum()
    work = np.empty((4, graph.size), dtype=np.int64)
    while _push(first, heads, twins, room, excess, work):
        pass
    return int(excess[SINK])


def _by_tail(size: int, tails: Indices) -> tuple[Indices, Indices]:
    """Return the order that groups arcs by their tails, and where each node's group starts."""
    return np.argsort(tails, kind="stable"), np.r_[0, np.cumsum(np.bincount(tails, minlength=size))]


@kernel
def _fill_cycles(first: Indices, heads: Indices, room: Indices, cursor: Indices, path: Indices, place: Indices) -> None:
    """Search depth first, and use up the room on each cycle that is met.

    A node has its `place` on the `path`, and leaves it by the arc at its `cursor`.
    """
    for root in range(len(first) - 1):
        depth, path[0], place[root] = 0, root, 0
        while depth >= 0:
            node = path[depth]
            arc = cursor[node]
            if arc == first[node + 1]:
                depth, place[node] = depth - 1, ABSENT
            elif room[arc] == 0 or cursor[heads[arc]] == first[heads[arc] + 1]:
                cursor[node] += 1
            elif place[heads[arc]] == ABSENT:
                depth += 1
                path[depth], place[heads[arc]] = heads[arc], depth
            else:
                start, narrowest, amount = place[heads[arc]], depth, room[arc]
                for step in range(depth - 1, start - 1, -1):
                    if room[cursor[path[step]]] <= amount:
                        narrowest, amount = step, room[cursor[path[step]]]
                for step in range(start, depth + 1):
                    room[cursor[path[step]]] -= amount
                    if step > narrowest:
                        place[path[step]] = ABSENT
                depth = narrowest


@kernel
def _push(first: Indices, heads: Indices, twins: Indices, room: Indices, excess: Indices, work: Indices) -> bool:
    """Set each height to the distance from the sink, and push excess downhill until the heights are stale.

    Return False if no excess can reach the sink any more. `twins` pairs each arc with its reverse.
    """
    size = len(excess)
    height, order, queue, cursor = work[0], work[1], work[2], work[3]
    for node in range(size):
        height[node], cursor[node] = size, first[node]
    height[SINK], order[0], done, count = 0, SINK, 0, 1
    while done < count:
        node, done = order[done], done + 1
        for arc in range(first[node], first[node + 1]):
            if height[heads[arc]] == size and room[twins[arc]] > 0:
                height[heads[arc]], order[count], count = height[node] + 1, heads[arc], count + 1
    served = queued = scanned = 0
    for place in range(count - 1, 0, -1):
        if excess[order[place]] > 0:
            queue[queued], queued = order[place], queued + 1
    while served < queued and scanned < len(heads):
        node, served = queue[served % size], served + 1
        while excess[node] > 0 and height[node] < size:
            arc = cursor[node]
            if arc == first[node + 1]:
                cursor[node], height[node], scanned = first[node], size, scanned + arc - first[node]
                for arc in range(first[node], first[node + 1]):
                    if room[arc] > 0:
                        height[node] = min(height[node], height[heads[arc]] + 1)
            elif room[arc] > 0 and height[node] > height[heads[arc]]:
                head, amount = heads[arc], min(excess[node], room[arc])
                if excess[head] == 0 and head != SINK:
                    queue[queued % size], queued = head, queued + 1
                room[arc], room[twins[arc]] = room[arc] - amount, room[twins[arc]] + amount
                excess[node], excess[head] = excess[node] - amount, excess[head] + amount
            else:
                cursor[node] += 1
    return served < queued
