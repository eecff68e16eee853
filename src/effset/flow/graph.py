"""A network in arrays, and the part of it that the search needs."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from effset.flow.network import SINK, SOURCE
from effset.model.arrays import Indices, Mask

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
