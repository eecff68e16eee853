"""A capacitated network, as the user states it."""

import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from itertools import islice
from numbers import Real
from typing import Any

import numpy as np
from scipy import sparse

from effset.model.arrays import Array, Indices
from effset.model.errors import InputError, suggestion
from effset.model.problem import Problem

Arc = tuple[Hashable, Hashable, float]

MAX_ARCS = 200_000
MAX_CAPACITY = 1e100  # and its inverse: sums and ratios of capacities must stay finite


@dataclass(frozen=True, init=False, repr=False)
class Network:
    """A directed network with a source and a sink. Immutable.

    Args:
        arcs: (tail, head, capacity) triples, whose nodes are any hashable values. Cycles, loops, parallel arcs and zero
            capacities are allowed. Or a NetworkX graph, in which an undirected edge becomes two opposite arcs.
        source: Where the flow starts. Like the sink, it must be an end of an arc, or be listed in `nodes`.
        sink: Where the flow ends.
        capacity: The attribute that holds the capacities of a NetworkX graph.
        nodes: Nodes that may have no arc.

    Raises:
        InputError: If an arc is malformed, a capacity is negative or not finite, or the source or sink is unknown.

    Example:
        >>> effset.Network([("s", "a", 3), ("a", "t", 2)], source="s", sink="t")
        <Network: 3 nodes, 2 arcs, from 's' to 't'>
    """

    arcs: tuple[Arc, ...]
    source: Hashable
    sink: Hashable

    def __init__(
        self,
        arcs: Iterable[Any],
        source: Hashable,
        sink: Hashable,
        *,
        capacity: str = "capacity",
        nodes: Iterable[Hashable] = (),
    ) -> None:
        try:
            known = set(nodes)
        except TypeError:
            raise InputError(f"nodes is {nodes!r}; it must be a list of hashable values") from None
        if hasattr(arcs, "is_directed") and hasattr(arcs, "edges"):
            arcs, known = _graph_arcs(arcs, capacity), known.union(arcs)
        if isinstance(arcs, str | bytes | Mapping) or not np.iterable(arcs):
            raise InputError(
                f"arcs must be a list of (tail, head, capacity) or a NetworkX graph, not a {type(arcs).__name__}; "
                "to load a file, use read_network"
            )
        checked = tuple(_checked_arc(arc, k) for k, arc in enumerate(islice(arcs, MAX_ARCS + 1)))
        if len(checked) > MAX_ARCS:
            raise InputError(f"the network has more than {MAX_ARCS:,} arcs, which is the limit")
        known.update(node for arc in checked for node in arc[:2])
        _require_node(source, "source", known)
        _require_node(sink, "sink", known)
        if source == sink:
            raise InputError(f"the source and the sink are both {source!r}; they must differ")
        self.__dict__.update(arcs=checked, source=source, sink=sink)

    @property
    def nodes(self) -> tuple[Hashable, ...]:
        """The source, the sink, and then the other ends of arcs in order of appearance."""
        return tuple(dict.fromkeys([self.source, self.sink, *(node for arc in self.arcs for node in arc[:2])]))

    def __repr__(self) -> str:
        return f"<Network: {len(self.nodes)} nodes, {len(self.arcs)} arcs, from {self.source!r} to {self.sink!r}>"


SOURCE, SINK = 0, 1


def numbered(network: Network) -> tuple[int, Indices, Indices, Array]:
    """Return the number of nodes and the tails, heads and capacities, with nodes numbered as in `Network.nodes`."""
    number = {node: k for k, node in enumerate(network.nodes)}
    tails, heads = (np.array([number[arc[end]] for arc in network.arcs], dtype=np.int64) for end in (0, 1))
    return len(number), tails, heads, np.array([arc[2] for arc in network.arcs], dtype=float)


def as_problem(network: Network) -> tuple[Problem, Array]:
    """Return the model whose efficient points are the maximal flows, and the flow value as an objective to minimise."""
    if not network.arcs:
        raise InputError("the network has no arcs, so its model would have no variables")
    size, tails, heads, capacities = numbered(network)
    identity = sparse.eye_array(size, format="csc")
    outflow = sparse.csr_array(identity[:, tails] - identity[:, heads])
    bounds = [(0.0, capacity) for capacity in capacities]
    problem = Problem(np.eye(len(tails)), "max", A_eq=outflow[2:], b_eq=np.zeros(size - 2), bounds=bounds)
    return problem, outflow[[SOURCE]].toarray().ravel()


def capacity_fault(capacity: float) -> str | None:
    """Say what is wrong with a capacity, if anything."""
    if capacity == 0 or 1 / MAX_CAPACITY <= capacity <= MAX_CAPACITY:
        return None
    if capacity == math.inf:
        return "it must be finite; for an arc without a limit, use a number above the sum of the other capacities"
    if capacity > 0:
        return f"it must be 0, or between {1 / MAX_CAPACITY:g} and {MAX_CAPACITY:g}"
    return "it must be a number, at least 0"


def _checked_arc(arc: Any, k: int) -> Arc:
    try:
        if isinstance(arc, str | bytes | Mapping | set | frozenset):
            raise TypeError
        tail, head, capacity = arc
        hash((tail, head))
    except (TypeError, ValueError):
        raise InputError(f"arcs[{k}] is {arc!r}; an arc is (tail, head, capacity), with hashable nodes") from None
    try:
        is_missing = bool(tail != tail or head != head)
    except TypeError:  # pandas.NA is neither equal nor unequal
        is_missing = True
    if is_missing:
        raise InputError(f"arcs[{k}] is {arc!r}; NaN cannot name a node")
    try:
        amount = float(capacity) if isinstance(capacity, float | int | Real | Decimal) else math.nan
    except (OverflowError, ValueError):
        amount = math.inf
    if fault := capacity_fault(amount):
        raise InputError(f"arcs[{k}], from {tail!r} to {head!r}, has capacity {capacity!r}; {fault}")
    return tail, head, amount + 0.0


def _graph_arcs(graph: Any, attribute: str) -> list[Arc]:
    arcs = []
    for tail, head, data in graph.edges(data=True):
        if not isinstance(attribute, Hashable) or attribute not in data:
            raise InputError(
                f"the edge from {tail!r} to {head!r} has no attribute {attribute!r}; give every edge a finite "
                "capacity, or name the attribute that holds it, as in capacity='weight'"
            )
        arcs.append((tail, head, data[attribute]))
        if not graph.is_directed() and tail != head:
            arcs.append((head, tail, data[attribute]))
    return arcs


def _require_node(node: Any, role: str, known: set[Hashable]) -> None:
    try:
        if node in known:
            return
    except TypeError:
        raise InputError(f"the {role} is {node!r}; it must be one node, and nodes are hashable") from None
    hint = suggestion(repr(node), map(repr, known)).replace('"', "") if isinstance(node, str) else ""
    hint = next((f"; did you mean {other!r}?" for other in known if str(other) == str(node)), hint)
    raise InputError(
        f"the {role} {node!r} is not a node of the network{hint or '; if it has no arcs, list it in nodes='}"
    )
