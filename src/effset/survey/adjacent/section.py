"""Step ⟨k3⟩: the efficient edges that cross a hyperplane, found among the efficient vertices of its section.

The survey's hyperplane passes through a vertex, where rounding would decide which edges cross it. Here it lies a
little lower, and from each crossing the walk goes on to all the efficient vertices above it.
"""

import math
from collections.abc import Iterator

import numpy as np

from effset.efficiency.bases import Graph, Vertex
from effset.efficiency.edges import Tour
from effset.efficiency.reach import Reach
from effset.efficiency.region import Efficient, Region
from effset.lp.gate import OPTIMAL, UNBOUNDED
from effset.model.arrays import Array
from effset.model.status import Status, Stop, Trouble
from effset.model.tolerances import TYPED
from effset.reduce.standard import Form
from effset.search.search import Search
from effset.survey.walk import Walk

LOWER = 1e-4 / math.pi  # how far, relative to the terms; no round number, so that it meets no vertex of a real model
MOST_CUTS = 12  # convexity cuts in one section; each is shallower than the last and restarts the listing
SHORTEN = 0.99  # a convexity cut stays this far short of the efficient points that it would touch


def graph_of(search: Search, part: Form) -> Graph | None:
    """Return the graph of a part of the region, or None if that is empty."""
    region = Region(part, search.clock, search.weak)
    try:
        return Graph(region, region.first)
    except Stop as stop:
        if stop.status == Status.INFEASIBLE:
            return None
        if stop.status == Status.NO_EFFICIENT_POINT:
            raise Trouble("a section of the region was reported to have no efficient point") from None
        raise


class Sections:
    def __init__(self, walk: Walk, shortcut: bool, convexity_cuts: bool) -> None:
        self.walk, self.search = walk, walk.search
        self.shortcut, self.most_cuts = shortcut, MOST_CUTS * convexity_cuts

    def clear(self, normal: Array, level: float) -> float | None:
        """Visit the efficient vertices with normal·x ≥ `level`. Return None at the first that beats the target.

        Otherwise return the lower level from which on all have been visited.
        """
        search, size = self.search, np.abs(normal).max()
        assert search.incumbent is not None
        target, start = search.target, search.incumbent
        normal = normal / size
        level = level / size - LOWER * max(1.0, np.abs(normal) @ np.abs(start.x))
        search.clock.counts["sections"] += 1
        if self.shortcut and self._jump(normal, level):
            return None
        visited: set[bytes] = set()
        for point in self._entrances(start, normal, level):
            self._explore(point, normal, level, visited)
            if search.value > target:
                return None
        return level * size

    def _entrances(self, start: Efficient, normal: Array, level: float) -> Iterator[Efficient]:
        """Yield a point of each piece of the efficient set above the hyperplane."""
        if normal @ start.x >= level:
            yield start
        section = self.search.form.with_rows(normal, level, level)
        for cuts in range(self.most_cuts + 1):
            for vertex in self._vertices(section):
                if (weights := self.search.region.certify(vertex.x)) is not None:
                    yield Efficient(vertex.x, weights)
                elif cuts < self.most_cuts and (smaller := self._convexity_cut(vertex)) is not None:
                    section = smaller
                    break
            else:
                return

    def _vertices(self, section: Form) -> Iterator[Vertex]:
        """Yield the vertices that are efficient within the section, as by Lemma 3.3 all crossings are."""
        if (graph := graph_of(self.search, section)) is None:
            return
        tour = Tour(graph, lambda _: 0.0)
        while tour:
            self.search.iterate("a vertex of the section")
            yield tour.visit()[0]

    def _explore(self, start: Efficient, normal: Array, level: float, visited: set[bytes]) -> None:
        """Walk above the hyperplane until the target is beaten, but not to what earlier walks have `visited`."""
        search, target = self.search, self.search.target

        def name(x: Array) -> bytes:
            return np.packbits(search.form.tight(x)).tobytes()

        def rank(x: Array) -> float:
            return search.goal.value(x) if normal @ x >= floor and name(x) not in visited else -math.inf

        floor = min(level, float(normal @ start.x)) - LOWER**2 * max(1.0, abs(level))
        tour, names = Tour(Graph(search.region, start), rank), set()
        while tour and search.value <= target:
            names.add(name(self.walk.step(tour)))
        visited |= names

    def _jump(self, normal: Array, level: float) -> bool:
        """Ecker and Song's shortcut: offer the best point for each criterion beyond the hyperplane."""
        search, target = self.search, self.search.target
        lp = search.region.new_lp(search.form.with_rows(normal, level))
        for criterion in search.form.criteria:
            if lp.maximize(criterion) == OPTIMAL:
                search.offer_projection(lp.x)
        search.clock.counts["shortcuts"] += search.value > target
        return search.value > target

    def _convexity_cut(self, vertex: Vertex) -> Form | None:
        """Return the section less the dominated simplex at one of its vertices (Lemma 3.7), if that has any depth."""
        section, sides = vertex.graph.form, vertex.exits
        if len(np.unique(sides // 2)) < len(sides):
            return None
        steps = SHORTEN * np.array([self._dominated_for(vertex.x, gain) for gain in vertex.gains])
        if steps.min(initial=np.inf) < TYPED:  # the cut would be all rounding
            return None
        terms = np.zeros(len(section.lower))
        terms[sides // 2] = (1 - 2 * (sides % 2)) / steps
        row = section.cost_of(terms)
        size = np.abs(row).max() or 1.0
        self.search.clock.counts["convexity_cuts"] += 1
        return section.with_rows(row / size, (1 + row @ vertex.x) / size)

    def _dominated_for(self, x: Array, gain: Array) -> float:
        """Return the largest s for which some point of the whole region is as good as Cx + s·gain."""
        if gain.max() <= 0:
            return math.inf
        form, size = self.search.form, np.abs(gain).max()
        reach = Reach(self.search.region, gain[None] / size, 0.0)
        reach.lp.lower[-form.p :] = form.criteria @ x
        outcome = reach.lp.solve()
        return reach.lp.objective / size if outcome == OPTIMAL else math.inf if outcome == UNBOUNDED else 0.0
