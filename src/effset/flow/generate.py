"""Seeded random networks for tests and benchmarks."""

import numpy as np

from effset.flow.network import Network
from effset.model.errors import InputError

FAN_OUT = 3
SIDE_CHANCE = 0.4
BACK_CHANCE = 0.25
TERMINAL_CAPACITIES = (5, 31)
INNER_CAPACITIES = (1, 13)


def layered_network(layers: int, width: int, seed: int) -> Network:
    """Return `layers` layers of `width` nodes between source 1 and sink layers × width + 2, with whole capacities.

    Each node has three arcs to the next layer. Some have one to a neighbour in their own layer or to the layer before,
    which makes cycles.
    """
    if layers < 1 or width < 1:
        raise InputError(f"a layered network needs at least 1 layer of 1 node; got {layers} of {width}")
    random = np.random.RandomState(seed)  # its stream never changes between NumPy versions
    grid = np.arange(2, layers * width + 2).reshape(layers, width)
    source, sink = 1, layers * width + 2
    outer = [(source, node) for node in grid[0]] + [(node, sink) for node in grid[-1]]
    inner = []
    for (layer, place), node in np.ndenumerate(grid):
        if layer + 1 < layers:
            inner += [(node, head) for head in random.choice(grid[layer + 1], min(FAN_OUT, width), replace=False)]
        if width > 1 and random.rand() < SIDE_CHANCE:
            inner.append((node, grid[layer, (place + 1) % width]))
        if layer > 0 and random.rand() < BACK_CHANCE:
            inner.append((node, random.choice(grid[layer - 1])))
    groups = ((outer, TERMINAL_CAPACITIES), (inner, INNER_CAPACITIES))
    arcs = [(int(tail), int(head), random.randint(*span)) for pairs, span in groups for tail, head in pairs]
    return Network(arcs, source, sink)
