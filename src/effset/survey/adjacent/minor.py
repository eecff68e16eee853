"""Bolintineanu's minor cycle, which cuts the region down to where the goal is no better than the incumbent.

Each cut is checked for efficient vertices before it is made, so an inexact gradient costs time and nothing else.
"""

import numpy as np

from effset.efficiency.edges import Tour
from effset.model.arrays import Array
from effset.model.tolerances import SAFE_WEIGHT
from effset.survey.adjacent.section import Sections, graph_of

MOST_CUTS = 20  # in one minor cycle; a curved level set would take ever more
MOST_VERTICES = 10_000  # of X^k, to be listed for one maximum
HALVINGS = 30


class MinorCycle:
    """`polytope` is X^k, which holds every efficient vertex that has not been visited."""

    def __init__(self, sections: Sections) -> None:
        self.sections, self.search, self.polytope = sections, sections.search, sections.search.form

    def run(self) -> bool:
        """Cut until the incumbent is beaten or proved optimal. Return False if that takes too long."""
        search = self.search
        for _ in range(MOST_CUTS):
            if search.is_proved or (top := self._highest()) is None:
                return search.is_proved
            search.clock.counts["minor_cycles"] += 1
            normal, level = self._support(top)
            if (cleared := self.sections.clear(normal, level)) is None:
                return True
            self.polytope = self.polytope.with_rows(normal, upper=cleared)
        return False

    def _highest(self) -> Array | None:
        """Step ⟨k1⟩: climb to a vertex of X^k that beats the target and its neighbours, or else lower the bound.

        Any such vertex gives a cut. Only the stop needs the true maximum, for which all vertices are listed.
        """
        search, best, height = self.search, None, self.search.target
        if (graph := graph_of(search, self.polytope)) is None:
            search.tighten(height)
            return None
        tour = Tour(graph, search.goal.value, face=np.zeros(len(self.polytope.sides), bool))
        for _ in range(MOST_VERTICES):
            x = tour.visit()[0].x
            search.iterate("minor cycle: a vertex is worth %.10g", search.goal.to_user(value := search.goal.value(x)))
            if value > height:
                best, height = x, value
            if not tour:
                search.tighten(height)
            if not tour or (best is not None and tour.top <= height):
                break
        return best

    def _support(self, top: Array) -> tuple[Array, float]:
        """Step ⟨k2⟩: return the tangent of the target's level set, where the way to `top` leaves that."""
        search = self.search
        assert search.incumbent is not None
        inside, outside, way = search.incumbent.x, top, top - search.incumbent.x
        for _ in range(HALVINGS):
            middle = (inside + outside) / 2
            inside, outside = (middle, outside) if search.goal.value(middle) <= search.target else (inside, middle)
        normal = search.goal.gradient(outside)
        normal = normal if normal @ way > 0 else way
        normal = normal / np.abs(normal).max()
        normal[np.abs(normal) < SAFE_WEIGHT] = 0.0  # or the section would be all but parallel to a side
        return normal, float(normal @ inside)
