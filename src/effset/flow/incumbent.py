"""The best cut known, and the local search that improves it."""

from collections.abc import Callable

import numpy as np

from effset.flow.circulation import SLICE, Circulation, anneal
from effset.flow.graph import FREE, Graph
from effset.flow.paths import filled
from effset.model.clock import Clock

SWEEPS = 20  # moves for each node in one run
HOT, COLD = 0.3, 0.04  # temperatures, in median capacities
MOVE_WORK = 8  # steps for each arc that a move takes, roughly


class Incumbent:
    """`flow` is feasible, and however it is raised until it is maximal, its value ends at `value` or below."""

    def __init__(self, graph: Graph, clock: Clock) -> None:
        self.graph, self.clock = graph, clock
        self.flow = filled(graph, np.zeros_like(graph.capacities))
        self.value = graph.value(self.flow)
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

    def anneal(self, sides: np.ndarray, report: Callable[[], None]) -> None:
        """Run simulated annealing from a cut, and call `report` now and then."""
        graph, simplex, count = self.graph, self._circulation, SWEEPS * len(self._free)
        cuts = np.array([sides, sides], dtype=np.int64)
        temperatures = np.linspace(HOT, COLD, count) * np.median(graph.capacities)
        piece = SLICE // (MOVE_WORK * len(graph.tails)) + 1
        for start in range(0, count, piece):
            report()
            self.clock.check()
            slack = self._random.exponential(temperatures[start : start + piece])
            moves = self._random.choice(self._free, len(slack))
            if anneal(simplex.arcs, simplex.nodes, graph.tails, graph.heads, cuts, moves, slack) < self.value:
                self.offer(cuts[1])
