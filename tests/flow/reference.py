"""Answers by brute force that know nothing of cuts, and the networks to try them on."""

import graphlib
import itertools
from collections import Counter
from fractions import Fraction
from math import lcm

import networkx as nx
import numpy as np
import pytest

from effset import Network

CAPACITIES = {
    "whole": lambda random: random.integers(0, 10),
    "equal": lambda random: 1,
    "decimal": lambda random: random.integers(0, 40) / 10,
    "float": lambda random: random.uniform(0, 5),
    "tiny": lambda random: random.uniform(0, 5e-12),
    "huge": lambda random: random.uniform(0, 5e15),
    "two sizes": lambda random: random.integers(1, 6) * 10 ** (9 * random.integers(2)),
    "all sizes": lambda random: 10 ** random.uniform(-6, 9),
}


def random_network(seed, nodes, arcs, capacity):
    """Return a network from 0 to `nodes` − 1. Half of its arcs lead a short way forwards, and the rest anywhere."""
    random = np.random.default_rng(seed)
    tails = random.integers(0, nodes - 1, arcs // 2)
    forwards = np.c_[tails, np.minimum(tails + random.integers(1, 4, len(tails)), nodes - 1)]
    ends = [*forwards.tolist(), *random.integers(0, nodes, (arcs - len(tails), 2)).tolist()]
    return Network([(u, v, float(capacity(random))) for u, v in ends], 0, nodes - 1, nodes=range(nodes))


def by_definition(network):
    """List all whole flows, and return the least value of one that no other exceeds, and the greatest value."""
    flows = np.indices([int(capacity) + 1 for *_, capacity in network.arcs]).reshape(len(network.arcs), -1).T
    outflow = np.array([[(u == node) - (v == node) for node in network.nodes] for u, v, _ in network.arcs])
    flows = flows[~(flows @ outflow[:, 2:]).any(axis=1)]
    values = flows @ outflow[:, 0]
    return next(values[k] for k in values.argsort() if (flows >= flows[k]).all(axis=1).sum() == 1), values.max()


def by_orders(network):
    """Return the exact answer. With source and sink joined, arcs with room lead forwards in some order of the nodes."""
    exact = [Fraction(repr(capacity)) for *_, capacity in network.arcs]
    scale = lcm(*(capacity.denominator for capacity in exact))
    whole, ends = [int(capacity * scale) for capacity in exact], _joined_ends(network)
    costs = [(u == network.source) - (v == network.source) for u, v, _ in network.arcs]
    choices = {
        frozenset(k for k, (u, v) in enumerate(ends) if order.index(u) >= order.index(v))
        for order in itertools.permutations({node for pair in ends for node in pair})
    }
    least = (full for full in choices if not any(other < full for other in choices))
    return min(_cheapest(ends, whole, costs, full) for full in least) / Fraction(scale)


def assert_sound(network, result):
    """Check that the flow is feasible and maximal, and that the blocking arcs are full, block, and are all needed."""
    tolerance = 1e-12 * max((capacity for *_, capacity in network.arcs), default=0)
    net, unfilled = Counter(), graphlib.TopologicalSorter()
    for (u, v, capacity), ends, amount in zip(network.arcs, _joined_ends(network), result.flow, strict=True):
        assert 0 <= amount <= capacity
        net[u] += amount
        net[v] -= amount
        if amount < capacity:
            unfilled.add(*ends)
    unfilled.prepare()
    assert net[network.source] == pytest.approx(result.value, abs=tolerance)
    assert all(abs(net[node]) <= tolerance for node in network.nodes[2:])
    assert result.bound <= result.value <= result.max_flow
    assert all(result.flow[k] == network.arcs[k][2] for k in result.blocking)
    rest = nx.DiGraph(arc[:2] for k, arc in enumerate(network.arcs) if arc[2] and k not in result.blocking)
    rest.add_nodes_from(network.nodes)
    near = {network.source} | nx.descendants(rest, network.source)
    far = {network.sink} | nx.ancestors(rest, network.sink)
    assert not near & far
    assert all(network.arcs[k][0] in near and network.arcs[k][1] in far for k in result.blocking)


def _joined_ends(network):
    return [tuple(network.source if node == network.sink else node for node in arc[:2]) for arc in network.arcs]


def _cheapest(ends, capacities, costs, full):
    graph = nx.MultiDiGraph()
    graph.add_nodes_from({node for pair in ends for node in pair}, demand=0)
    for k, (u, v) in enumerate(ends):
        if k in full:
            graph.nodes[u]["demand"] += capacities[k]
            graph.nodes[v]["demand"] -= capacities[k]
        else:
            graph.add_edge(u, v, capacity=capacities[k], weight=costs[k])
    try:
        return nx.network_simplex(graph)[0] + sum(costs[k] * capacities[k] for k in full)
    except nx.NetworkXUnfeasible:
        return np.inf
