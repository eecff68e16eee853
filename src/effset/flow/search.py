"""What a method for flows sees: the best cut known, the local search that improves it, and the bound."""

import numpy as np

from effset.flow.circulation import SLICE, Circulation, anneal
from effset.flow.graph import FREE, Graph
from effset.flow.network import SOURCE
from effset.flow.paths import filled, greatest_value
from effset.flow.units import Scale
from effset.model.clock import Clock, Progress, ProgressCallback
from effset.model.tolerances import FEASIBLE

SWEEPS = 20  # moves for each node in one run
HOT, COLD = 0.3, 0.04  # temperatures, in median capacities
MOVE_WORK = 8  # steps for each arc that a move takes, roughly


class Search:
    """The incumbent and the bound, in whole units. A method must show that no cut is worth `cutoff` or less.

    `flow` is feasible, and however it is raised until it is maximal, its value ends between `bound` and `value`.
    """

    def __init__(self, graph: Graph, scale: Scale, gap: float, clock: Clock, progress: ProgressCallback | None) -> None:
        self.graph, self.scale, self.clock, self.progress = graph, scale, clock, progress
        self.gap = max(gap, FEASIBLE)  # rounding the capacities may cost this much even when a gap of 0 is asked for
        self._small = min(1.0, scale(int(graph.capacities.max(initial=0))))  # tiny units earn no easy proof
        self.bound = max(-greatest_value(graph.reversed()), _surplus_bound(graph))
        self.flow = filled(graph, np.zeros_like(graph.capacities))
        self._set_value(graph.value(self.flow))
        self._circulation = Circulation(graph)
        self._free = np.flatnonzero(graph.evident_sides() == FREE)
        self._random = np.random.default_rng(0)

    @property
    def user_bound(self) -> float:
        return max(self.scale(self.bound) - self.scale.error, self.scale.floor)

    def size(self, value: float) -> float:
        """Return what the gap is a share of at this value. Both are in the user's units."""
        return max(self._small, abs(value))

    def tighten(self, bound: int) -> None:
        """Take note that no maximal flow has a lower value."""
        self.bound = max(self.bound, bound)
        self.report()

    def report(self) -> None:
        if self.progress and self.clock.report_due():
            self.progress(Progress(self.clock.elapsed, self.scale(self.value), self.user_bound))

    def offer(self, sides: np.ndarray) -> None:
        """Evaluate a cut exactly, and keep it if it is better."""
        graph = self.graph
        ahead, back = graph.crossing(sides), graph.crossing(sides == 0)
        flow = self._circulation.cheapest(-back.astype(np.int64), self.clock)
        value = int(graph.capacities[ahead].sum() - flow[back].sum())
        if value < self.value:
            self.flow = flow
            self._set_value(value)

    def anneal(self, sides: np.ndarray) -> None:
        """Run simulated annealing from a cut."""
        graph, simplex, count = self.graph, self._circulation, SWEEPS * len(self._free)
        cuts = np.array([sides, sides], dtype=np.int64)
        temperatures = np.linspace(HOT, COLD, count) * np.median(graph.capacities)
        piece = SLICE // (MOVE_WORK * len(graph.tails)) + 1
        for start in range(0, count, piece):
            self.report()
            self.clock.check()
            slack = self._random.exponential(temperatures[start : start + piece])
            moves = self._random.choice(self._free, len(slack))
            if anneal(simplex.arcs, simplex.nodes, graph.tails, graph.heads, cuts, moves, slack) < self.value:
                self.offer(cuts[1])

    def _set_value(self, value: int) -> None:
        """The cutoff leaves a gap that stays acceptable however far the incumbent falls from here."""
        room = self.gap / (1 + self.gap) * self.size(self.scale(value)) - self.scale.error
        self.value, self.cutoff = value, value - 1 - max(0, int(0.99 * room / float(self.scale.unit)))


def _surplus_bound(graph: Graph) -> int:
    """Bound every cut by letting all arcs that lead back over it be full. This is 0 for two-way networks."""
    surplus = graph.net_outflow(graph.capacities)
    return int(surplus[SOURCE] + np.minimum(surplus[2:], 0).sum())
