"""Flows that are built path by path: a maximal one, and the value of a maximum one by Dinitz's method.

Every result needs both, also after a time limit. On large networks they take a small part of the simplex method's time.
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
    _fill_cycles(first, joined(graph.heads)[order], room, graph.size)
    raised[order] -= room
    return raised


def greatest_value(graph: Graph) -> int:
    """Return the value of a maximum flow."""
    count = len(graph.tails)
    order, first = _by_tail(graph.size, np.r_[graph.tails, graph.heads])
    heads, room = np.r_[graph.heads, graph.tails][order], np.r_[graph.capacities, np.zeros(count, np.int64)][order]
    position = np.argsort(order)
    twins, ends = np.roll(position, count)[order], joined(heads)
    while _fill_shortest_paths(first, heads, ends, twins, room):
        pass
    return graph.value(room[position[count:]])


def _by_tail(size: int, tails: Indices) -> tuple[Indices, Indices]:
    """Return the order that groups arcs by their tails, and where each node's group starts."""
    return np.argsort(tails, kind="stable"), np.r_[0, np.cumsum(np.bincount(tails, minlength=size))]


@kernel
def _fill_cycles(first: Indices, heads: Indices, room: Indices, roots: int) -> None:
    """Search depth first from the first `roots` nodes, and use up the room on each cycle that is met."""
    cursor, path, place = first.copy(), first.copy(), first.copy()  # a node leaves the path by the arc at its cursor
    for node in range(len(place)):
        place[node] = ABSENT
    for root in range(roots):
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
def _fill_shortest_paths(first: Indices, heads: Indices, ends: Indices, twins: Indices, room: Indices) -> bool:
    """Block all shortest paths from source to sink in a residual network. Return False if there is none.

    `ends` are the heads with the sink renamed to the source, which turns these paths into cycles.
    """
    distance, queue, left = first.copy(), first.copy(), room.copy()
    for node in range(len(distance)):
        distance[node] = ABSENT
    distance[SOURCE], queue[0], done, count = 0, SOURCE, 0, 1
    while done < count:
        node, done = queue[done], done + 1
        for arc in range(first[node], first[node + 1]):
            if room[arc] > 0 and distance[heads[arc]] == ABSENT and distance[SINK] == ABSENT:
                distance[heads[arc]], queue[count], count = distance[node] + 1, heads[arc], count + 1
            if distance[heads[arc]] != distance[node] + 1:
                left[arc] = 0
    _fill_cycles(first, ends, left, 1)
    for node in queue[:count]:
        for arc in range(first[node], first[node + 1]):
            if distance[heads[arc]] == distance[node] + 1 and left[arc] < room[arc]:
                room[twins[arc]] += room[arc] - left[arc]
                room[arc] = left[arc]
    return distance[SINK] != ABSENT
