"""Finding the arcs that no flow can fill."""

from dataclasses import replace

import numpy as np

from effset.flow.circulation import Circulation
from effset.flow.graph import Graph
from effset.model.arrays import Mask
from effset.model.clock import Clock

MAX_PROBED = 2000  # arcs; the work grows with their square


def tightened(graph: Graph, clock: Clock) -> tuple[Graph, Mask]:
    """Lower each capacity to the most that a flow can put on the arc, and mark the arcs that keep theirs.

    The feasible flows stay the same, and the cut that a maximal flow fills holds only marked arcs.
    """
    count = len(graph.tails)
    if count > MAX_PROBED:
        return graph, np.ones(count, dtype=bool)
    simplex, most = Circulation(graph), np.zeros(count, dtype=np.int64)
    for arc in range(count):
        clock.check()
        if most[arc] < graph.capacities[arc]:
            most = np.maximum(most, simplex.cheapest(-1 * (np.arange(count) == arc), clock))
    return replace(graph, capacities=most), most == graph.capacities
