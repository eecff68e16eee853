"""The best cut known, and the local search that improves it."""

import numpy as np

from effset.flow.circulation import SLICE, Circulation, anneal
from effset.flow.graph import FREE, Graph
from effset.model.arrays import Indices
from effset.model.clock import Clock

HOT, COLD = 0.3, 0.04  # temperatures, in median capacities


class Incumbent:
    """`value` is the least value of a cut met so far, and `flow` is the flow that sends most back over that cut."""

    def __init__(self, graph: Graph, value: int, flow: Indices, clock: Clock) -> None:
        self.graph, self.value, self.flow, self.clock = graph, value, flow, clock
        self._circulation = Circulation(graph)
        self._free = np.flatnonzero(graph.evident_sides() == FREE)
        self._random = np.random.default_rng(0)

    def offer(self, sides: np.ndarray) -> None:
        """Evaluate a cut exactly, and keep it if it is better."""
        graph = self.graph
        ahead, back = graph.crossing(sides), graph.crossing(sides == 0)
        flow = self._circulation.cheapest(-back.astype(np.int64), self.clock)
        value = int(graph.capacities[ahead].sum() - flow[back].sum())
        if value < self.value:
            self.value, self.flow = value, flow

    def anneal(self, sides: np.ndarray, sweeps: int) -> None:
        """Run simulated annealing from a cut, with `sweeps` moves for each node."""
        self.offer(sides)
        graph, simplex, count = self.graph, self._circulation, sweeps * len(self._free)
        cuts = np.array([sides, sides], dtype=np.int64)
        if not count:
            return
        temperatures = np.linspace(HOT, COLD, count) * np.median(graph.capacities)
        piece = SLICE // len(graph.tails) // 8 + 1
        for start in range(0, count, piece):
            self.clock.check()
            slack = self._random.exponential(temperatures[start : start + piece])
            moves = self._random.choice(self._free, len(slack))
            if anneal(simplex.arcs, simplex.nodes, graph.tails, graph.heads, cuts, moves, slack) < self.value:
                self.offer(cuts[1])
