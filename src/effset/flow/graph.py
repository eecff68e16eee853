"""The network in whole numbers, and the part of it that the search needs."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Self

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from effset.flow.network import SINK, SOURCE, Network, numbered
from effset.model.arrays import Array, Indices, Mask

TOTAL_BITS = 61  # all capacities together fit in this many bits, so no sum or difference of flows overflows
EXACT_FLOATS = 2.0**53
MAX_DECIMALS = 22  # the largest power of ten that a float holds exactly
CLIP_ROUNDS = 30

FREE = -1  # the side of a node that may still be 1 (with the source) or 0 (with the sink)


@dataclass(frozen=True, eq=False)
class Graph:
    """Arcs with whole capacities on nodes 0 to `size` − 1, of which 0 is the source and 1 the sink."""

    size: int
    tails: Indices
    heads: Indices
    capacities: Indices

    def signs(self) -> Indices:
        """Return what a unit of flow on each arc adds to the value."""
        return (self.tails == SOURCE).astype(np.int64) - (self.heads == SOURCE)

    def value(self, flow: Indices) -> int:
        return int(self.signs() @ flow)

    def reversed(self) -> Self:
        return replace(self, tails=self.heads, heads=self.tails)

    def net_outflow(self, flow: Indices) -> Indices:
        net = np.zeros(self.size, dtype=np.int64)
        np.add.at(net, self.tails, flow)
        np.subtract.at(net, self.heads, flow)
        return net

    def crossing(self, sides: Indices | Mask) -> Mask:
        """Mark the arcs that lead from side 1 to side 0."""
        return sides[self.tails] > sides[self.heads]

    def reached(self, usable: Mask, start: int, *, backwards: bool = False) -> Mask:
        """Mark the nodes that paths of usable arcs reach from `start`."""
        links = adjacency(self.size, self.tails[usable], self.heads[usable])
        found = np.zeros(self.size, dtype=bool)
        found[csgraph.breadth_first_order(links.T if backwards else links, start, return_predecessors=False)] = True
        return found

    def core(self) -> tuple[Self, Indices]:
        """Return the part that decides the flow value, and the positions of its arcs.

        With source and sink joined, a flow is a sum of cycles, and only the strong component of the joint matters.
        """
        usable = (self.capacities > 0) & (self.tails != self.heads)
        kept = components(self.size, self.tails[usable], self.heads[usable])
        kept = kept == kept[SOURCE]
        arcs = np.flatnonzero(usable & kept[self.tails] & kept[self.heads])
        number = np.cumsum(kept) - 1
        size, tails, heads = int(kept.sum()), number[self.tails[arcs]], number[self.heads[arcs]]
        return type(self)(size, tails, heads, self.capacities[arcs]), arcs

    def evident_sides(self) -> Indices:
        """Give each node that lies on no path from source to sink the side on which it adds no arc to a cut."""
        usable = (self.tails != SINK) & (self.heads != SOURCE)
        sides = np.where(self.reached(usable, SINK, backwards=True), FREE, 1)
        sides[~self.reached(usable, SOURCE)] = 0
        sides[[SOURCE, SINK]] = 1, 0
        return sides


@dataclass(frozen=True)
class Scale:
    """One whole unit of a `Graph` in the user's units, and the most that rounding can have moved a flow value."""

    unit: Fraction
    error: float

    def __call__(self, amount: int) -> float:
        return float(amount * self.unit)


def whole_graph(network: Network) -> tuple[Graph, Scale]:
    """Restate a network in whole numbers, in which flows are exact.

    Capacities are taken as the decimals that they print as, so 0.1 + 0.2 fills 0.3. If those need too many digits they
    are rounded. Moving one capacity by ε moves the answer by at most ε for each node.
    """
    size, tails, heads, given = numbered(network)
    capacities = _clipped(size, tails, heads, given)  # a huge number for "no limit" must not use up the digits
    real = capacities == given
    total, whole, error = math.fsum(capacities), np.zeros(len(given)), 0.0
    if decimal := _decimal_unit(given[real], total):
        unit, whole[real] = decimal
    else:
        unit = Fraction(2) ** (math.frexp(total)[1] - TOTAL_BITS)
        whole[real] = np.rint(given[real] / float(unit))
        error = size * math.fsum(np.abs(whole * float(unit) - given)[real])
    whole[~real] = np.floor(capacities[~real] / float(unit)) + 1
    return Graph(size, tails, heads, whole.astype(np.int64)), Scale(unit, error)


def joined(nodes: Indices) -> Indices:
    """Rename the sink to the source."""
    return np.where(nodes == SINK, SOURCE, nodes)


def adjacency(size: int, tails: Indices, heads: Indices) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(tails)), (tails.astype(np.int32), heads.astype(np.int32))), (size, size))


def components(size: int, tails: Indices, heads: Indices) -> Indices:
    """Label the strong components, with source and sink joined."""
    labels = csgraph.connected_components(adjacency(size, joined(tails), joined(heads)), connection="strong")[1]
    labels[SINK] = labels[SOURCE]
    return labels


def _clipped(size: int, tails: Indices, heads: Indices, capacities: np.ndarray) -> np.ndarray:
    """Lower each capacity to twice what can reach its tail or leave its head.

    The maximal flows stay the same: an arc can only fill its new capacity if all arcs before it, or all after it, are
    full, and then they block whatever it blocks.
    """
    tails, heads = joined(tails), joined(heads)
    proper = tails != heads
    for _ in range(CLIP_ROUNDS):
        entering, leaving = np.zeros((2, size), dtype=capacities.dtype)
        np.add.at(entering, heads[proper], capacities[proper])
        np.add.at(leaving, tails[proper], capacities[proper])
        limits = 2 * np.minimum(entering[tails], leaving[heads])
        loose = proper & (limits < capacities)
        if not loose.any():
            break
        capacities = np.where(loose, limits, capacities)
    return capacities


def _decimal_unit(capacities: Array, total: float) -> tuple[Fraction, Array] | None:
    """Return the greatest decimal that divides all capacities, and the quotients, unless these are too large."""
    for decimals in range(MAX_DECIMALS + 1):
        whole = np.rint(capacities * 10.0**decimals)
        if whole.max(initial=0) >= EXACT_FLOATS or total * 10.0**decimals >= 2.0**TOTAL_BITS:
            break
        if np.array_equal(whole / 10.0**decimals, capacities):
            divisor = int(np.gcd.reduce(whole.astype(np.int64))) or 1
            return Fraction(divisor, 10**decimals), whole / divisor
    return None
